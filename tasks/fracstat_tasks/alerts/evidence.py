"""What one look found: a series' data, or why there are none."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fracstat import InputError, Result, diagnose
from fracstat.battery.members import METHODS_VERSION
from fracstat.numerics.arrays import Floats
from fracstat.series.sample import MIN_NOBS, Sample, as_sample
from fracstat.surprise.latest_values import Surprises

from ..identity import Identity
from ..interfaces import Fetched
from ..spec import SeriesSpec
from ..transform.prepare import prepare
from ..transform.units import units_in_words
from .reading import Reading

# In the usual move, a move counts for no more than this quantile of them. The largest three
# are always capped, since a policy rate moves seldom and a typo makes two moves.
LARGEST_USUAL = 0.95


class Data:
    """A series as one look has it, and the statistics of its first so many values.

    `surprises` may come from the look before, whose last verdict it keeps.
    """

    def __init__(
        self, spec: SeriesSpec, raw: tuple[Fetched, ...], surprises: Surprises | None = None
    ) -> None:
        prepared = prepare(spec, raw)
        self.raw, self.values, self.settings = raw, prepared.values, prepared.settings(spec)
        # With the overlap that the source's units gave.
        self.spec = spec.model_copy(update={"overlap": self.settings.overlap})
        self.identity, self.units = Identity.of(self.spec), units_in_words(spec, raw)
        self.surprises = surprises or Surprises(self.settings)
        self._tested: dict[int, Result | None] = {}

    @cached_property
    def sample(self) -> Sample:
        return as_sample(self.values)

    def reading(self, count: int) -> Reading:
        values = self.values.iloc[:count]
        return Reading.of_verdict(diagnose(values, self.settings), values)

    def surprise(self, count: int) -> Result | None:
        """None if the values before the window can have no verdict."""
        if count < MIN_NOBS:
            return None
        if count not in self._tested:
            try:
                self._tested[count] = self.surprises.test(self.sample.between(0, count))
            except InputError:
                self._tested[count] = None
        return self._tested[count]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A look that worked. Without a `reading` of its verdict, one is made if it is needed.

    `earlier` has the data of the state's looks by their numbers, and `damage` says why one is
    missing. A look at the past has no `today`.
    """

    data: Data
    analysis_id: str
    earlier: Mapping[int, Data]
    snapshots: tuple[str, ...] = ()
    reading: Reading | None = None
    damage: str | None = None
    today: date | None = None
    methods: int = METHODS_VERSION


@dataclass(frozen=True)
class Failure:
    """A look that did not. `service` names the one that is down."""

    spec: SeriesSpec
    error: str
    service: str | None = None


def usual_move(values: Floats) -> float:
    """The mean size of a change from one value to the next, hardly raised by a typo or a crash."""
    sizes = np.abs(np.diff(values))
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return 1.0
    cap = np.sort(sizes)[max(min(int(LARGEST_USUAL * (len(sizes) - 1)), len(sizes) - 4), 0)]
    return float(np.minimum(sizes, cap).mean())
