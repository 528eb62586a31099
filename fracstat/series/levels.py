"""A MultiIndex: the parts of one series' dates, or else a panel, which is refused."""

import calendar
import re
from typing import Any

import numpy as np
import pandas as pd

from ..checks import InputError

_MONTHS = {name.casefold()[:3]: month for month, name in enumerate(calendar.month_abbr) if name}
_WITHIN = re.compile(r"(?i)month|quarter|qtr|half|semester|period|week|day|hour|minute|time")
_UNIT = re.compile(r"(?i)(^|[\W_])(id|i|no)$|firm|country|state|region|unit|entity|group|sector")


def flattened(index: pd.MultiIndex) -> "pd.Index[Any] | None":
    """The index of the one series that it labels; None if that has an order but no dates."""
    every = [index.get_level_values(level) for level in range(index.nlevels)]
    levels = [level for level in every if level.nunique() > 1]
    if len(levels) < 2:
        return levels[0] if levels else None
    for level in levels:
        # Pieces joined under keys, or dates beside their decade.
        ordered = level.is_monotonic_increasing or level.is_monotonic_decreasing
        if ordered and level.is_unique and (_holds_dates(level) or _holds_years(level)):
            return level
    if index.is_unique:
        for i, years in enumerate(levels):
            parts = levels[:i] + levels[i + 1 :]
            if _holds_years(years) and (dates := _from_parts(years, parts)) is not None:
                return dates
        if _count_time(levels) and index.is_monotonic_increasing:
            return None
    names = ", ".join(str(level.name or f"level {i}") for i, level in enumerate(every))
    raise InputError(
        f"The index ({names}) stacks several series, as a panel does; pass one of them, as with "
        "y.xs(key, level=...), or give one series a plain index of dates."
    )


def _holds_dates(level: "pd.Index[Any]") -> bool:
    return level.inferred_type in ("datetime64", "datetime", "date", "period") or (
        level.inferred_type == "string" and bool(level.str.match(r"\d{4}\W?[QM]?\d").all())
    )


def _numbers(level: "pd.Index[Any]") -> np.ndarray:
    """NaN for what is no number. Names of months and Q1 to Q4 count as theirs."""
    texts = pd.Series(level.astype(str)).str.casefold()
    numbers = pd.to_numeric(texts.str.replace(r"^[qmh](?=\d)", "", regex=True), errors="coerce")
    return np.asarray(numbers.fillna(texts.str[:3].map(_MONTHS)), dtype=float)


def _holds_years(level: "pd.Index[Any]") -> bool:
    numbers = _numbers(level.unique())
    return bool(((numbers >= 1000) & (numbers < 2300) & (numbers % 1 == 0)).all())


def _from_parts(years: "pd.Index[Any]", parts: "list[pd.Index[Any]]") -> pd.DatetimeIndex | None:
    """Years with months, quarters or half-years, or with months and days."""
    if len(parts) > 2 or any(_UNIT.search(str(part.name)) for part in parts):
        return None
    periods, *days = map(_numbers, parts)
    seen, name = set(periods), str(parts[0].name)
    if not seen <= set(range(1, 13)):
        return None
    if re.search("(?i)month", name) or len(seen) == 12 or days:
        length = 1
    elif seen == {1, 2, 3, 4} or (seen == {1, 2} and _WITHIN.search(name)):
        length = 12 // len(seen)
    elif seen in ({3, 6, 9, 12}, {1, 4, 7, 10}):
        length = 1
    else:
        return None
    if days and not (set(days[0]) <= set(range(1, 32)) and days[0].max() >= 28):
        return None
    months = (12 * (_numbers(years) - 1970) + length * (periods - 1)).astype(int)
    dates = months.astype("datetime64[M]").astype("datetime64[D]")
    return pd.DatetimeIndex(
        (dates + (days[0].astype(int) - 1 if days else 0)).astype("datetime64[s]")
    )


def _count_time(levels: "list[pd.Index[Any]]") -> bool:
    """Such as years and weeks, or days and hours."""
    outer, *inner = levels
    timed = _holds_dates(outer) or _holds_years(outer)
    if not (
        timed or re.search("(?i)year|date", str(outer.name)) or _WITHIN.search(str(outer.name))
    ):
        return False
    return all(
        _WITHIN.search(str(level.name))
        or (
            not _UNIT.search(str(level.name))
            and level.nunique() in (52, 53, 365, 366)
            and level.dtype.kind in "iu"
        )
        for level in inner
    )
