"""Null distributions of the differencing and Qu tests."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..nulls.family import Family, steps
from ..numerics.arrays import Floats, kernel
from ..numerics.filters import difference, mean_weight
from ..numerics.spectrum import centred_logs


def _draw_differencing(
    rng: Generator, count: int, nobs: int, ds: Sequence[float]
) -> dict[str, Floats]:
    """Shimotsu's Lemmas 5 and 6, with the true d as in his Tables 1 and 2.

    The fitted level and slope are linear in the shocks, so the d-th difference is the shocks
    less multiples of Δ^d 1 and Δ^d t, and no draw needs a filter.
    """
    shocks = rng.standard_normal((count, nobs))
    ones, time = np.ones(nobs), np.arange(nobs) - (nobs - 1) / 2
    statistics = np.empty((2, 2, count, len(ds)))
    for i, d in enumerate(ds):
        mean = shocks @ difference(ones, -d)[::-1] / nobs
        slope = shocks @ difference(time[::-1], -d)[::-1] / (time @ time)
        shapes = difference(ones, d), difference(time, d)
        for j, fitted in enumerate((0 * slope, slope)):
            first = shocks[:, 0] - fitted * time[0]
            level = mean_weight(d) * mean + (1 - mean_weight(d)) * first
            statistics[j, :, :, i] = _unit_root_statistics(shocks, level, fitted, *shapes)
    return {
        f"{name} {trend}": statistics[j, k]
        for j, trend in enumerate(("c", "ct"))
        for k, name in enumerate(("pp", "kpss"))
    }


@kernel
def _unit_root_statistics(
    shocks: Floats, level: Floats, slope: Floats, step: Floats, ramp: Floats
) -> Floats:
    """The Dickey-Fuller t of the partial sums, and the KPSS statistic, both with an intercept."""
    count, n = shocks.shape
    statistics = np.empty((2, count))
    for row in range(count):
        s = uu = su = s1 = ss = st = 0.0
        for t in range(n):
            u = shocks[row, t] - level[row] * step[t] - slope[row] * ramp[t]
            uu, su, s1, ss, st = uu + u * u, su + s * u, s1 + s, ss + s * s, st + s * t
            s += u
        mean = s / n
        spread, cross, total = ss - s1 * s1 / n, su - s1 * mean, uu - s * mean
        statistics[0, row] = cross / np.sqrt((total * spread - cross * cross) / (n - 2))
        bridge = ss - 2 * mean * st + mean * mean * (n - 1) * n * (2 * n - 1) / 6
        statistics[1, row] = bridge / (n * total)
    return statistics


def _draw_qu(rng: Generator, count: int, m: int, trims: Sequence[float]) -> dict[str, Floats]:
    """Qu's limit: estimating G and d projects the scaled ordinates off 1 and ν."""
    nu, errors = centred_logs(m), rng.standard_normal((count, m))
    errors -= errors.mean(axis=1, keepdims=True) + np.outer(errors @ nu / (nu @ nu), nu)
    path = np.abs(np.cumsum(nu * errors, axis=1)) / np.sqrt(nu @ nu)
    return {"w": np.column_stack([path[:, max(int(t * m), 1) - 1 :].max(axis=1) for t in trims])}


# Finer where the weight w(d) moves.
_MEMORY = (*steps(-0.5, 0.4, 0.1), *steps(0.5, 0.775, 0.025), *steps(0.8, 2.2, 0.1))
DIFFERENCING = Family("differencing", _draw_differencing, (5000,), _MEMORY)
QU = Family("qu", _draw_qu, (5000,), steps(0.01, 0.1, 0.01))
