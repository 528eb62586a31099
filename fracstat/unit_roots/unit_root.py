"""The ADF, Phillips-Perron, KPSS, DF-GLS and Zivot-Andrews tests."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..breaks.search import around
from ..breaks.trend import detrend
from ..checks import InputError, check_choice, check_count, check_trend
from ..nulls.pvalues import LEVELS
from ..numerics.arrays import Floats
from ..numerics.long_run import choose_lags
from ..result import Result
from ..series.sample import Sample, SeriesLike, as_sample, require_variation
from .classical import adf_lags, adf_statistic, kpss_statistic, pp_statistic
from .classical_nulls import dickey_fuller_null, kpss_null
from .zivot_andrews import TRIM, least_t_ratio, most_break_lags

# The p-values come from tables and fitted curves that end about here.
SMALLEST_PVALUE, LARGEST_PVALUE = 0.0001, 0.999
# Further out, arch's Zivot-Andrews table rests on a few wild draws.
SMALLEST_BREAK_PVALUE = 0.001
# That table is for T = 2,000, and too lenient below about this length.
SHORT_FOR_A_BREAK = 100
# Schwert's rule alone would make the lag search grow faster than T log T.
MOST_ADF_LAGS = 24


class Outcome(NamedTuple):
    statistic: float
    lags: int
    pvalue: float
    critical_values: dict[float, float]


def unit_root_test(
    y: SeriesLike, *, statistic: str = "adf", trend: str = "c", lags: int | None = None
) -> Result:
    """Run a classical test of a unit root, or of stationarity.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "adf", "pp", "dfgls" or "zivot_andrews", whose H0 is a unit root, or "kpss", whose H0 is
        stationarity.
    trend
        "c" allows for a constant, and "ct" for a linear trend as well. The alternative of
        "zivot_andrews" always has a line, with one break: in its level for "c", and in its slope
        too for "ct".
    lags
        The number of lagged differences, or for "pp" and "kpss" the lags of the long-run variance.
        By default they are chosen as the package arch chooses them.

    Returns
    -------
    Result
        ``settings["lags"]`` is the number used. For "zivot_andrews", the break is the date least
        favourable to a unit root.

    References
    ----------
    Dickey and Fuller (1979); Phillips and Perron (1988); Kwiatkowski, Phillips, Schmidt and Shin
    (1992); Elliott, Rothenberg and Stock (1996); Zivot and Andrews (1992).

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(300).cumsum()
    >>> fs.unit_root_test(y).rejects(), fs.unit_root_test(y, statistic="kpss").rejects()
    (False, True)
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, ("adf", "pp", "kpss", "dfgls", "zivot_andrews"))
    check_trend(trend)
    options: dict[str, Any] = {
        "lags": None if lags is None else check_count("lags", lags),
        "trend": trend,
    }
    if statistic == "zivot_andrews":
        return _zivot_andrews(sample, trend, options["lags"])
    if statistic in ("adf", "dfgls") and lags is None:
        options["max_lags"] = most_adf_lags(len(sample))
    tests: dict[str, Callable[..., Outcome]] = {
        "adf": _adf,
        "pp": _pp,
        "kpss": _kpss,
        "dfgls": _dfgls,
    }
    outcome = tests[statistic](sample.values, **options)
    pvalue = min(max(outcome.pvalue, SMALLEST_PVALUE), LARGEST_PVALUE)
    stationary = f"stationary {around(0, 'level' if trend == 'c' else 'trend')}"
    null, alternative = (
        (stationary, "a unit root") if statistic == "kpss" else ("a unit root", stationary)
    )
    return Result(
        name=statistic,
        statistic=outcome.statistic,
        pvalue=pvalue,
        pvalue_bound={SMALLEST_PVALUE: "<", LARGEST_PVALUE: ">"}.get(pvalue),
        critical_values=outcome.critical_values,
        null=null,
        alternative=alternative,
        nobs=len(sample),
        settings=options | {"lags": outcome.lags},
        notes=_short_sample_notes(outcome) if statistic == "dfgls" else (),
    )


