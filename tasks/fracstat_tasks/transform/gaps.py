"""Missing values: trimmed at the ends, and inside filled, dropped or refused."""

import numpy as np
import pandas as pd

from fracstat import InputError
from fracstat.series.calendars import frequency_of, label_of
from fracstat.series.date_notes import LONGEST_CLOSURE
from fracstat.series.periods import EVERY_DAY, IRREGULAR, UNDATED, WEEKLY, Frequency
from fracstat.series.plurals import counted

from ..interfaces import Series

LONGEST_FILLED = 2
LONGEST_HOLIDAY = 10
REMEDY = "choose --gaps interpolate or --gaps drop, or cut the sample with --start or --end"
MOSTLY_ABSENT = (
    "most periods have no value, so check how the dates were read, or cut the sample with "
    "--start or --end; --gaps drop joins what there is"
)


def close_gaps(series: Series, policy: str, notes: list[str]) -> Series:
    """Fill before any transform: differencing across a hole passes two periods off as one."""
    present = series.dropna()
    frequency = frequency_of(present)
    if (
        frequency == IRREGULAR
        and len(present) > 10
        and frequency_of(present.iloc[:-1]) != IRREGULAR
    ):
        # Price downloads end with today's quote, inside the last period.
        notes.append(f"Dropped {label_of(present.index[-1])}, a second value in its period.")
        return close_gaps(present.iloc[:-1], policy, notes)
    if frequency == IRREGULAR:
        if policy == "error":
            raise InputError("The dates follow no calendar, so gaps cannot be ruled out.")
        notes.append("The dates follow no calendar; observations are taken as evenly spaced.")
        return present
    if frequency.name == "daily":
        return _close_daily(present, frequency, policy, notes)
    ordinals = frequency.ordinals(present.index)
    lengths = np.diff(ordinals) - 1
    if not lengths.any():
        return present
    every = np.arange(ordinals[0], ordinals[-1] + 1)
    index = _full_index(present, frequency, every - ordinals[0], ordinals - ordinals[0])
    missing = ~np.isin(every, ordinals)
    limit = {"auto": LONGEST_FILLED, "error": 0}.get(policy, np.inf)
    if lengths.max() > limit:
        hole = int(np.argmax(lengths > limit))
        first = ordinals[hole] - ordinals[0] + 1
        start, end = (label_of(index[i], frequency) for i in (first, first + lengths[hole] - 1))
        remedy = MOSTLY_ABSENT if lengths.sum() > len(present) else REMEDY
        if start == end:
            raise InputError(f"1 value is missing at {start}; {remedy}.")
        raise InputError(f"{lengths[hole]} values are missing from {start} to {end}; {remedy}.")
    notes.append(_describe(policy, [label_of(moment, frequency) for moment in index[missing]]))
    if policy == "drop":
        return present
    return pd.Series(np.interp(every, ordinals, present.to_numpy()), index)


def _full_index(
    present: Series, frequency: Frequency, every: np.ndarray, known: np.ndarray
) -> pd.Index:
    first = present.index[0]
    if frequency == UNDATED:
        return pd.RangeIndex(first, first + len(every))
    if frequency == WEEKLY:
        dates = np.datetime64(first, "D") + 7 * every
    else:
        months = np.datetime64(first, "M") + frequency.months * every
        month_ends = (months + 1).astype("datetime64[D]") - 1
        day = 31 if first.day >= 26 else first.day
        dates = np.minimum(months.astype("datetime64[D]") + (day - 1), month_ends)
    dates[known] = present.index.to_numpy()
    return pd.DatetimeIndex(dates.astype("datetime64[s]"))


def _close_daily(present: Series, frequency: Frequency, policy: str, notes: list[str]) -> Series:
    days = frequency.ordinals(present.index)
    steps = np.diff(days)
    longest = int(steps.argmax())
    absent_days = steps[steps > LONGEST_HOLIDAY].sum() * frequency.per_year / 365
    remedy = MOSTLY_ABSENT if absent_days > len(present) else REMEDY
    sparse = np.convolve(steps >= 6, np.ones(5), "valid") == 5
    if sparse.any() and policy in ("auto", "error"):
        first, last = (label_of(present.index[i]) for i in np.flatnonzero(sparse)[[0, -1]] + (0, 5))
        raise InputError(f"The data are not daily from {first} to {last}; {remedy}.")
    holiday = 1 if frequency == EVERY_DAY else LONGEST_HOLIDAY
    if steps[longest] <= holiday:
        return present
    before, after = (label_of(moment) for moment in present.index[longest : longest + 2])
    hole = f"There are no data between {before} and {after}"
    if policy == "error" or (policy == "auto" and steps[longest] > LONGEST_CLOSURE):
        raise InputError(f"{hole}; {remedy}.")
    if policy != "interpolate":
        notes.append(f"{hole}; the days on either side are taken as consecutive.")
        return present
    absent = np.concatenate(
        [np.arange(days[i] + 1, days[i + 1]) for i in np.flatnonzero(steps > holiday)]
    )
    if frequency != EVERY_DAY:
        absent = absent[np.is_busday(absent.astype("datetime64[D]"))]
    dates = pd.DatetimeIndex(absent.astype("datetime64[D]").astype("datetime64[s]"))
    notes.append(_describe(policy, [label_of(moment) for moment in dates]))
    filled = pd.Series(np.interp(absent, days, present.to_numpy()), dates)
    return present.combine_first(filled)


def _describe(policy: str, labels: list[str]) -> str:
    shown = ", ".join(labels[:6]) + (f" … {labels[-1]}" if len(labels) > 6 else "")
    missing = counted(len(labels), "missing value")
    if policy == "drop":
        return f"Dropped {missing} and joined the neighbours: {shown}."
    return f"Interpolated {missing}: {shown}."
