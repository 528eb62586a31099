"""Sums of squared residuals over growing samples, forwards and backwards in time.

The functions take one series in each row, so that simulations run in batches.
"""

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.filters import convolve

# A variance of the standardised series that is nothing but rounding error.
NO_VARIATION = 1e-20


def cusums(x: Floats, window: tuple[int, int], trend: str, lags: int | None) -> Floats:
    """F(k) and B(k), stacked, for k in the window; NaN where those values have no variation.

    They are divided by the Bartlett variance of the differences, unless `lags` is None.
    """
    first, last = window
    x, k = np.stack([x, x[..., ::-1]])[..., :last], np.arange(1.0, last + 1)
    # Removing the fit of the shortest sample first keeps the sums from cancelling.
    x = x - x[..., :first].mean(axis=-1, keepdims=True)
    if trend == "ct":
        time = k - (first + 1) / 2
        x = x - (x[..., :first] @ time[:first] / (time[:first] @ time[:first]))[..., None] * time

    def sums(values: Floats) -> Floats:
        return np.cumsum(values, axis=-1)[..., first - last - 1 :]

    n, total = k[first - 1 :], sums(x)
    rss, slope = sums(x * x) - total**2 / n, np.zeros(1)
    if trend == "ct":
        cross = sums(k * x) - (n + 1) / 2 * total
        slope = 12 * cross / (n**3 - n)
        rss = rss - slope * cross
    rss = np.where(rss > NO_VARIATION * n, rss, np.nan)
    if lags is None:
        return np.asarray(rss / n**2)

    # The residuals' differences are the steps less the slope, so the variance is quadratic in it.
    steps, ones = np.diff(x), np.ones(last - 1)
    bartlett = np.append(0.5, 1 - np.arange(1, lags + 1) / (lags + 1))
    past = convolve(steps, bartlett) if lags else steps / 2
    variance = 2 * sums(steps * past)
    if trend == "ct":
        weight = convolve(ones, bartlett)
        variance += 2 * slope * (slope * sums(weight) - sums(steps * weight + past))
    return np.asarray(rss / (n * variance))


def cusum_ratio(sequences: Floats) -> Floats:
    """min F / min B: low if persistence rose, and high if it fell."""
    forward, backward = sequences.min(axis=-1)
    return np.asarray(forward / backward)
