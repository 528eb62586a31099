"""KPSS around fitted breaks, the comparator of Iacone, Nielsen and Taylor.

H0: stationary with short memory, around a level (or a level and a trend) that may break.

Busetti, F. and Harvey, A. (2001). Testing for the presence of a random walk in series with
structural breaks.
"""

import numpy as np

from ..breaks.search import around, choose_level_breaks
from ..breaks.trend import best_split, detrend_regimes
from ..checks import InputError, check_count, check_trend
from ..numerics.long_run import choose_lags
from ..result import Result
from ..series.sample import KnownBreaks, SeriesLike, as_sample, require_variation
from .classical import kpss_statistic
from .stationarity_null import STATIONARITY


def stationarity_test(
    y: SeriesLike,
    *,
    breaks: int | str = 1,
    at: KnownBreaks = None,
    trend: str = "c",
    lags: int | str = "auto",
    trim: float = 0.15,
    spacing: float = 0.10,
) -> Result:
    """Test H0: stationary around a level or trend that may break, by KPSS on the residuals.

    The null distribution is the one for the dates of the breaks. Estimated dates are treated as
    known.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    breaks
        The number of breaks to estimate, or the criterion that picks it: "hqic" or "bic". With 0
        this is the Nyblom-Mäkeläinen test.
    at
        Known breaks, as positions or dates. They take the place of `breaks`.
    trend
        With "c" the level breaks. With "ct" the level and the slope of a line do, and only one
        date can be estimated.
    lags
        Of the long-run variance. "auto" is Andrews' AR(1) rule, capped at ⌊12·(T/100)^0.2⌋.
    trim
        The share of the sample at each end in which no break is sought.
    spacing
        The least distance between two breaks, as a share of the sample.

    Returns
    -------
    Result
        A rejection points to a unit root or long memory.

    References
    ----------
    Busetti and Harvey (2001). Testing for the presence of a random walk in series with structural
    breaks.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> fs.stationarity_test(y, breaks=0).rejects(), fs.stationarity_test(y, breaks=1).rejects()
    (True, False)
    """
    sample = as_sample(y)
    check_trend(trend)
    if trend == "ct" and at is None:
        count = check_count('breaks (with trend="ct" and no dates in at)', breaks, 0, 1)
        positions = (best_split(sample.values, *sample.window(trim), trend),) * count
    else:
        positions = choose_level_breaks(sample, breaks, at, 5, trim, spacing)
    lengths = np.diff([0, *positions, len(sample)])
    if lengths.min() <= len(trend):
        raise InputError("A regime is too short for its trend; move the breaks apart.")
    residuals = detrend_regimes(sample.values, positions, trend)
    require_variation(residuals, "around its fitted level or trend")
    used = choose_lags(lags, residuals, len(sample) // 2)

    # The null depends on the regimes' shares only, in any order.
    shares = sorted((lengths / len(sample)).tolist())[:-1] or [0.0]
    null = STATIONARITY.null(trend, shares[0], fixed=tuple(round(s, 3) for s in shares[1:]))
    return Result(
        name="stationarity_test",
        **null.significance(kpss_statistic(residuals, used)),
        null=f"stationary {around(len(positions), 'level' if trend == 'c' else 'trend')}",
        alternative="a unit root or long memory",
        nobs=len(sample),
        break_positions=positions,
        break_dates=sample.dates_at(positions),
        settings={
            "trend": trend,
            "n_breaks": len(positions),
            "lags": used,
            **({"trim": trim, "spacing": spacing} if at is None else {"at": positions}),
        },
    )
