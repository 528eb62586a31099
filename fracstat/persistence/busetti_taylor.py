"""Tests of stationarity against a change in persistence.

H0: the series is I(0) throughout. The LBI and NM tests also reject one that is I(1) throughout
(Theorem 2.4); under a change, only the ratio test for that direction diverges.

Busetti, F. and Taylor, A. M. R. (2004). Tests of stationarity against a change in persistence.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..breaks.search import around
from ..breaks.trend import best_split, detrend_regimes
from ..checks import InputError, check_choice, check_count
from ..nulls.distribution import resampled
from ..numerics.arrays import Floats
from ..numerics.long_run import choose_lags
from ..result import Result
from ..series.sample import KnownBreaks, Sample, SeriesLike, as_sample, require_variation
from ..unit_roots.stationarity import stationarity_test
from .cusum_tests import unit_root_cusum_test
from .modified_ratio import modify
from .nulls import KNOWN_DATE, UNKNOWN_DATE, polynomial_null
from .options import check_options
from .polynomials import (
    TRENDS,
    Breaks,
    polynomial_residuals,
    polynomial_sequences,
    polynomial_split_rss,
    spare_observations,
)
from .sequences import DIRECTIONS, FUNCTIONALS, STATISTICS, sequences, summarise

CHANGES = {"to_i1": "from I(0) to I(1)", "to_i0": "from I(1) to I(0)", "either": "in persistence"}
LOW_POWER = (
    "Busetti and Taylor (footnote 5) omit the two-direction sub-sample NM test for its very low "
    "power; prefer the LBI test."
)


def persistence_test(
    y: SeriesLike,
    *,
    statistic: str = "lbi",
    direction: str = "either",
    functional: str = "mean",
    at: KnownBreaks = None,
    trend: str = "c",
    broken: bool = False,
    break_at: KnownBreaks = None,
    lags: int | str = "auto",
    trim: float = 0.2,
    bootstrap: int = 0,
    seed: int = 0,
) -> Result:
    """Test H0: I(0) throughout, against a change between I(0) and I(1).

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "lbi", "ratio", "kpss" (sub-sample NM), or "nm" (full-sample NM, which has no direction).
        "modified_ratio" is Harvey, Leybourne and Taylor's, whose null includes I(1) throughout.
        "cusum_squares" is Leybourne, Taylor and Kim's, whose null is I(1) throughout.
    direction
        "to_i1", "to_i0", or "either" for the larger of the two statistics.
    functional
        How a sequence over unknown dates becomes a number: "mean", "max" or "exp".
    at
        The date of the change, if known. `find_persistence_change` estimates it.
    trend
        "c" for a level, "ct" for a line, "ctt" for a quadratic or "cttt" for a cubic (section 6.1).
    broken
        Let the level, or level and trend, break at that date too (section 6.2). An unknown date
        is then estimated by least squares and treated as known.
    break_at
        Known dates at which the level, or level and trend, breaks, whatever the date of the change.
    lags
        Of the Bartlett correction, which the ratio does not use. For "cusum_squares", "auto" is 0.
    trim
        The share of the sample at each end in which no change is sought.
    bootstrap
        The number of wild-bootstrap draws, for p-values that allow for heteroskedasticity.
    seed
        The seed of those draws.

    Returns
    -------
    Result
        `details` has the sequences "to_i1" and "to_i0" over "positions". "modified_ratio" adds "j",
        the "b" of the 5% level and the "unmodified" statistic. "cusum_squares" dates the change,
        and has the details of `memory_change_test`.

    References
    ----------
    Busetti and Taylor (2004). Tests of stationarity against a change in persistence.

    Harvey, Leybourne and Taylor (2006). Modified tests for a change in persistence.

    Leybourne, Taylor and Kim (2007). CUSUM of squares-based tests for a change in persistence.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.persistence_change(np.random.default_rng(0), 300, 150, "to_i1")
    >>> fs.persistence_test(y, statistic="ratio", direction="to_i1").rejects()
    True
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, (*STATISTICS, "nm", "modified_ratio", "cusum_squares"))
    check_choice("direction", direction, DIRECTIONS)
    check_choice("functional", functional, FUNCTIONALS)
    check_choice("trend", trend, TRENDS)
    bootstrap, seed = check_count("bootstrap", bootstrap), check_count("seed", seed)
    check_options(statistic, functional, at, trend, broken, break_at, lags, bootstrap)
    if statistic == "cusum_squares":
        return unit_root_cusum_test(sample, direction, trend, lags, trim)
    if statistic == "modified_ratio":
        ratio = persistence_test(
            sample,
            statistic="ratio",
            direction=direction,
            functional=functional,
            trend=trend,
            trim=trim,
        )
        return modify(ratio, sample)
    if broken and break_at is not None:
        raise InputError(
            "Use broken or break_at, not both; break_at can list the change's date too."
        )
    known, window = _dates(sample, at, broken, trend, trim)
    breaks = known if broken else () if break_at is None else sample.positions_of(break_at)
    # The shipped tables and the compiled sums cover a level or a line that breaks with the change.
    tabulated = len(trend) <= 2 and (broken or not breaks)
    if not tabulated:
        _check_regimes(len(sample), window, trend, breaks)
    described = {
        "trend": trend,
        "broken": broken,
        **({} if break_at is None else {"break_at": breaks}),
    }
    if statistic == "nm":
        if bootstrap:
            raise InputError('The full-sample NM test has no bootstrap; use statistic="lbi".')
        result = _full_sample(sample, window, trend, breaks, lags)
        settings = {"statistic": "nm", **described, "lags": result.settings["lags"]}
        return replace(result, name="persistence_test", settings=settings)

    residuals = sample.once(
        ("persistence residuals", trend, breaks, tabulated),
        lambda: _residuals(sample.values, trend, breaks, tabulated),
    )
    shortest = min(window[0], len(sample) - window[1])
    used = choose_lags(lags, residuals, shortest - 1 if statistic == "kpss" else len(sample) // 2)
    design = window, trend, used, broken, breaks
    compute = (
        partial(sequences, window=window, trend=trend, lags=used, broken=broken)
        if tabulated
        else partial(polynomial_sequences, window=window, trend=trend, lags=used, breaks=breaks)
    )
    pair = sample.once(
        (statistic, design), lambda: compute(sample.values[None], [statistic])[statistic]
    )
    reduce = "max" if known else functional
    summary = sample.once((statistic, design, reduce), lambda: summarise(pair, reduce))
    value = float(summary[direction][0])

    if not tabulated:
        name = f"{statistic} {direction} {reduce}"
        null = polynomial_null(name, len(sample), window, trend, breaks)
    elif known:
        name = "broken lbi" if broken and statistic == "lbi" else statistic
        fraction = known[0] / len(sample) if name == "lbi" else 0.5
        null = KNOWN_DATE.null(f"{name} {direction} {trend}", fraction)
    else:
        null = UNKNOWN_DATE.null(f"{statistic} {direction} {functional} {trend}", trim=trim)
    significance = null.significance(value)
    details: dict[str, Any] = {
        "to_i1": pair[0][0],
        "to_i0": pair[1][0],
        "positions": np.arange(window[0], window[1] + 1),
    }
    if bootstrap:
        details |= {f"asymptotic_{k}": v for k, v in significance.items() if k.startswith("pvalue")}
        # The ratio and LBI tests share their resamples.
        group = ("kpss",) if statistic == "kpss" else ("lbi", "ratio")
        draws = sample.once(
            (group, design, bootstrap, seed),
            lambda: _bootstrap(residuals, group, compute, bootstrap, seed),
        )
        significance = resampled(value, np.concatenate(draws[statistic, reduce, direction]))
    return Result(
        name="persistence_test",
        **significance,
        null="I(0) throughout",
        alternative=f"a change {CHANGES[direction]}",
        nobs=len(sample),
        break_positions=known,
        break_dates=sample.dates_at(known),
        settings={
            "statistic": statistic,
            "direction": direction,
            "functional": None if known else functional,
            **described,
            "lags": None if statistic == "ratio" else used,
            **({"trim": trim} if at is None else {"at": known}),
            **({"bootstrap": bootstrap, "seed": seed} if bootstrap else {}),
        },
        details=details,
        notes=(LOW_POWER,) * (statistic == "kpss" and direction == "either"),
    )


def _residuals(x: Floats, trend: str, breaks: Breaks, tabulated: bool) -> Floats:
    residuals = (
        detrend_regimes(x, breaks, trend) if tabulated else polynomial_residuals(x, trend, breaks)
    )
    require_variation(residuals, "around its fitted level or trend")
    return residuals


def _check_regimes(nobs: int, window: tuple[int, int], trend: str, breaks: Breaks) -> None:
    if np.diff([0, *breaks, nobs]).min() <= len(trend):
        raise InputError("A regime is too short for its trend; move the dates in break_at.")
    if spare_observations(nobs, window, trend, breaks) < 3:
        raise InputError("A sub-sample is too short for its breaks; raise trim or move the dates.")


def _full_sample(
    sample: Sample, window: tuple[int, int], trend: str, breaks: Breaks, lags: int | str
) -> Result:
    if len(trend) <= 2:
        return stationarity_test(sample, breaks=0, at=breaks or None, trend=trend, lags=lags)
    residuals = polynomial_residuals(sample.values, trend, breaks)
    require_variation(residuals, "around its fitted level or trend")
    used = choose_lags(lags, residuals, len(sample) // 2)
    pair = polynomial_sequences(sample.values[None], ["nm"], window, trend, used, breaks)["nm"]
    null = polynomial_null("nm either max", len(sample), window, trend, breaks)
    return Result(
        name="persistence_test",
        **null.significance(float(pair[0][0, 0])),
        null=f"stationary {around(len(breaks), 'trend')}",
        alternative="a unit root or long memory",
        nobs=len(sample),
        break_positions=breaks,
        break_dates=sample.dates_at(breaks),
        settings={"lags": used},
    )


def _dates(
    sample: Sample, at: KnownBreaks, broken: bool, trend: str, trim: float
) -> tuple[tuple[int, ...], tuple[int, int]]:
    """The date that is known or taken as known, if any, and the window of dates to compute."""
    known = () if at is None else sample.positions_of(at)
    if len(known) > 1:
        raise InputError("This test allows for one change; give one date in at.")
    first, last = (known[0], known[0]) if known else sample.window(trim)
    if min(first, len(sample) - last) < len(trend) + 3:
        raise InputError("A sub-sample is too short; raise trim or move the date inwards.")
    if broken and not known:
        if len(trend) <= 2:
            first = last = best_split(sample.values, first, last, trend)
        else:
            before, after = polynomial_split_rss(sample.values, (first, last), trend)
            first = last = first + int(np.argmin(np.nan_to_num(before) + np.nan_to_num(after)))
        known = (first,)
    return known, (first, last)


def _bootstrap(
    residuals: Floats,
    statistics: tuple[str, ...],
    compute: Callable[..., dict[str, tuple[Floats, Floats]]],
    count: int,
    seed: int,
) -> dict[tuple[str, str, str], list[Floats]]:
    """Rademacher signs on the residuals keep the pattern of the variance."""
    rng, draws = np.random.default_rng(seed), defaultdict(list)
    batch = max(50_000 // len(residuals), 1)
    for done in range(0, count, batch):
        resamples = np.copysign(
            residuals, rng.random((min(batch, count - done), len(residuals))) - 0.5
        )
        for statistic, pair in compute(resamples, statistics).items():
            for functional in FUNCTIONALS:
                for direction, values in summarise(pair, functional).items():
                    draws[statistic, functional, direction].append(values)
    return draws
