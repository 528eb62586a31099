"""How often a series is observed, and its dates written as its periods."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..numerics.arrays import Ints


@dataclass(frozen=True)
class Frequency:
    """A calendar, with everything that depends on it.

    ``per_year`` is 0 where it is unknown. ``months`` is the length of a period that is a whole
    number of months, else 0. ``period`` is the noun for one step.

    A stored forecast goes ``horizon`` periods ahead, and a short table of it shows the
    ``milestones`` and the last. The surprise test judges the last ``window`` values, and the
    monitor alerts at a p-value of ``alert_level``: false alerts count by the year, so the more
    often a series is observed, the more each value must show.

    A source is stale once its last value is ``stale_after`` days old. A period is dated by its
    first day, and its successor is published well after that one ends.
    """

    name: str
    per_year: int
    months: int
    period: str
    horizon: int
    milestones: tuple[int, ...]
    window: int
    alert_level: float
    stale_after: int | None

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


# fmt: off
# Daily forecasts cover about a month, since a daily backfill stores so many rows for every day.
#             name        a year months period       horizon, milestones window level  stale
UNDATED, IRREGULAR, DAILY, EVERY_DAY, WEEKLY, *BY_MONTHS = _ALL = (
    Frequency("undated",       0,  0,   "period",    12, (1, 3, 6, 12),  12,    0.015,  None),
    Frequency("irregular",     0,  0,   "period",    12, (1, 3, 6, 12),  12,    0.015,  None),
    Frequency("daily",       252,  0,   "day",       20, (1, 2, 5, 10),  21,    0.0002,   10),
    Frequency("daily",       365,  0,   "day",       20, (1, 2, 5, 10),  21,    0.0002,   10),
    Frequency("weekly",       52,  0,   "week",      26, (1, 2, 4, 13),  13,    0.002,    28),
    Frequency("monthly",      12,  1,   "month",     24, (1, 3, 6, 12),  12,    0.015,   125),
    Frequency("two-monthly",   6,  2,   "period",    12, (1, 3, 6, 12),   6,    0.03,    200),
    Frequency("quarterly",     4,  3,   "quarter",    8, (1, 2, 4),       4,    0.04,    280),
    Frequency("four-monthly",  3,  4,   "period",    12, (1, 3, 6, 12),   3,    0.04,    370),
    Frequency("half-yearly",   2,  6,   "half-year",  6, (1, 2, 4),       3,    0.04,    550),
    Frequency("yearly",        1, 12,   "year",       5, (1, 2, 3, 4),    3,    0.04,   1100),
)
# fmt: on


def frequency_named(name: str) -> Frequency:
    """As a stored row names it. The two daily calendars differ only in `per_year`."""
    return next(frequency for frequency in _ALL if frequency.name == name)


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
    return frequency_named(frequency).period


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
