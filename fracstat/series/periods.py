"""How often a series is observed, and its dates written as its periods."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..numerics.arrays import Ints


@dataclass(frozen=True)
class Frequency:
    """``per_year`` is 0 where it is unknown.

    ``months`` is the length of a period that is a whole number of months, else 0.
    """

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
    Frequency("two-monthly", 6, 2),
    Frequency("quarterly", 4, 3),
    Frequency("four-monthly", 3, 4),
    Frequency("half-yearly", 2, 6),
    Frequency("yearly", 1, 12),
)
_PERIODS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "half-yearly": "half-year",
    "yearly": "year",
}


def frequency_of_dates(dates: pd.DatetimeIndex | None) -> Frequency:
    """Judged by the usual step between dates, so that gaps do not hide it."""
    if dates is None:
        return UNDATED
    if len(dates) < 2:
        return IRREGULAR
    days = _count(dates, "D")
    step = np.quantile(np.diff(days), 0.3)
    if step < 1:
        return IRREGULAR
    if step <= 3:
        every_weekday = np.bincount(days % 7, minlength=7).min() > 0.1 * len(days)
        return EVERY_DAY if every_weekday else DAILY
    for frequency in (WEEKLY, *BY_MONTHS):
        if abs(step * frequency.per_year / 365 - 1) < 0.15:
            regular = np.diff(frequency.ordinals(dates)).min() >= 1
            return frequency if regular else IRREGULAR
    return IRREGULAR


def period_label(day: datetime.date, frequency: str) -> str:
    """1981-09, 1980Q3, 1980H2 or 1898; the day itself for any other frequency."""
    match frequency:
        case "monthly" | "two-monthly" | "four-monthly":
            return f"{day.year:04}-{day.month:02}"
        case "quarterly":
            return f"{day.year}Q{(day.month + 2) // 3}"
        case "half-yearly":
            return f"{day.year}H{(day.month + 5) // 6}"
        case "yearly":
            return str(day.year)
    return f"{day.year:04}-{day.month:02}-{day.day:02}"


def period_of(frequency: str) -> str:
    """The noun for one step ahead."""
    return _PERIODS.get(frequency, "period")


def describe_observation(position: int, day: datetime.date | None) -> str:
    """Where the frequency is not known."""
    return f"observation {position}" + (f" ({period_label(day, IRREGULAR.name)})" if day else "")


def describe_span(nobs: int, frequency: str, ends: Sequence[datetime.date]) -> str:
    """Such as "100 yearly observations, 1871 to 1970". An undated sample has no `ends`."""
    if not ends:
        return f"{nobs} observations without dates"
    first, last = (period_label(day, frequency) for day in ends)
    return f"{nobs} {frequency} observations, {first} to {last}"


class Dates(tuple[pd.Timestamp, ...]):
    """Some of a series' dates. They remember its frequency, which a few dates cannot show."""

    frequency: str

    def __new__(cls, dates: Iterable[pd.Timestamp], frequency: str = IRREGULAR.name) -> "Dates":
        made = super().__new__(cls, dates)
        made.frequency = frequency
        return made


def period_labels(dates: tuple[pd.Timestamp, ...]) -> list[str]:
    """The dates of ``Sample.dates_at`` as periods; any others as days."""
    frequency = dates.frequency if isinstance(dates, Dates) else IRREGULAR.name
    return [period_label(day, frequency) for day in dates]


def _count(index: "pd.Index[int] | pd.DatetimeIndex", unit: str) -> Ints:
    return np.asarray(index.to_numpy().astype(f"datetime64[{unit}]").astype(np.int64))
