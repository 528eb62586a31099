"""Dates that are spread over cells: a year, a period within it, and perhaps a day."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .cells import numbers_in
from .date_shapes import (
    HALF,
    MONTH,
    QUARTER,
    YEAR,
    Shape,
    Shapes,
    period_in_year,
    shape_of,
    written_or_year,
)
from .grid import Cell, heads_of, text_of
from .numeric_dates import periods_beside_years

YEAR_NAME = r"year|yr|yyyy|jahr|ano|año|année|anno|jaar|年|年份"
_PART_NAMES = (
    YEAR_NAME,
    r"month|mon|mo|mm|monat|mes|mês|mese|mois|maand|月|月份|period",
    r"quarter|qtr|q|quartal|trimestre|季度|四半期",
    r"day|dd|tag|日",
)
# So many different names make a calendar; M1, M2 and M3 are rather kinds of money.
_FEWEST_NAMES = {MONTH: 6, QUARTER: 4, HALF: 2}
_WHOLE_YEAR = re.compile(
    r"A01|total|average|annual \w+|jahresdurchschnitt|insgesamt", re.IGNORECASE
)
_SEARCHED_COLUMNS = 5
Columns = Sequence[Sequence[Cell]]


def dates_from_parts(columns: Columns) -> tuple[list[int], Shapes] | None:
    """The columns that make up the date, and each row's shape."""
    return _from_parts(columns) or _from_unnamed_parts(columns) or _from_period_names(columns)


def dates_under_years(columns: Columns) -> tuple[list[int], Shapes] | None:
    """From one column that gives each year once: 2019 Jan, Feb, Mar, or 2019 on its own line."""
    for i, cells in enumerate(columns[:_SEARCHED_COLUMNS]):
        if not _names_periods(cells):
            continue
        years, periods = list[Cell](), list[Cell]()
        for cell in cells:
            shape = written_or_year(cell)
            # A title may hold the day of the export.
            dated = shape and shape.grain >= MONTH and not shape.short_year
            years.append(str(shape.fields[0]) if shape and dated else "")
            periods.append(_period_name(shape) if shape and dated else cell)
        if any(shapes := _joined([years, periods], "")):
            return [i], shapes
    return None


def _period_name(shape: Shape) -> str:
    month = shape.fields[1]
    names = {MONTH: f"M{month}", QUARTER: f"Q{(month + 2) // 3}", HALF: f"H{(month + 5) // 6}"}
    return names.get(shape.grain, "annual")


def _from_parts(columns: Columns) -> tuple[list[int], Shapes] | None:
    """Dates from a column of years beside one of months or quarters, and perhaps of days."""
    year, month, quarter, day = (
        next(
            (
                i
                for i, cells in enumerate(columns)
                if any(re.fullmatch(name, head) for head in heads_of(cells[:30]))
            ),
            None,
        )
        for name in _PART_NAMES
    )
    within = month if month is not None else quarter
    if year is None or within is None:
        return None
    used = [year, within] + ([day] if day is not None and month is not None else [])
    counted = None if len(used) > 2 or _is_month(columns[within]) else _count(columns, year, within)
    letter = "Q" if month is None else {2: "H", 4: "Q"}.get(counted or 12, "")
    shapes = _joined([columns[i] for i in used], letter)
    spare = [i for i in (quarter, day) if i is not None and i not in used]
    return (used + spare, shapes) if any(shapes) else None


def _is_month(cells: Sequence[Cell]) -> bool:
    """Whether its title says so; "period" does not."""
    return "period" not in heads_of(cells[:30])


def _from_unnamed_parts(columns: Columns) -> tuple[list[int], Shapes] | None:
    """Years, then periods and perhaps days, known by the way they count."""
    for year in range(min(len(columns) - 2, 4)):
        if per_year := _count(columns, year, year + 1):
            rows = numbers_in(columns[year], bare=True)
            months = {(columns[year][row], columns[year + 1][row]) for row in rows}
            days = [text_of(columns[year + 2][row]) for row in rows]
            daily = len(months) < len(rows) and all(d.isdigit() and 0 < int(d) < 32 for d in days)
            used = list(range(year, year + 2 + (daily and len(columns) > year + 3)))
            letter = "" if daily else {2: "H", 4: "Q"}.get(per_year, "")
            return used, _joined([columns[i] for i in used], letter)
    return None


