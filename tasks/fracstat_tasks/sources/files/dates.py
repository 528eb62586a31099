"""From a column of date shapes to dates: day and month order, and the century."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from fracstat import InputError

from .cells import is_number
from .date_shapes import DAY, GRAINS, MONTH, QUARTER, Shape
from .table import Dates

# 1990:4 is a quarter if the count then starts again, as in EViews and gretl.
_COUNTED_QUARTER = re.compile(r"\d{4}([:/ -]|[:. ]0)[1-4]")
# Where the year, the month and the day stand.
_ORDERS = {"month-first": [2, 0, 1], "day-first": [2, 1, 0], "year-first": [0, 1, 2]}


def finest(
    shapes: Sequence[Shape],
    rows: Sequence[int],
    notes: list[str],
    present: Sequence[int] = (),
    strict: bool = True,
) -> Sequence[int]:
    """Statistical offices stack years, quarters and months. `present` are the rows with a value."""
    counts = Counter(shapes[row].grain for row in rows)
    kinds = sorted(counts)
    # A lone month among days is a slip of the pen, which the calendar's checks will judge.
    if len(kinds) == 1 or kinds == [DAY, MONTH]:
        return rows
    kept = min((shapes[row].grain for row in present), default=kinds[0])
    if strict and counts[kept] < max(counts[kind] for kind in kinds if kind >= kept):
        raise InputError(f"Its dates mix {' and '.join(GRAINS[k] for k in kinds)}; keep one kind.")
    # A year that only heads its months is no series.
    if len({shapes[row].grain for row in present}) > 1 or kept != kinds[0]:
        stacked = ", ".join(GRAINS[kind] for kind in kinds)
        notes.append(f"The file stacks {stacked}; read the {GRAINS[kept]}.")
    return [row for row in rows if shapes[row].grain == kept]


def counted_quarters(shapes: Sequence[Shape], texts: Sequence[str]) -> list[Shape] | None:
    """The shapes as quarters, if their "months" only count to 4 in each of several years."""
    if not all(map(_COUNTED_QUARTER.fullmatch, texts)) or any(s.grain != MONTH for s in shapes):
        return None
    if len({shape.fields[0] for shape in shapes}) < 2 or any(s.fields[1] > 4 for s in shapes):
        return None
    return [Shape((s.fields[0], 3 * s.fields[1] - 2, 1), QUARTER) for s in shapes]


def resolve_dates(
    dates: Dates, rows: Sequence[int], order: str | None, notes: list[str]
) -> pd.DatetimeIndex:
    shapes = [dates.shapes[row] for row in rows]
    texts, lines = [dates.texts[row] for row in rows], [dates.lines[row] for row in rows]
    if quarters := counted_quarters(shapes, texts):
        shapes = quarters
        if len(texts[0]) > 6:
            notes.append(f"Read {texts[0]} as a quarter, since no year counts past 4.")
    fields = np.array([shape.fields for shape in shapes])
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
                f"{valid[rival][row]}; say which with --date-order {best} or --date-order {rival}."
            )
    days = valid[best]
    if short.any():
        notes.append(f"Years have two digits; read the dates as {days.min()} to {days.max()}.")
    if dates.whole and is_number(texts[0]) and str(days[0])[:4].lstrip("0") not in texts[0]:
        notes.append(f"Read the number {texts[0]} as the date {days[0]}, and so on.")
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