def _adf(x: Floats, trend: str, lags: int | None, max_lags: int = 0) -> Outcome:
    if lags is None:
        lags = adf_lags(x, trend, max_lags)
    _check_lags("ADF", lags, (len(x) - 3 - len(trend)) // 2)
    t = adf_statistic(x, trend, lags)
    return Outcome(t, lags, *dickey_fuller_null(t, trend, len(x) - 1 - lags))


def _pp(x: Floats, trend: str, lags: int | None) -> Outcome:
    if lags is None:
        lags = _schwert_lags(len(x))
    _check_lags("PP", lags, len(x) - 1)
    z = pp_statistic(x, trend, lags)
    return Outcome(z, lags, *dickey_fuller_null(z, trend, len(x) - 1))


def _kpss(x: Floats, trend: str, lags: int | None) -> Outcome:
    residuals = detrend(x, trend)
    require_variation(residuals, "around its fitted level or trend")
    if lags is None:
        lags = _kpss_lags(residuals)
    _check_lags("KPSS", lags, len(x))
    value = kpss_statistic(residuals, lags)
    return Outcome(value, lags, *kpss_null(value, trend))


def _check_lags(name: str, lags: int, most: int) -> None:
    if lags > most:
        raise InputError(f"{name} cannot use this series with {lags} lags; it allows {most}.")


def _short_sample_notes(outcome: Outcome) -> tuple[str, ...]:
    for size in LEVELS:
        if outcome.pvalue <= size and outcome.statistic > outcome.critical_values[size]:
            return (
                f"The p-value is asymptotic. The critical values allow for the sample's length, "
                f"and do not reject at {size:.0%}.",
            )
    return ()


def _zivot_andrews(sample: Sample, trend: str, lags: int | None) -> Result:
    """arch's statistic, with its lags and its table, from a faster search that keeps the date."""
    from arch.unitroot.critical_values.zivot_andrews import za_critical_values

    n, settings = len(sample), dict[str, Any](trend=trend, trim=TRIM)
    require_variation(detrend(sample.values, "ct"), "around its fitted trend")
    if lags is None:
        settings["max_lags"] = min(most_adf_lags(n), most_break_lags(n, trend))
        lags = adf_lags(sample.values, "ct", settings["max_lags"])
    value, position = least_t_ratio(sample.values, lags, trend)
    percents, quantiles = za_critical_values[trend].T
    tail = round(float(np.interp(value, quantiles, percents)) / 100, 12)
    pvalue = min(max(tail, SMALLEST_BREAK_PVALUE), LARGEST_PVALUE)
    short = f"The p-value is asymptotic, and too small with only {n} observations."
    return Result(
        name="zivot_andrews",
        statistic=value,
        pvalue=pvalue,
        pvalue_bound={SMALLEST_BREAK_PVALUE: "<", LARGEST_PVALUE: ">"}.get(pvalue),
        critical_values={s: float(np.interp(100 * s, percents, quantiles)) for s in LEVELS},
        null="a unit root, with no break",
        alternative="stationary around a line with 1 break in its "
        + ("level" if trend == "c" else "level and slope"),
        nobs=n,
        break_positions=(position,),
        break_dates=sample.dates_at([position]),
        settings={"lags": lags} | settings,
        notes=(short,) if n < SHORT_FOR_A_BREAK and pvalue <= max(LEVELS) else (),
    )


def most_adf_lags(nobs: int) -> int:
    return min(_schwert_lags(nobs), MOST_ADF_LAGS, nobs // 4)


def _schwert_lags(nobs: int) -> int:
    return math.ceil(12 * math.pow(nobs / 100, 0.25))


def _kpss_lags(e: Floats) -> int:
    """The rule of Hobijn, Franses and Ooms (1998), as in arch.

    It divides by a rough long-run variance, which a negative MA term can take to zero or below.
    It then asks for lags that drive the statistic to 1/2, so Andrews' rule takes over.
    """
    n = len(e)
    lags = np.arange(1, int(n ** (2 / 9)) + 1)
    covariances = np.array([2 * e[lag:] @ e[:-lag] for lag in lags])
    rough = e @ e + covariances.sum()
    if rough > 0:
        wanted = int(1.1447 * (n * (lags @ covariances / rough) ** 2) ** (1 / 3))
        if wanted <= n // 2:
            return wanted
    return choose_lags("auto", e, n // 2)


def _dfgls(x: Floats, **options: Any) -> Outcome:
    # arch takes seconds to import, and the battery does not need it.
    from arch.unitroot import DFGLS
    from arch.utility.exceptions import InfeasibleTestException

    try:
        with np.errstate(all="ignore"):
            test = DFGLS(x, **options)
            critical = {size: float(test.critical_values[f"{size:.0%}"]) for size in LEVELS}
            return Outcome(float(test.stat), int(test.lags), float(test.pvalue), critical)
    except (InfeasibleTestException, np.linalg.LinAlgError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"DFGLS cannot use this series: {cause}") from None
