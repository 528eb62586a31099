"""Autocovariances of a stationary ARFIMA process, and the Durbin-Levinson recursion on them."""

import math

import numpy as np

from ..numerics.arrays import Floats, kernel

LONGEST_TAIL = 200_000


@kernel
def autocovariances(d: float, ar: Floats, ma: Floats, n: int) -> Floats:
    """γ_0 … γ_{n−1} at unit innovation variance, for d < 0.5.

    They are those of fractional noise passed through θ/φ once forwards and once backwards, which
    needs no roots and so allows repeated ones.
    """
    p, q = len(ar), len(ma)
    margin = _tail(ar) + p + q
    x = np.empty(n + 2 * margin)
    x[margin] = math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
    for lag in range(1, n + margin):
        x[margin + lag] = x[margin + lag - 1] * ((lag - 1 + d) / (lag - d))
    for lag in range(1, margin + 1):
        x[margin - lag] = x[margin + lag] if lag < n + margin else 0.0
    for sweep in range(2 if p + q else 0):
        out = np.zeros(len(x))
        for t in range(max(p, q), len(x) - sweep * margin):
            value = x[t]
            for j in range(q):
                value += ma[j] * x[t - 1 - j]
            for j in range(p):
                value += ar[j] * out[t - 1 - j]
            # Subnormal numbers are very slow.
            out[t] = value if abs(value) > 1e-100 else 0.0
        x = out[::-1].copy()
    return x[margin : margin + n].copy()


@kernel
def _tail(ar: Floats) -> int:
    """The lag from which the impulse response of 1/φ is negligible."""
    state = np.zeros(len(ar) + 1)
    state[0] = 1.0
    for lag in range(LONGEST_TAIL):
        value, size = 0.0, 0.0
        for j in range(len(ar) - 1, -1, -1):
            value += ar[j] * state[j]
            size += abs(state[j])
            state[j + 1] = state[j]
        state[0] = value
        if size < 1e-13:
            return lag
    return LONGEST_TAIL


@kernel
def innovations(gamma: Floats, x: Floats, horizon: int) -> tuple[Floats, Floats, Floats, Floats]:
    """One-step prediction errors of x and of a series of ones, and their variances.

    Each prediction uses at most len(gamma) − 1 lags, so it is exact when gamma is as long as x.
    The last array holds the weights that the last `horizon` values give each other.
    """
    n, most = len(x), len(gamma) - 1
    errors, of_ones, variances = np.empty(n), np.empty(n), np.empty(n)
    weights = np.zeros((horizon, horizon))
    # The coefficients are kept in both orders, so that every loop runs forwards and vectorises.
    forwards, backwards = np.zeros(most), np.zeros(most)
    variance, unexplained = gamma[0], 1.0
    for t in range(n):
        order = min(t, most)
        if 0 < t <= most:
            ahead, behind = forwards[: t - 1], backwards[most - t + 1 :]
            partial = (gamma[t] - _dot(behind, gamma[1:t])) / variance
            partial = 0.0 if abs(partial) < 1e-100 else partial
            for j in range(t - 1):
                a, b = ahead[j], behind[j]
                ahead[j], behind[j] = a - partial * b, b - partial * a
            forwards[t - 1] = backwards[most - t] = partial
            variance *= 1 - partial * partial
            unexplained *= 1 - partial
        errors[t] = x[t] - _dot(backwards[most - order :], x[t - order : t])
        of_ones[t], variances[t] = unexplained, variance
        step = t - (n - horizon)
        for j in range(step):
            weights[step, step - 1 - j] = forwards[j]
    return errors, of_ones, variances, weights


@kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total
