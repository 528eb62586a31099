"""From a column of date shapes to dates: day and month order, and the century."""

import re
from datetime import date

import numpy as np
import pandas as pd

from fracstat import InputError

from .date_shapes import Shape

# Where the year, the month and the day stand.
_ORDERS = {"month-first": [2, 0, 1], "day-first": [2, 1, 0], "year-first": [0, 1, 2]}


def resolve_dates(
    shapes: list[Shape], texts: list[str], lines: list[int], order: str | None, notes: list[str]
) -> pd.DatetimeIndex:
    fields = np.array([shape.fields for shape in shapes])
    # 1990:4 is a quarter if the count then starts again, as in EViews and gretl.
    if len(set(fields[:, 0])) > 1 and all(
        re.fullmatch(r"\d{4}[:/ -][1-4]", text) for text in texts
    ):
        fields[:, 1] = 3 * fields[:, 1] - 2
    unordered = np.array([shape.unordered for shape in shapes])
    short = np.array([shape.short_year for shape in shapes])
    names = [order] if order else list(_ORDERS)[: 3 if (short & unordered).any() else 2]
    readings = {
        name: _read(np.where(unordered[:, None], fields[:, _ORDERS[name]], fields), short)
        for name in (names if unordered.any() else names[:1])
    }
    valid = {name: days for name, days in readings.items() if not np.isnat(days).any()}
    if not valid:
        row = int(np.isnat(min(readings.values(), key=lambda days: np.isnat(days).sum())).argmax())
        how = f" when read {order}" if order else " in the order of the other rows"
        raise InputError(
            f"Line {lines[row]} has {texts[row]!r}, which is no date{how * bool(unordered[row])}."
        )
    best, *rivals = sorted(valid, key=lambda name: _unevenness(valid[name]))
    for rival in rivals:
        differs = valid[rival] != valid[best]
        if differs.any() and _unevenness(valid[rival]) < 2.5 * _unevenness(valid[best]):
            row = int(differs.argmax())
            raise InputError(
                f"{texts[row]!r} on line {lines[row]} may be {valid[best][row]} or "
                f"{valid[rival][row]}; say which with --date-order {best} or {rival}."
            )
    days = valid[best]
    if short.any():
        notes.append(f"Years have two digits; read the dates as {days.min()} to {days.max()}.")
    return pd.DatetimeIndex(days.astype("datetime64[s]"))


def _read(fields: np.ndarray, short: np.ndarray) -> np.ndarray:
    """NaT where the fields make no date."""
    years, months, days = fields.T
    if short.any():
        years = np.where(short, _centuries(years % 100), years)
    starts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = starts.astype("datetime64[D]") + (days - 1)
    real = (years >= 1) & (months >= 1) & (months <= 12) & (dates.astype("datetime64[M]") == starts)
    return np.where(real, dates, np.datetime64("NaT", "D"))


def _centuries(years: np.ndarray) -> np.ndarray:
    """Follow the rows across 99 to 00, then place the newest year as near today as it can be."""
    running = np.unwrap(years, period=100).astype(np.int64)
    latest = date.today().year + 10
    return np.asarray(running + (latest - running.max()) // 100 * 100)


def _unevenness(days: np.ndarray) -> float:
    """The longest step over the usual one, and worse if the rows then jump back and forth."""
    steps = np.diff(np.unique(days)).astype(float)
    if not len(steps):
        return 1.0
    moves = np.diff(days).astype(float)
    reversals = min((moves > 0).sum(), (moves < 0).sum())
    return float(steps.max() / np.median(steps) * (3 if reversals else 1))
