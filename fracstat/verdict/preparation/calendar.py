"""The season of each observation: its month, quarter, half-year or weekday."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Ints
from ...series.next_dates import next_dates
from ...series.periods import Frequency
from ...series.sample import Sample

DAYS_A_YEAR = 365.2425


@dataclass(frozen=True, eq=False)
class Calendar:
    dates: pd.DatetimeIndex
    frequency: Frequency

    @classmethod
    def of(cls, sample: Sample) -> "Calendar | None":
        return None if sample.dates is None else cls(sample.dates, sample.frequency)

    @property
    def has_seasons(self) -> bool:
        listed = self.frequency.name == "daily" or 0 < self.frequency.months < 12
        return listed and len(self.kinds) > 1

    @property
    def length(self) -> int:
        """The number of seasons, if they come strictly by turns; otherwise 0."""
        return self.frequency.per_year if self.frequency.months else 0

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

    def years(self, times: Ints) -> Floats:
        """From the first observation to these, counted likewise."""
        beyond = int(times.max()) + 1 - len(self.dates)
        future = next_dates(self.dates, beyond) if beyond > 0 else None
        dates = self.dates if future is None else self.dates.append(future)
        years = (dates.to_numpy() - dates.to_numpy()[0]) / np.timedelta64(1, "D") / DAYS_A_YEAR
        # Dates that follow no calendar go on at their usual pace.
        known = np.minimum(times, len(years) - 1)
        return np.asarray(years[known] + (times - known) / self.frequency.per_year)

    def dummies(self, times: Ints) -> Floats:
        """One for each season but the first, with a mean of zero over the sample."""
        shares = (self.seasons[:, None] == self.kinds[1:]).mean(axis=0)
        return np.asarray((self.at(times)[:, None] == self.kinds[1:]) - shares)

    def _of(self, dates: pd.DatetimeIndex) -> Ints:
        if not self.frequency.months:
            return np.asarray(dates.day_of_week, dtype=np.int64)
        return np.asarray((dates.month - 1) // self.frequency.months, dtype=np.int64)


@dataclass(frozen=True)
class Rotation:
    """Seasons that only the values reveal: `length` of them, by turns."""

    length: int
    nobs: int

    @property
    def seasons(self) -> Ints:
        return self.at(np.arange(self.nobs))

    def at(self, times: Ints) -> Ints:
        return times % self.length

    def dummies(self, times: Ints) -> Floats:
        return np.eye(self.length)[self.at(times), 1:] - 1 / self.length


Seasons: TypeAlias = Calendar | Rotation
