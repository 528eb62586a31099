"""A sample made ready for the explanations."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...numerics.arrays import Floats
from ...series.date_notes import date_notes
from ...series.next_dates import next_labels
from ...series.sample import Sample, as_sample
from .calendar import Calendar
from .decomposition import without_cycles, without_seasons
from .filters import Compounding, Filter
from .overlap import Overlap, find_overlap
from .patterns import Ahead, Pattern
from .scales import Pilot
from .wandering_cycles import WanderingCycle, find_peak, wandering_period

FEWEST_MOVES = 12
# Shares of the sample in one run of equal values, as under a peg.
STILL_FOR_A_NOTE, STILL_FOR_NO_VERDICT = 0.1, 0.25
# A short series of rounded values has shorter runs by chance.
SHORTEST_STANDSTILL = 10
# This share of the values at each extreme does not count towards the series' spread.
EXTREMES = 0.01


@dataclass(frozen=True, eq=False)
class PreparedSeries:
    """`values` are the sample less its seasons and cycles, with a spread of about 1.

    In the user's units they are ``level + scale * values``. `cyclical` says that the series has
    a cycle other than the seasons. `dates` and `labels` are the sample's. Under a `filter`, the
    values are its inputs, and `compounding` is the last step back to the user's units.
    """

    values: Floats
    pilot: Pilot
    level: float = 0.0
    scale: float = 1.0
    seasonal: bool = False
    cyclical: bool = False
    notes: tuple[str, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    dates: pd.DatetimeIndex | None = None
    labels: "pd.Index[Any] | None" = None
    filter: Filter | None = None
    compounding: Compounding = field(default_factory=Compounding)

    @property
    def overlap(self) -> int:
        return self.filter.periods if isinstance(self.filter, Overlap) else 1

    def in_units(self, values: Floats | float) -> Floats:
        """Values on this scale, in the user's units."""
        return self.compounding.apply(self.level + self.scale * np.asarray(values))

    def unit_sizes(self, values: Floats) -> Floats:
        """How large a small step from each of these values is in the user's units."""
        return self.scale * self.compounding.slopes(self.level + self.scale * values)

    def on_scale(self, y: Floats) -> Floats:
        """The inverse of `in_units`."""
        return (self.compounding.undo(y) - self.level) / self.scale

    @property
    def nobs(self) -> int:
        return len(self.values)

    @cached_property
    def weights(self) -> Floats:
        """One over the scale of each shock."""
        return 1 / self.pilot.scales

    def next_labels(self, horizon: int) -> "pd.Index[Any]":
        return next_labels(self.labels, self.dates, self.nobs, horizon)

    def patterns_ahead(self, path: Floats) -> Ahead:
        """What the seasons and cycles add to the forecast `path`."""
        parts = [np.array(pattern.ahead(path)) for pattern in self.patterns]
        return Ahead(*np.sum([np.zeros((3, len(path))), *parts], axis=0))

    def shock_sizes(self, future: Floats) -> Floats:
        """In proportion, over the sample and then this `future`, which includes the patterns."""
        # A shock's size must not depend on that shock.
        expected = self.values - self.pilot.shocks + sum(one.values for one in self.patterns)
        path = np.append(expected, future)
        sizes = [pattern.shock_sizes(path) for pattern in self.patterns]
        return np.asarray(np.prod([np.ones(len(path)), *sizes], axis=0))


def prepare(sample: Sample, overlap: int | str = "auto") -> PreparedSeries:
    """Raises InputError, with the reason, for a series that can have no verdict."""
    if np.count_nonzero(np.abs(np.diff(sample.values, 2)) > 1e-9) < FEWEST_MOVES:
        raise InputError("The series follows a fixed path, but for a few steps or bends.")
    standstill = _standstill_notes(sample)
    summed = find_overlap(sample, overlap)
    if summed:
        sample = summed.rates(sample)
    # A sum over whole years has no seasons.
    calendar = None if summed and summed.spans_years(sample) else Calendar.of(sample)
    level, scale, x = _rescaled(sample)
    adjusted = without_seasons(x, calendar)
    parts = without_cycles(adjusted)
    peak = None if summed else find_peak(adjusted, parts)
    wandering = WanderingCycle.of(np.asarray(sample), peak) if peak else None
    if wandering:
        level, scale, x = _rescaled(as_sample(wandering.inputs))
        parts = without_seasons(x, calendar)
    removed = wandering.period if wandering else parts.period
    left_in = None if removed else wandering_period(parts.rest, parts.pilot)
    return PreparedSeries(
        values=parts.rest,
        pilot=parts.pilot,
        level=level,
        scale=scale,
        seasonal=parts.seasonal,
        cyclical=left_in is not None,
        notes=(
            *_overlap_notes(summed, sample),
            *_cycle_notes(removed or left_in, removed=removed is not None),
            *standstill,
            *date_notes(sample),
        ),
        patterns=parts.patterns,
        dates=sample.dates,
        labels=sample.labels,
        filter=summed or wandering,
        compounding=summed.compounding if summed else Compounding(),
    )


def _standstill_notes(sample: Sample) -> list[str]:
    moves = np.abs(np.diff(sample.values)) > 1e-12
    edges = np.flatnonzero(np.concatenate([[True], moves, [True]]))
    longest = int(np.diff(edges).argmax())
    start, stop = int(edges[longest]), int(edges[longest + 1])
    if stop - start < max(STILL_FOR_A_NOTE * len(sample), SHORTEST_STANDSTILL):
        return []
    still = f"The series stands still from {sample.describe(start + 1)} to {sample.describe(stop)}"
    if stop - start >= STILL_FOR_NO_VERDICT * len(sample):
        raise InputError(f"{still}, which no explanation allows for; cut that stretch off.")
    return [f"{still}, which can pass for breaks or a change in persistence."]


def _rescaled(sample: Sample) -> tuple[float, float, Floats]:
    """The level and scale without the extremes, which suit the priors; and the values on them."""
    clipped = np.clip(sample.values, *np.quantile(sample.values, [EXTREMES, 1 - EXTREMES]))
    centre, spread = float(clipped.mean()), float(clipped.std()) if clipped.std() > 1e-10 else 1.0
    level = sample.level + sample.scale * centre
    return level, sample.scale * spread, (sample.values - centre) / spread


def _overlap_notes(overlap: Overlap | None, sample: Sample) -> list[str]:
    if overlap is None:
        return []
    kind = "a year-on-year rate" if overlap.periods == sample.frequency.per_year else "a moving sum"
    return [
        f"The values overlap: each sums the last {overlap.periods} periods, as {kind} does. The "
        "verdict, its d and its dates are those of the one-period rates behind them; forecasts "
        "are of the series itself. Set overlap to 1 to take the values as they are."
    ]


def _cycle_notes(period: float | None, removed: bool) -> list[str]:
    if period is None:
        return []
    effect = (
        "The verdict is for the series without it, but no test allows for it."
        if removed
        else "Its timing drifts, so the verdict allows for it only through two AR terms."
    )
    return [f"The series has a strong cycle with a period of {period:.3g} observations. {effect}"]
