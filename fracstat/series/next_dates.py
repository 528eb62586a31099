"""The labels that follow a series' last observation."""

from typing import Any

import numpy as np
import pandas as pd

from .periods import DAILY, EVERY_DAY, WEEKLY, frequency_of_dates

# A calendar is judged on this many of the latest dates, since conventions change.
RECENT = 260
MONTH_ANCHORS = (
    pd.offsets.MonthBegin,
    pd.offsets.MonthEnd,
    pd.offsets.BusinessMonthBegin,
    pd.offsets.BusinessMonthEnd,
)


def next_labels(
    index: "pd.Index[Any] | None", dates: pd.DatetimeIndex | None, nobs: int, horizon: int
) -> "pd.Index[Any]":
    """Periods or dates like the series' own; else its row numbers continued, or positions."""
    steps = np.arange(1, horizon + 1)
    if dates is not None and (future := next_dates(dates, horizon)) is not None:
        if isinstance(index, pd.PeriodIndex):
            return future.to_period(index.freqstr).rename("date")
        if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
            gaps = (index[1:] - index[:-1]).unique()
            # Hours run on through a change of the clocks; days keep their time of day.
            if len(gaps) == 1 and gaps[0] < pd.Timedelta(days=1):
                return pd.date_range(index[-1], periods=horizon + 1, freq=gaps[0], name="date")[1:]
            summer = np.ones(horizon, dtype=bool)
            future = future.tz_localize(index.tz, ambiguous=summer, nonexistent="shift_forward")
        return future.rename("date")
    if dates is None and index is not None and index.dtype.kind in "iu":
        strides = np.unique(np.diff(index.to_numpy(np.int64)))
        if len(strides) == 1 and strides[0] > 0:
            return pd.Index(int(index[-1]) + strides[0] * steps, name=index.name or "position")
    return pd.RangeIndex(nobs, nobs + horizon, name="position")


def next_dates(dates: pd.DatetimeIndex, horizon: int) -> pd.DatetimeIndex | None:
    """None if the dates follow no calendar. Future holidays are not known."""
    dates = dates[-RECENT:]
    frequency, last, steps = frequency_of_dates(dates), dates[-1], range(1, horizon + 1)
    gaps = (dates[1:] - dates[:-1]).unique()
    # Four-weekly dates pass for monthly, so an even step comes first.
    if len(gaps) == 1:
        return pd.DatetimeIndex([last + step * gaps[0] for step in steps])
    if frequency.months:
        return _next_months(dates, frequency.months, horizon)
    weekdays = np.bincount(dates.day_of_week, minlength=7)
    if frequency == WEEKLY:
        shift = (int(weekdays.argmax()) - last.day_of_week + 3) % 7 - 3
        return pd.DatetimeIndex([last + pd.Timedelta(days=shift + 7 * step) for step in steps])
    if frequency in (DAILY, EVERY_DAY):
        days = pd.date_range(last, periods=7 * horizon + 1)[1:]
        return pd.DatetimeIndex(days[weekdays[days.day_of_week] > weekdays.max() / 2][:horizon])
    rule = dates.freq
    return None if rule is None else pd.date_range(last, periods=horizon + 1, freq=rule)[1:]


def _next_months(dates: pd.DatetimeIndex, months: int, horizon: int) -> pd.DatetimeIndex:
    """On the day of the month that most dates keep: its start, its end or a number."""
    last = dates[-1]
    first = last.replace(day=1)
    firsts = pd.date_range(first, periods=horizon + 1, freq=pd.offsets.MonthBegin(months))[1:]
    days = np.bincount(dates.day)
    if len(days) == 2:
        return pd.DatetimeIndex(firsts.to_numpy())
    matches = [sum(map(anchor().is_on_offset, dates)) for anchor in MONTH_ANCHORS]
    if max(matches) >= days.max():
        anchor = MONTH_ANCHORS[int(np.argmax(matches))]()
        return pd.DatetimeIndex([anchor.rollforward(first) for first in firsts])
    day = int(days.argmax())
    return pd.DatetimeIndex([first.replace(day=min(day, first.days_in_month)) for first in firsts])
