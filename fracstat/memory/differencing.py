"""The d-th differencing test of true against spurious long memory.

H0: the series is I(d), so that its d-th difference is I(0).

Shimotsu, K. (2006). Simple (but effective) tests of long memory versus structural breaks,
section 5.
"""

import numpy as np

from ..breaks.trend import detrend
from ..checks import InputError, check_between, check_choice, check_count, check_trend, floor
from ..estimators.exact_whittle import exact_local_whittle
from ..numerics.filters import difference_about_level
from ..numerics.spectrum import choose_bandwidth
from ..result import Result
from ..series.sample import SeriesLike, as_sample, require_variation
from ..unit_roots.classical import kpss_statistic, pp_statistic
from .nulls import DIFFERENCING


def differencing_test(
    y: SeriesLike,
    *,
    statistic: str = "kpss",
    d: float | None = None,
    bandwidth: int | None = None,
    lags: int | None = None,
    trend: str = "c",
) -> Result:
    """Test H0: a true I(d) process, so that its d-th difference is I(0).

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "kpss", on the d-th difference, rejects when that still wanders, as it does under level
        shifts. "pp", Z_t on its partial sums, rejects when d-th differencing was too much, as it is
        for a persistent short-memory process.
    d
        The order of the difference. By default the exact local Whittle estimate.
    bandwidth
        The number of frequencies for that estimate; ⌊T^0.65⌋ by default.
    lags
        Of the long-run variance; by default ⌊bandwidth^0.4⌋.
    trend
        "c" allows for a constant, and "ct" for a linear trend as well.

    Returns
    -------
    Result
        A rejection says that the long memory is spurious. ``settings["d"]`` is the d used.

    References
    ----------
    Shimotsu (2006). Simple (but effective) tests of long memory versus structural breaks. Section
    5.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> fs.differencing_test(y).rejects()
    False
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, ("kpss", "pp"))
    check_trend(trend)
    m = choose_bandwidth(bandwidth, len(sample))
    lags = floor(m**0.4) if lags is None else check_count("lags", lags, 0, len(sample) // 2)
    if d is None:
        d = exact_local_whittle(sample, bandwidth=m, trend=trend).d
        if not -0.5 < d < 2:
            raise InputError(
                f"d is estimated at {d:.2f}, outside −0.5 to 2; change the differencing."
            )
    d = check_between("d", d, -0.5, 2)

    x = detrend(sample.values, trend)
    require_variation(x, "around its trend")
    u = difference_about_level(x, d)  # (6) and (9)
    if statistic == "pp":
        value = pp_statistic(np.cumsum(u), "c", lags)
    else:
        value = kpss_statistic(u - u.mean(), lags)
    null = DIFFERENCING.null(f"{statistic} {trend}", d)
    return Result(
        name="differencing_test",
        **null.significance(value, lower_tail=statistic == "pp"),
        null=f"I({d:.2f}): its fractional difference is I(0)",
        alternative=f"the difference is {'over' if statistic == 'pp' else 'under'}differenced",
        nobs=len(sample),
        settings={"statistic": statistic, "d": d, "bandwidth": m, "lags": lags, "trend": trend},
    )
