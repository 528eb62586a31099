"""Null distributions of the persistence tests, from white noise of 1,000 points as in Table 2.1."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..checks import window_of
from ..nulls.distribution import PROBABILITIES, NullDistribution
from ..nulls.family import Family
from ..numerics.arrays import Floats
from .modification import j_statistics
from .polynomials import Breaks, polynomial_sequences, spare_observations
from .sequences import FUNCTIONALS, STATISTICS, sequences, summarise

NOBS = 1000
# The levels at which the modification's b is solved; each is one of PROBABILITIES.
B_LEVELS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99)


def modification_constants(
    direction: str, functional: str, trend: str, trim: float
) -> tuple[list[float], Floats, Floats]:
    """Levels, with the ratio's critical value and Harvey, Leybourne and Taylor's b at each."""
    name = f"{direction} {functional} {trend}"
    critical = _ratio_critical_values(name, trim)
    b = [_upper(MODIFICATION.null(f"{name} {level}", trim=trim), level) for level in critical]
    # A negative b would oversize the test under I(0), and one that rose with the level could
    # reject at 1% and not at 5%.
    falling = np.maximum.accumulate(np.maximum(b, 0)[::-1])[::-1]
    return list(critical), np.array(list(critical.values())), falling


def polynomial_null(
    name: str, nobs: int, window: tuple[int, int], trend: str, breaks: Breaks
) -> NullDistribution:
    """At the sample's own length, or at 1,000 points if a longer design survives shrinking."""
    if nobs > NOBS:
        first, last, *moved = (round(position * NOBS / nobs) for position in (*window, *breaks))
        regimes_fit = np.diff([0, *moved, NOBS]).min() > len(trend)
        if regimes_fit and spare_observations(NOBS, (first, last), trend, tuple(moved)) >= 3:
            nobs, window, breaks = NOBS, (first, last), tuple(moved)
    return POLYNOMIAL.null(name, nobs=nobs, window=window, trend=trend, breaks=breaks)


def _upper(null: NullDistribution, level: float) -> float:
    return float(np.interp(1 - level, PROBABILITIES, null.quantiles))


def _ratio_critical_values(name: str, trim: float) -> dict[float, float]:
    """Without the levels that have under ten draws beyond them, or a negative critical value.

    The exp functional has those at high levels, where no b can shrink it below them.
    """
    null = UNKNOWN_DATE.null(f"ratio {name}", trim=trim)
    values = {level: _upper(null, level) for level in B_LEVELS if level * null.draws >= 10}
    return {level: value for level, value in values.items() if value > 0}


def _draw_modification(
    rng: Generator, count: int, nobs: int, points: Sequence[float], trim: float
) -> dict[str, Floats]:
    """A random walk is rejected if b < log(H / critical value)/J, so b is a quantile of that."""
    walks, draws = np.cumsum(rng.standard_normal((count, nobs)), axis=1), {}
    first, last = window_of(trim, nobs)
    for trend in ("c", "ct"):
        j = j_statistics(walks, trend)
        pair = sequences(walks, ["ratio"], (max(first, 4), min(last, nobs - 4)), trend, 0)["ratio"]
        for functional in FUNCTIONALS:
            for direction, values in summarise(pair, functional).items():
                name, logs = f"{direction} {functional} {trend}", np.log(np.maximum(values, 1e-300))
                for level, critical in _ratio_critical_values(name, trim).items():
                    draws[f"{name} {level}"] = ((logs - np.log(critical)) / j)[:, None]
    return draws


def _draw_polynomial(
    rng: Generator,
    count: int,
    nobs: int,
    points: Sequence[float],
    window: tuple[int, int],
    trend: str,
    breaks: Breaks,
) -> dict[str, Floats]:
    noise = rng.standard_normal((count, nobs))
    pairs = polynomial_sequences(noise, (*STATISTICS, "nm"), window, trend, 0, breaks)
    return {
        f"{statistic} {direction} {functional}": values[:, None]
        for statistic, pair in pairs.items()
        for functional in FUNCTIONALS
        for direction, values in summarise(pair, functional).items()
    }


def _draw_unknown_date(
    rng: Generator, count: int, nobs: int, points: Sequence[float], trim: float
) -> dict[str, Floats]:
    noise, (first, last) = rng.standard_normal((count, nobs)), window_of(trim, nobs)
    window = max(first, 4), min(last, nobs - 4)
    return {
        f"{statistic} {direction} {functional} {trend}": values[:, None]
        for trend in ("c", "ct")
        for statistic, pair in sequences(noise, STATISTICS, window, trend, 0).items()
        for functional in FUNCTIONALS
        for direction, values in summarise(pair, functional).items()
    }


def _draw_known_date(
    rng: Generator, count: int, nobs: int, fractions: Sequence[float]
) -> dict[str, Floats]:
    """Only the LBI statistic without a break depends on the date."""
    noise, draws = rng.standard_normal((count, nobs)), defaultdict(list)
    for trend in ("c", "ct"):
        middle = sequences(noise, STATISTICS, (nobs // 2, nobs // 2), trend, 0, broken=True)
        middle["broken lbi"] = middle.pop("lbi")
        lbi = sequences(noise, ["lbi"], (2, nobs - 2), trend, 0)["lbi"]
        for fraction in fractions:
            column = [min(max(round(fraction * nobs), 2), nobs - 2) - 2]
            for statistic, pair in {
                **middle,
                "lbi": (lbi[0][:, column], lbi[1][:, column]),
            }.items():
                for direction, values in summarise(pair, "max").items():
                    draws[f"{statistic} {direction} {trend}"].append(values)
    return {name: np.column_stack(columns) for name, columns in draws.items()}


UNKNOWN_DATE = Family("persistence", _draw_unknown_date, (NOBS,), defaults={"trim": 0.2})
KNOWN_DATE = Family(
    "persistence_at", _draw_known_date, (NOBS,), tuple(i / 40 for i in range(4, 37))
)
MODIFICATION = Family("persistence_modified", _draw_modification, (NOBS,), defaults={"trim": 0.2})
POLYNOMIAL = Family("persistence_polynomial", _draw_polynomial, (), batch_values=50_000)
