"""The date of a change in persistence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..breaks.trend import split_rss
from ..checks import InputError, check_choice
from ..sample import SeriesLike, as_sample
from .sequences import DIRECTIONS, sequences, summarise


@dataclass(frozen=True)
class PersistenceChange:
    """`before` and `after` are the AR(1) coefficients of the two regimes."""

    position: int
    date: pd.Timestamp | None
    direction: str
    method: str
    before: float
    after: float
    notes: tuple[str, ...] = ()


def find_persistence_change(
    y: SeriesLike, *, direction: str = "either", method: str = "least_squares", trim: float = 0.2
) -> PersistenceChange:
    """Date a change, supposing that there is one; `persistence_test` tests for it.

    Parameters
    ----------
    method
        "least_squares" fits an AR(1) with an intercept to each regime. "ratio" is Busetti and
        Taylor's Λ (sections 2.1 and 3.1), which is more biased.
    direction
        With "either", the larger AR coefficient or the larger mean ratio statistic decides.
    """
    sample = as_sample(y)
    check_choice("direction", direction, DIRECTIONS)
    check_choice("method", method, ("least_squares", "ratio"))
    x, (first, last) = sample.values, sample.window(trim)
    k = np.arange(first, last + 1)
    early_rss, before = (column[k - 2] for column in _growing_autoregression(x[1:], x[:-1]))
    late_rss, after = (
        column[len(x) - k - 1] for column in _growing_autoregression(x[:0:-1], x[-2::-1])
    )
    if not np.isfinite(before + after).all():
        raise InputError("An end of the series is constant or too short; cut it off or raise trim.")

    if method == "ratio":
        if direction == "either":
            means = summarise(sequences(x[None], ["ratio"], (first, last), "c", 0)["ratio"], "mean")
            direction = "to_i1" if means["to_i1"][0] > means["to_i0"][0] else "to_i0"
        early, late = split_rss(x, first, last, "c")
        ratio = late / (len(x) - k) ** 2 / (early / k**2)
        best = int(np.argmax(ratio) if direction == "to_i1" else np.argmin(ratio))
    else:
        allowed = {"to_i1": after > before, "to_i0": after < before, "either": k > 0}[direction]
        best = int(np.argmin(np.where(allowed | ~allowed.any(), early_rss + late_rss, np.inf)))
        if direction == "either":
            direction = "to_i1" if after[best] > before[best] else "to_i0"
    position = first + best
    return PersistenceChange(
        position=position,
        date=next(iter(sample.dates_at([position])), None),
        direction=direction,
        method=method,
        before=float(before[best]),
        after=float(after[best]),
        notes=("The date is at the edge of the window searched.",) * (position in (first, last)),
    )


def _growing_autoregression(now: Floats, past: Floats) -> tuple[Floats, Floats]:
    """The residual sum of squares and the slope from the first n pairs, for every n."""
    n = np.arange(1, len(now) + 1)
    now, past = now - now[0], past - past[0]

    def moment(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.cumsum(a * b) - np.cumsum(a) * np.cumsum(b) / n)

    spread, cross = moment(past, past), moment(now, past)
    slope = cross / np.where(spread > 0, spread, np.nan)
    return moment(now, now) - slope * cross, slope
