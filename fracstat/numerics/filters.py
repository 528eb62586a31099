"""Truncated (type II) fractional filters: the series is zero before the sample."""

import math

import numpy as np
from scipy.fft import next_fast_len

from .arrays import Floats, kernel


def weights(d: float, n: int) -> Floats:
    """The first n coefficients π_j of (1 − L)^d."""
    _fill_weights(float(d), found := np.empty(n))
    return found


@kernel
def _fill_weights(d: float, out: Floats) -> None:
    weight = 1.0
    for j in range(len(out)):
        out[j] = weight
        weight *= 1 - (1 + d) / (j + 1)


def difference(x: Floats, d: float) -> Floats:
    """Δ^d x. Whole orders are taken exactly, so the FFT sees only weights that stay small."""
    whole = round(d)
    for _ in range(whole):
        x = np.concatenate([x[:1], x[1:] - x[:-1]])
    if d != whole:
        x = convolve(x, weights(d - whole, len(x)))
    for _ in range(-whole):
        x = np.cumsum(x)
    return x


def step_response(d: float, n: int) -> Floats:
    """Δ^d applied to a series of ones."""
    return weights(d - 1, n)


def fast_length(n: int) -> int:
    """The size of an FFT in which two series of n values do not wrap around."""
    return int(next_fast_len(2 * n - 1, real=True))


def row_spectra(rows: Floats, size: int) -> np.ndarray:
    """The FFT of each row, padded here: numpy takes several rows at once only if it need not."""
    padded = np.zeros((len(rows), size))
    padded[:, : rows.shape[1]] = rows
    return np.fft.rfft(padded)


def convolve(x: Floats, filter_weights: Floats) -> Floats:
    """Σ_j weights[j]·x[t − j] along the last axis, by FFT."""
    n = x.shape[-1]
    size = fast_length(n)
    if x.shape == filter_weights.shape == (n,):
        product = np.multiply(*row_spectra(np.array([x, filter_weights]), size))
    else:
        product = np.fft.rfft(x, size) * np.fft.rfft(filter_weights, size)
    return np.fft.irfft(product, size)[..., :n]


def correlate(x: Floats, filter_weights: Floats) -> Floats:
    """Σ_j weights[j]·x[t + j] along the last axis: x against the weights started at every t."""
    return convolve(x[..., ::-1], filter_weights)[..., ::-1]


def harmonic_lags(x: Floats) -> Floats:
    """−log(Δ) x = Σ_j x[t − j] / j, the direction in which a change of d moves a series."""
    return convolve(x, np.concatenate([[0.0], 1 / np.arange(1, len(x))]))


def ar_filter(x: Floats, ar: Floats) -> Floats:
    """(1 − Σ ar_j L^j) x."""
    return np.convolve(x, np.concatenate([[1.0], -ar]))[: len(x)]


def mean_weight(d: float) -> float:
    """Shimotsu's w(d): the mean estimates the level for d ≤ 1/2, the first value for d ≥ 3/4."""
    return (1 + math.cos(4 * math.pi * min(max(d, 0.5), 0.75))) / 2


def difference_about_level(x: Floats, d: float) -> Floats:
    """Δ^d (x − μ(d)), equation (6) of Shimotsu (2006)."""
    weight = mean_weight(d)
    return difference(x - weight * x.mean() - (1 - weight) * x[0], d)
