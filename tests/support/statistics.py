"""Literal building blocks of the slow twins, and the one rule for simulation error."""

import numpy as np
from scipy.special import binom


def literal_fracdiff(x, d):
    n = len(x)
    j = np.arange(n)
    weights = binom(j - d - 1, j) if d != round(d) or d < 0 else (-1.0) ** j * binom(d, j)
    return np.convolve(x, weights)[:n]


def literal_periodogram(x, m):
    n = len(x)
    frequencies = 2 * np.pi * np.arange(1, m + 1) / n
    transform = np.exp(1j * np.outer(frequencies, np.arange(1, n + 1))) @ x
    return frequencies, np.abs(transform) ** 2 / (2 * np.pi * n)


def ols_residuals(y, *columns):
    regressors = np.column_stack(columns)
    return y - regressors @ np.linalg.lstsq(regressors, y)[0]


def detrended(y, trend):
    t = np.arange(1.0, len(y) + 1)
    return ols_residuals(y, t**0, t) if trend == "ct" else y - y.mean()


def literal_long_run_variance(e, lags):
    covariances = sum((1 - j / (lags + 1)) * (e[j:] @ e[:-j]) for j in range(1, lags + 1))
    return (e @ e + 2 * covariances) / len(e)


def lag(x, j):
    return np.concatenate([np.zeros(j), x[: len(x) - j]])


def rejection_rate(run, replications, level=0.05):
    rng = np.random.default_rng(0)
    return np.mean([run(rng).rejects(level) for _ in range(replications)])


def assert_rate(run, published, replications, published_replications=10_000):
    """Our rejection rate lies within 3.5 standard errors of the difference from the paper's."""
    rate = rejection_rate(run, replications)
    variance = published * (1 - published) * (1 / replications + 1 / published_replications)
    assert abs(rate - published) <= 3.5 * np.sqrt(variance), (rate, published)
