"""How often a series is observed."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fracstat.arrays import Ints

from .interfaces import Series


@dataclass(frozen=True)
class Frequency:
    """`months` is the length of a period that is a whole number of months, else 0."""

    name: str
    per_year: int = 0
    months: int = 0

    def ordinals(self, index: "pd.Index[int] | pd.DatetimeIndex") -> Ints:
        """Period numbers: consecutive observations differ by one."""
        if self == UNDATED:
            return np.asarray(index, dtype=np.int64)
        if self.months:
            return _count(index, "M") // self.months
        days = _count(index, "D")
        if self != WEEKLY:
            return days
        # A holiday moves a weekly date by a day or two, so round to the usual weekday.
        return np.asarray((days - np.bincount(days % 7).argmax() + 3) // 7)


UNDATED, IRREGULAR = Frequency("undated"), Frequency("irregular")
DAILY, EVERY_DAY = Frequency("daily", 252), Frequency("daily", 365)
WEEKLY = Frequency("weekly", 52)
BY_MONTHS = (
    Frequency("monthly", 12, 1),
    Frequency("quarterly", 4, 3),
    Frequency("half-yearly", 2, 6),
    Frequency("yearly", 1, 12),
)


def is_dated(series: Series) -> bool:
    return isinstance(series.index, pd.DatetimeIndex)


def label_of(moment: Hashable) -> str:
    return moment.date().isoformat() if isinstance(moment, pd.Timestamp) else f"position {moment}"


def frequency_of(series: Series) -> Frequency:
    """Judged by the usual step between values, so that gaps do not hide it."""
    if not is_dated(series):
        return UNDATED
    index = series.dropna().index
    if len(index) < 2:
        return IRREGULAR
    days = _count(index, "D")
    step = np.quantile(np.diff(days), 0.3)
    if step <= 3:
        every_weekday = np.bincount(days % 7, minlength=7).min() > 0.1 * len(days)
        return EVERY_DAY if every_weekday else DAILY
    for frequency in (WEEKLY, *BY_MONTHS):
        if abs(step * frequency.per_year / 365 - 1) < 0.15:
            regular = np.diff(frequency.ordinals(index)).min() >= 1
            return frequency if regular else IRREGULAR
    return IRREGULAR


def _count(index: "pd.Index[int] | pd.DatetimeIndex", unit: str) -> Ints:
    return np.asarray(index.to_numpy().astype(f"datetime64[{unit}]").astype(np.int64))
