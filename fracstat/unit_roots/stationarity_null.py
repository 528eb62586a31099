"""The null distribution of the stationarity test around breaks."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..nulls.family import Family, steps
from ..numerics.arrays import Floats


def _draw_stationarity(
    rng: Generator, count: int, nobs: int, shares: Sequence[float], fixed: tuple[float, ...]
) -> dict[str, Floats]:
    """Each regime adds its own Cramér-von Mises variate, times its squared share of the sample.

    The regimes are those with `fixed` shares, one with the point's share, and the remainder.
    """
    shocks = rng.standard_normal((count, len(fixed) + 2, nobs))
    time = np.arange(nobs) - (nobs - 1) / 2
    demeaned = shocks - shocks.mean(axis=2, keepdims=True)
    detrended = demeaned - (shocks @ time / (time @ time))[..., None] * time
    weights = np.array([[*fixed, share, 1 - share - sum(fixed)] for share in shares]) ** 2
    return {
        trend: (np.cumsum(residuals, axis=2) ** 2).sum(axis=2) / nobs**2 @ weights.T
        for trend, residuals in (("c", demeaned), ("ct", detrended))
    }


STATIONARITY = Family(
    "stationarity", _draw_stationarity, (1000,), steps(0, 0.5, 0.025), {"fixed": ()}
)
