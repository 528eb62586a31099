"""Tests of stationarity against a change in persistence.

H0: the series is I(0) throughout. The LBI and NM tests also reject one that is I(1) throughout
(Theorem 2.4); under a change, only the ratio test for that direction diverges.

Busetti, F. and Taylor, A. M. R. (2004). Tests of stationarity against a change in persistence.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..breaks.trend import best_split, detrend_regimes
from ..checks import InputError, check_choice, check_count, check_trend
from ..long_run import choose_lags
from ..memory.stationarity import stationarity_test
from ..nulls.distribution import resampled
from ..nulls.persistence import KNOWN_DATE, UNKNOWN_DATE
from ..result import Result
from ..sample import KnownBreaks, Sample, SeriesLike, as_sample, require_variation
from .sequences import DIRECTIONS, FUNCTIONALS, STATISTICS, sequences, summarise

CHANGES = {"to_i1": "from I(0) to I(1)", "to_i0": "from I(1) to I(0)", "either": "in persistence"}


def persistence_test(
    y: SeriesLike,
    *,
    statistic: str = "lbi",
    direction: str = "either",
    functional: str = "mean",
    at: KnownBreaks = None,
    trend: str = "c",
    broken: bool = False,
    lags: int | str = "auto",
    trim: float = 0.2,
    bootstrap: int = 0,
    seed: int = 0,
) -> Result:
    """``details`` has the sequences "to_i1" and "to_i0" over "positions".

    Parameters
    ----------
    statistic
        "lbi", "ratio", "kpss" (sub-sample NM), or "nm" (full-sample NM, which has no direction).
    direction
        "to_i1", "to_i0", or "either" for the larger of the two statistics.
    functional
        How a sequence over unknown dates becomes a number: "mean", "max" or "exp".
    at
        The date of the change, if known. `find_persistence_change` estimates it.
    broken
        Let the level, or level and trend, break at that date too (section 6.2). An unknown date
        is then estimated by least squares and treated as known.
    lags
        Of the Bartlett correction, which the ratio does not use.
    bootstrap
        The number of wild-bootstrap draws, for p-values that allow for heteroskedasticity.
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, (*STATISTICS, "nm"))
    check_choice("direction", direction, DIRECTIONS)
    check_choice("functional", functional, FUNCTIONALS)
    check_trend(trend)
    bootstrap, seed = check_count("bootstrap", bootstrap), check_count("seed", seed)
    known, window = _dates(sample, at, broken, trend, trim)
    if statistic == "nm":
        if bootstrap:
            raise InputError('The full-sample NM test has no bootstrap; use statistic="lbi".')
        result = stationarity_test(
            sample, breaks=0, at=known if broken else None, trend=trend, lags=lags
        )
        settings = {
            "statistic": "nm",
            "trend": trend,
            "broken": broken,
            "lags": result.settings["lags"],
        }
        return replace(result, name="persistence_test", settings=settings)

    residuals = detrend_regimes(sample.values, known if broken else (), trend)
    require_variation(residuals, "around its fitted level or trend")
    shortest = min(window[0], len(sample) - window[1])
    used = choose_lags(lags, residuals, shortest - 1 if statistic == "kpss" else len(sample) // 2)
    design = window, trend, used, broken
    pair = sample.once(
        (statistic, design), lambda: sequences(sample.values[None], [statistic], *design)[statistic]
    )
    reduce = "max" if known else functional
    value = float(summarise(pair, reduce)[direction][0])

    if known:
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
            lambda: _bootstrap(residuals, group, design, bootstrap, seed),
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
            "trend": trend,
            "broken": broken,
            "lags": None if statistic == "ratio" else used,
            **({"trim": trim} if at is None else {"at": known}),
            **({"bootstrap": bootstrap, "seed": seed} if bootstrap else {}),
        },
        details=details,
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
        first = last = best_split(sample.values, first, last, trend)
        known = (first,)
    return known, (first, last)


def _bootstrap(
    residuals: Floats,
    statistics: tuple[str, ...],
    design: tuple[tuple[int, int], str, int, bool],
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
        for statistic, pair in sequences(resamples, statistics, *design).items():
            for functional in FUNCTIONALS:
                for direction, values in summarise(pair, functional).items():
                    draws[statistic, functional, direction].append(values)
    return draws
