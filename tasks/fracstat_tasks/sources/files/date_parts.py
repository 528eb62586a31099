"""Dates that are spread over columns: a year, a period within it, and perhaps a day."""

import re
from collections.abc import Sequence

import numpy as np

from .cells import numbers_in
from .date_shapes import YEAR, Shapes, shape_of
from .grid import Cell, heads_of, text_of
from .numeric_dates import periods_beside_years

YEAR_NAME = r"year|yr|yyyy|jahr|ano|año|année"
_PART_NAMES = (
    YEAR_NAME,
    r"month|mon|mo|mm|monat|mes|mois|period",
    r"quarter|qtr|q",
    r"day|dd|tag",
)


def dates_from_parts(columns: Sequence[Sequence[Cell]]) -> tuple[list[int], Shapes] | None:
    """The columns that make up the date, and each row's shape."""
    return _from_parts(columns) or _from_unnamed_parts(columns)


def _from_parts(columns: Sequence[Sequence[Cell]]) -> tuple[list[int], Shapes] | None:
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


def _from_unnamed_parts(columns: Sequence[Sequence[Cell]]) -> tuple[list[int], Shapes] | None:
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


def _count(columns: Sequence[Sequence[Cell]], year: int, period: int) -> int | None:
    """The periods in a year, if these columns count through a calendar."""
    years = numbers_in(columns[year], bare=True)
    rows = sorted(set(years) & set(numbers_in(columns[period], bare=True)))
    parts = np.array([[float(columns[i][row]) for i in (year, period)] for row in rows])
    return periods_beside_years(*parts.T) if rows and len(rows) >= 0.9 * len(years) else None


def _joined(parts: Sequence[Sequence[Cell]], letter: str) -> Shapes:
    """`letter` says what a bare number in the second part counts, if not months."""
    shapes: Shapes = []
    year, months = "", list[int]()
    for cells in zip(*parts, strict=True):
        texts = [text_of(cell).removesuffix(".0") for cell in cells]
        # A year may be written only beside its first period.
        carried = not texts[0]
        if not carried:
            year, months = texts[0], []
        texts[0] = year
        if texts[1].isdigit():
            texts[1] = letter + texts[1]
        elif len(texts) > 2:
            texts[1] = re.sub(r"^M(?=\d)", "", texts[1])
        elif texts[1] == "A01":
            texts[1] = "annual"
        shape = shape_of("-".join(texts)) if year and texts[1] else None
        if shape and shape.grain != YEAR:
            months = [*months[-2:], shape.fields[1]]
        # If the periods start again without a year, it was written somewhere else.
        shapes.append(None if carried and sorted(months) not in (months, months[::-1]) else shape)
    return shapes
