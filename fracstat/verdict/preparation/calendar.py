"""The season of each observation: its month, quarter, half-year or weekday."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Ints
from ...series.next_dates import next_dates
from ...series.periods import Frequency
from ...series.sample import Sample


@dataclass(frozen=True, eq=False)
class Calendar:
    dates: pd.DatetimeIndex
    frequency: Frequency

    @classmethod
    def of(cls, sample: Sample) -> "Calendar | None":
        return None if sample.dates is None else cls(sample.dates, sample.frequency)

    @property
    def has_seasons(self) -> bool:
        listed = self.frequency.name == "daily" or self.frequency.per_year in (2, 4, 12)
        return listed and len(self.kinds) > 1

    @cached_property
    def seasons(self) -> Ints:
        return self._of(self.dates)

    @cached_property
    def kinds(self) -> Ints:
        return np.unique(self.seasons)

    def at(self, times: Ints) -> Ints:
        """The seasons of these observations, counted from 0 and on beyond the sample."""
        beyond = int(times.max()) + 1 - len(self.dates)
        if beyond <= 0:
            return self.seasons[times]
        future = None if self.frequency.months else next_dates(self.dates, beyond)
        if future is not None:
            return np.append(self.seasons, self._of(future))[times]
        turns = np.searchsorted(self.kinds, self.seasons[-1]) + np.arange(1, beyond + 1)
        return np.append(self.seasons, self.kinds[turns % len(self.kinds)])[times]

    def dummies(self, times: Ints) -> Floats:
        """One for each season but the first, with a mean of zero over the sample."""
        shares = (self.seasons[:, None] == self.kinds[1:]).mean(axis=0)
        return np.asarray((self.at(times)[:, None] == self.kinds[1:]) - shares)

    def _of(self, dates: pd.DatetimeIndex) -> Ints:
        if not self.frequency.months:
            return np.asarray(dates.day_of_week, dtype=np.int64)
        return np.asarray((dates.month - 1) // self.frequency.months, dtype=np.int64)
