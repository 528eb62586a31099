"""Null distributions of the persistence tests, from white noise of 1,000 points as in Table 2.1."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..arrays import Floats
from ..checks import window_of
from ..persistence.sequences import FUNCTIONALS, STATISTICS, sequences, summarise
from .family import Family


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


UNKNOWN_DATE = Family("persistence", _draw_unknown_date, (1000,), defaults={"trim": 0.2})
KNOWN_DATE = Family(
    "persistence_at", _draw_known_date, (1000,), tuple(i / 40 for i in range(4, 37))
)
