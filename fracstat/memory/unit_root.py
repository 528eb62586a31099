"""The ADF, Phillips-Perron and KPSS tests, computed by arch."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..breaks.search import around
from ..breaks.trend import detrend
from ..checks import InputError, check_choice, check_count, check_trend
from ..long_run import choose_lags
from ..pvalues import LEVELS
from ..result import Result
from ..sample import SeriesLike, as_sample, require_variation

# arch's p-values come from tables and fitted curves that end about here.
SMALLEST_PVALUE, LARGEST_PVALUE = 0.0001, 0.999
# Schwert's rule alone would make the lag search grow faster than T log T.
MOST_ADF_LAGS = 24


class ArchOutcome(NamedTuple):
    statistic: float
    pvalue: float
    lags: int
    critical_values: dict[str, float]


def unit_root_test(
    y: SeriesLike, *, statistic: str = "adf", trend: str = "c", lags: int | None = None
) -> Result:
    """Run "adf" or "pp" (H0: a unit root), or "kpss" (H0: stationary)."""
    sample = as_sample(y)
    check_choice("statistic", statistic, ("adf", "pp", "kpss"))
    check_trend(trend)
    options: dict[str, Any] = {
        "lags": None if lags is None else check_count("lags", lags),
        "trend": trend,
    }
    if statistic == "adf" and lags is None:
        options["max_lags"] = most_adf_lags(len(sample))
    if statistic == "kpss" and lags is None:
        options["lags"] = _kpss_lags(detrend(sample.values, trend))
    outcome = run_arch(statistic, sample.values, **options)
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
        critical_values={size: float(outcome.critical_values[f"{size:.0%}"]) for size in LEVELS},
        null=null,
        alternative=alternative,
        nobs=len(sample),
        settings=options | {"lags": outcome.lags},
    )


def most_adf_lags(nobs: int) -> int:
    return min(math.ceil(12 * (nobs / 100) ** 0.25), MOST_ADF_LAGS, nobs // 4)


def _kpss_lags(e: Floats) -> int:
    """The rule of Hobijn, Franses and Ooms (1998), as in arch.

    It divides by a rough long-run variance, which a negative MA term can take to zero or below.
    It then asks for lags that drive the statistic to 1/2, so Andrews' rule takes over.
    """
    require_variation(e, "around its fitted level or trend")
    n = len(e)
    lags = np.arange(1, int(n ** (2 / 9)) + 1)
    covariances = np.array([2 * e[lag:] @ e[:-lag] for lag in lags])
    rough = e @ e + covariances.sum()
    if rough > 0:
        wanted = int(1.1447 * (n * (lags @ covariances / rough) ** 2) ** (1 / 3))
        if wanted <= n // 2:
            return wanted
    return choose_lags("auto", e, n // 2)


def run_arch(statistic: str, x: Floats, **options: Any) -> ArchOutcome:
    # arch takes seconds to import, and most functions do not need it.
    from arch import unitroot
    from arch.utility.exceptions import InfeasibleTestException

    tests = {"adf": unitroot.ADF, "pp": unitroot.PhillipsPerron, "kpss": unitroot.KPSS}
    try:
        with np.errstate(all="ignore"):
            test = tests[statistic](x, **options)
            return ArchOutcome(
                float(test.stat), float(test.pvalue), int(test.lags), test.critical_values
            )
    except (InfeasibleTestException, np.linalg.LinAlgError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{statistic.upper()} cannot use this series: {cause}") from None