def _from_period_names(columns: Columns) -> tuple[list[int], Shapes] | None:
    """Names such as January or Q1, with their years in a column on either side."""
    for i, cells in enumerate(columns[:_SEARCHED_COLUMNS]):
        if not _names_periods(cells):
            continue
        for year in (j for j in (i - 1, i + 1, i - 2) if 0 <= j < len(columns)):
            beside = [a for a, b in zip(columns[year], cells, strict=True) if a != "" != b]
            years = [s.fields[0] for s in map(written_or_year, beside) if s and s.grain == YEAR]
            # Values, too, may have four digits; but they stand on every row.
            steady = sum(abs(b - a) <= 1 for a, b in pairwise(years)) >= 0.8 * (len(years) - 1)
            steady |= 3 * len(beside) < len(cells)
            if steady and all(1000 <= own < 2300 for own in years) and len(beside) < len(years) + 9:
                shapes = _joined([columns[year], cells], "")
                if any(shapes):
                    return [year, i], shapes
    return None


def _names_periods(cells: Sequence[Cell]) -> bool:
    """Whether most cells name a period of the year, and they go round a calendar."""
    middle = [cell for cell in cells[max(len(cells) // 2 - 20, 0) :][:40] if cell != ""]
    glance = middle[len(middle) // 2 :][:3]
    if not any(isinstance(cell, str) and period_in_year(cell) for cell in glance):
        return False
    names = {cell: period_in_year(cell) for cell in set(cells) if isinstance(cell, str)}
    dated = (shape for name, period in names.items() if not period and (shape := shape_of(name)))
    periods = {*filter(None, names.values()), *((s.fields[1], s.grain) for s in dated)}
    # In national accounts, S1 and S2 are sectors.
    if 3 * sum(bool(names.get(text_of(cell))) for cell in middle) < len(middle) or "S1" in names:
        return False
    return any(sum(p[1] == grain for p in periods) >= n for grain, n in _FEWEST_NAMES.items())


def _count(columns: Columns, year: int, period: int) -> int | None:
    """The periods in a year, if these columns count through a calendar."""
    written = set(numbers_in(columns[year], bare=True))
    periods = set(numbers_in(columns[period], bare=True)) if written else set()
    pairs, latest = [], None
    for row in sorted(written | periods):
        if row in written:
            latest = float(columns[year][row])
        if latest is not None and row in periods and (row in written or columns[year][row] == ""):
            pairs.append((latest, float(columns[period][row])))
    enough = pairs and len(pairs) >= 0.9 * len(written)
    return periods_beside_years(*np.array(pairs).T) if enough else None


def _joined(parts: Columns, letter: str) -> Shapes:
    """`letter` says what a bare number in the second part counts, if not months."""
    shapes: Shapes = []
    year, months = "", list[int]()
    for row, cells in enumerate(zip(*parts, strict=True)):
        texts = [text_of(cell).removesuffix(".0") for cell in cells]
        # A year may be written only beside its first period, or on a line above it.
        carried = not texts[0]
        if not carried:
            year, months = texts[0], []
            if not texts[1] and parts[0][row + 1 : row + 2] == [""] and parts[1][row + 1] != "":
                texts[1] = "annual"
        texts[0] = year
        if texts[1].isdigit():
            texts[1] = letter + texts[1]
        elif len(texts) > 2:
            texts[1] = re.sub(r"^M(?=\d)", "", texts[1])
        elif _WHOLE_YEAR.fullmatch(texts[1]):
            texts[1] = "annual"
        shape = shape_of("-".join(texts)) if year and texts[1] else None
        if shape and shape.grain != YEAR:
            months = [*months[-2:], shape.fields[1]]
        # If the periods start again without a year, it was written somewhere else.
        shapes.append(None if carried and sorted(months) not in (months, months[::-1]) else shape)
    return shapes
