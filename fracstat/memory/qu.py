"""Qu's test of true against spurious long memory.

H0: stationary long or short memory, so that one d fits all the low frequencies.

Qu, Z. (2011). A test against spurious long memory.
"""

import math
from itertools import product

import numpy as np

from ..checks import check_between, floor
from ..estimators.whittle import BOUNDS, whittle_minimum
from ..numerics.arma import ArmaFit, fit_arma, whiten
from ..numerics.arrays import Floats
from ..numerics.filters import difference
from ..numerics.minimise import grid_minimum
from ..numerics.spectrum import centred_logs, choose_bandwidth, max_bandwidth, periodogram
from ..result import Result
from ..series.sample import SeriesLike, as_sample
from .nulls import QU


def qu_test(
    y: SeriesLike, *, bandwidth: int | None = None, trim: float = 0.02, prewhiten: bool = False
) -> Result:
    """Test H0: true long or short memory, against level shifts or a smooth trend.

    Parameters
    ----------
    y
        The series, which should have d < 0.5.
    bandwidth
        The number of low frequencies used; by default round(T^0.7).
    trim
        The share of the lowest frequencies at which no sum may stop. Qu advises 0.05 for T < 500.
    prewhiten
        First remove the ARMA part of the ARFIMA(≤1, d, ≤1) that AIC picks. Misleads for d > 0.5.

    Returns
    -------
    Result
        The statistic W is the largest partial sum of the local Whittle score, at ``details["d"]``.

    References
    ----------
    Qu (2011). A test against spurious long memory.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(2000) + np.repeat([0, 1], 1000)
    >>> fs.qu_test(y).rejects()
    True
    """
    sample = as_sample(y)
    n, trim = len(sample), check_between("trim", trim, 0, 1)
    m = choose_bandwidth(default_bandwidth(n) if bandwidth is None else bandwidth, n)
    x, settings = sample.values, {"bandwidth": m, "trim": trim, "prewhiten": prewhiten}
    nu = centred_logs(m)
    raw_d = whittle_minimum(periodogram(x, m), nu, BOUNDS)
    if prewhiten:
        fit = min(
            (_arfima(x, *pq) for pq in product((0, 1), repeat=2)), key=lambda f: f.criterion(2)
        )
        x = whiten(x, fit.ar, fit.ma)
        settings |= {"ar": len(fit.ar), "ma": len(fit.ma)}

    w, d = (float(values[0]) for values in w_statistics(periodogram(x, m)[None], trim))
    return Result(
        name="qu_test",
        **QU.null("w", trim).significance(w),
        null="true long or short memory",
        alternative="level shifts or a smooth trend",
        nobs=n,
        settings=settings,
        details={"d": d},
        notes=(f"The test assumes d < 0.5, and d is estimated at {raw_d:.2f}.",) * (raw_d >= 0.5),
    )


def w_statistics(ordinates: Floats, trim: float) -> tuple[Floats, Floats]:
    """W and the local Whittle estimate, for each row of ordinates."""
    m = ordinates.shape[1]
    nu = centred_logs(m)
    d = np.array([whittle_minimum(row, nu, BOUNDS) for row in ordinates])
    scaled = np.exp(2 * np.outer(d, nu)) * ordinates
    sums = np.cumsum(nu * (scaled / scaled.mean(axis=1, keepdims=True) - 1), axis=1)
    return np.abs(sums[:, max(floor(trim * m), 1) - 1 :]).max(axis=1) / math.sqrt(nu @ nu), d


def default_bandwidth(nobs: int) -> int:
    return min(round(nobs**0.7), max_bandwidth(nobs))


def advised_trim(nobs: int) -> float:
    return 0.05 if nobs < 500 else 0.02


def _arfima(x: Floats, p: int, q: int) -> ArmaFit:
    d = grid_minimum(lambda d: fit_arma(difference(x, d), p, q).criterion(0), -0.49, 0.49, 8)
    return fit_arma(difference(x, d), p, q)
