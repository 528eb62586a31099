"""A verdict as plain values, which a `Verdict` and a stored analysis can both give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np

from ...plots import Marks
from ...series.periods import DAILY, frequency_named, period_label
from ...series.sample import Sample

Row = Mapping[str, Any]

YEARS, LEAST_HORIZON, UNDATED_HORIZON = 5, 20, 60
RESPONSE_POINTS = 61
# From this d on a series has no finite variance, and its fitted constant is where it started.
NONSTATIONARY = 0.5
SHORT = ("short_memory", "level_breaks")
_BREAK_KINDS = {"trend_breaks": "trend", "regimes": "switch"}


@dataclass(frozen=True, kw_only=True)
class Account:
    """The fields are those of `Verdict`, but for `breaks`, which has the rows of `break_rows`, and
    `response`, which has pairs of a horizon and the share of a shock that is left.

    Analyses by release 0.1 have only the fields down to `breaks`, and 0.2 gave no `d_by_label`.
    """

    label: str
    frequency: str
    coverage: float
    reasons: Sequence[str]
    d: float | None
    interval: tuple[float, float] | None
    breaks: Sequence[Row] = ()
    probabilities: Mapping[str, float] = field(default_factory=dict)
    mean: str | None = None
    mean_probabilities: Mapping[str, float] = field(default_factory=dict)
    d_mass: float | None = None
    d_by_label: Mapping[str, Sequence[float]] = field(default_factory=dict)
    seasonal: bool = False
    overlap: int = 1
    direction: str | None = None
    mean_path: Sequence[tuple[int, float]] = ()
    regimes: Mapping[str, Sequence[float]] | None = None
    response: Sequence[tuple[int, float]] = ()

    @property
    def ranked(self) -> list[str]:
        """The labels, the most probable first."""
        return sorted(self.probabilities, key=lambda label: -self.probabilities[label])

    @property
    def leader(self) -> str:
        return next(iter(self.ranked), self.label)

    @property
    def leading_d(self) -> float | None:
        """The d to quote: its median if the leading label is true."""
        if self.direction and self.leader == "persistence_change":
            return float(self.direction == "to_i1")
        if self.leader in self.d_by_label:
            return self.d_by_label[self.leader][0]
        return 0.0 if self.probabilities and self.leader in SHORT else self.d

    @property
    def walks(self) -> bool:
        """With a unit root, a slope is a drift and a shift is a jump."""
        return self.leader == "unit_root" and not self.regimes

    @property
    def wanders(self) -> bool:
        """Whether the series strays too far from its mean for the level to be known."""
        if self.direction or self.regimes:
            return False
        return self.walks or (bool(self.probabilities) and (self.leading_d or 0) >= NONSTATIONARY)

    @property
    def drift_wanders(self) -> bool:
        """Then the changes stray too far from their mean, and a fitted slope is only the first."""
        is_high = (self.leading_d or 0) >= 1 + NONSTATIONARY
        return self.walks and is_high and self.mean in ("constant", "trend")

    @property
    def per_year(self) -> int:
        """Observations in a year; 0 without a frequency."""
        if self.frequency == DAILY.name:
            # Daily data have 252 or 365. The response ends at five years, so it tells which.
            return int(self.response[-1][0]) // YEARS if self.response else 0
        return frequency_named(self.frequency).per_year

    @property
    def coverage_text(self) -> str:
        return f"{100 * self.coverage:g}%"

    def when(self, row: Row, day: str = "date", position: str = "position") -> str:
        if row[day]:
            return period_label(row[day], self.frequency)
        return f"observation {row[position]}"

    def date_interval(self, row: Row) -> str:
        first, last = (self.when(row, end, f"{end}_position") for end in ("lower", "upper"))
        if first == last:
            return f"{first} only"
        if row["lower"]:
            return f"{first} to {last}"
        return "{lower_position} to {upper_position}".format(**row)

    @property
    def marks(self) -> Marks:
        if self.regimes:
            # The line's own steps show the switches, which are too many to mark.
            return Marks(self.mean_path, "likelier of the two levels")
        uprights: list[tuple[str, Sequence[int]]] = []
        for row in self.breaks:
            uprights.append(("change" if self.direction else "break", [row["position"]]))
            if row["lower_position"] != row["upper_position"]:
                ends = row["lower_position"], row["upper_position"]
                uprights.append((f"{self.coverage_text} interval", ends))
        return Marks(() if self.wanders else self.mean_path, uprights=uprights)


def response_horizons(per_year: int) -> list[int]:
    """Where they are thinned, they are densest at the start, where a response moves fastest."""
    last = max(YEARS * per_year, LEAST_HORIZON) if per_year else UNDATED_HORIZON
    if last < RESPONSE_POINTS:
        return list(range(last + 1))
    steps = np.arange(RESPONSE_POINTS)
    thinned = steps + np.round((last - steps[-1]) * (steps / steps[-1]) ** 3).astype(int)
    return sorted({*thinned.tolist(), per_year})


def break_rows(
    sample: Sample,
    located: Sequence[tuple[int, tuple[int, int]]],
    mean: str | None,
    mean_path: Sequence[tuple[int, float]],
    direction: str | None,
) -> Iterator[Row]:
    """A row for each position and its interval, as it is stored.

    `before` and `after` are the levels on either side of a break, or the slopes around a kink.
    """
    kind = "persistence" if direction else _BREAK_KINDS.get(str(mean), "level")
    for position, (lower, upper) in located:
        before = after = None
        if not direction:
            around = np.interp([position - 1, position, position + 1], *np.transpose(mean_path))
            before, after = (np.diff(around) if kind == "trend" else around[1:]).tolist()
        days = (day.date() for day in sample.dates_at((position, lower, upper)))
        yield {
            "position": position,
            **dict(zip_longest(("date", "lower", "upper"), days)),
            "lower_position": lower,
            "upper_position": upper,
            "before": before,
            "after": after,
            "details": {"kind": kind, "direction": direction},
        }
