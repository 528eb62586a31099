"""Which column holds the dates, and what each of its cells says."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fracstat import InputError

from ..errors import unknown
from .date_shapes import DAY, MONTH, QUARTER, YEAR, Shape, shape_of
from .grid import Cell, text_of
from .numbers import is_missing, is_number
from .numeric_dates import is_counter, numeric_shapes

DATE_NAME = re.compile(
    r"(.*[ _.]|sas|cal|data)?(date|datetime|timestamp)([ _.(].*)?|dates|year|yr|month|quarter|week"
    r"|day|period|time([ _]period)?|yyyy(mm(dd)?|q)?|datum|jahr|monat|zeit|fecha|année|año",
    re.IGNORECASE,
)
_YEAR_NAME = r"year|yr|yyyy|jahr|ano|año|année"
_MONTH_DOT_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d")
_PART_NAMES = (
    _YEAR_NAME,
    r"month|mon|mo|mm|monat|mes|mois|period",
    r"quarter|qtr|q",
    r"day|dd|tag",
)
_BARE_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)

Shapes = list[Shape | None]


def find_dates(columns: Sequence[Sequence[Cell]], wanted: str | None) -> tuple[list[int], Shapes]:
    """The columns that make up the date, and each row's shape. No columns if there are no dates."""
    titles = [_title(cells) for cells in columns]
    if wanted:
        named = [i for i, cells in enumerate(columns) if wanted.casefold() in _heads(cells)]
        if not named:
            raise unknown("date column", wanted, filter(None, titles))
        candidates = named[:1]
    else:
        candidates = sorted(range(len(columns)), key=lambda i: not _is_named(columns[i]))
    written = {i: _distinct_dates(columns[i]) for i in candidates}
    # A column of release dates repeats itself; the observations' dates do not.
    most = max(written.values())
    varied = [
        i for i in candidates if 2 * written[i] >= most > (len(columns[i]) > 3 and not wanted)
    ]
    if varied:
        _refuse_side_by_side(columns, sorted(varied))
        return varied[:1], [_written_or_year(cell) for cell in columns[varied[0]]]
    if not wanted and (parts := _from_parts(columns)):
        return parts
    candidates.sort(key=lambda i: written[i] > 0)
    filled = [i for i, cells in enumerate(columns) if _numbers_in(cells[:300])]
    for i in candidates:
        promised = bool(wanted) or _is_named(columns[i])
        rows = _numbers_in(columns[i], bare=True)
        if (
            len(filled) > 1
            and rows
            and all(_MONTH_DOT_YEAR.fullmatch(text_of(columns[i][row])) for row in rows)
        ):
            return [i], [shape_of(text_of(cell).replace(".", "/")) for cell in columns[i]]
        if written[i]:
            return [i], [_written_or_year(cell) for cell in columns[i]]
        numbers = np.array([float(columns[i][row]) for row in rows])
        counts = is_counter(numbers - numbers[0]) and numbers[0] < 1000 if rows else False
        if counts and not any(re.fullmatch(_YEAR_NAME, head) for head in _heads(columns[i])):
            continue
        leads = len(filled) > 1 and all(j >= i or _is_row_number(columns[j]) for j in filled)
        if rows and (promised or leads) and (shapes := numeric_shapes(numbers, promised)):
            by_row = dict(zip(rows, shapes, strict=True))
            return [i], [by_row.get(row) for row in range(len(columns[i]))]
        _refuse_unread_dates(columns[i], promised)
    return [], []


def _refuse_side_by_side(columns: Sequence[Sequence[Cell]], dated: list[int]) -> None:
    """Series that each bring their own dates must not all take the first one's."""
    for left, right in pairwise(dated):
        between = any(_numbers_in(cells[:300]) for cells in columns[left + 1 : right])
        after = any(_numbers_in(cells[:300]) for cells in columns[right + 1 :])
        shapes = ([_written_or_year(cell) for cell in columns[i]] for i in (left, right))
        if between and after and next(shapes) != next(shapes):
            raise InputError(
                f"Columns {left + 1} and {right + 1} hold different dates; name the right one with "
                "--date-column, or save each series in a file of its own."
            )


def _is_row_number(cells: Sequence[Cell]) -> bool:
    return is_counter(np.array([float(cells[row]) for row in _numbers_in(cells, bare=True)]))


def _heads(cells: Sequence[Cell]) -> list[str]:
    return [cell.casefold() for cell in cells[:100] if isinstance(cell, str)]


def _title(cells: Sequence[Cell]) -> str:
    return next((text_of(cell) for cell in cells[:100] if cell != ""), "")


def _is_named(cells: Sequence[Cell]) -> bool:
    """Whether the text just above the column's data promises dates."""
    above = ""
    for cell in cells[:100]:
        if is_number(cell) or shape_of(text_of(cell)):
            break
        above = text_of(cell) or above
    return bool(DATE_NAME.fullmatch(above))


def _numbers_in(cells: Sequence[Cell], bare: bool = False) -> list[int]:
    test = (
        (lambda cell: not isinstance(cell, str) or _BARE_NUMBER.fullmatch(cell))
        if bare
        else is_number
    )
    return [row for row, cell in enumerate(cells) if test(cell)]


def _distinct_dates(cells: Sequence[Cell]) -> int:
    """The number of different written dates in a sample of the column, if it is mostly dates."""
    sample = cells[:: max(len(cells) // 300, 1)]
    shapes = [shape for cell in sample if isinstance(cell, str) and (shape := shape_of(cell))]
    return len(set(shapes)) if len(shapes) > len(_numbers_in(sample)) else 0


def _written_or_year(cell: Cell) -> Shape | None:
    text = text_of(cell)
    return Shape((int(text), 1, 1), YEAR) if re.fullmatch(r"[0-9]{4}", text) else shape_of(text)


def _refuse_unread_dates(cells: Sequence[Cell], promised: bool) -> None:
    """Without its dates a file that runs newest first would be read backwards."""
    present = [text_of(cell) for cell in cells[:300] if not is_missing(cell)]
    datelike = [
        text for text in present if not is_number(text) and re.search(r"\d{4}|\d[-/]\d", text)
    ]
    if len(present) > 1 and (promised or 2 * len(datelike) > len(present)):
        raise InputError(
            f"Cannot read {present[len(present) // 2]!r} as a date; write dates as 2019-12-31, "
            "or name the right column with --date-column."
        )


def _from_parts(columns: Sequence[Sequence[Cell]]) -> tuple[list[int], Shapes] | None:
    """Dates from a column of years beside one of months or quarters, and perhaps of days."""
    year, month, quarter, day = (
        next(
            (
                i
                for i, cells in enumerate(columns)
                if any(re.fullmatch(name, head) for head in _heads(cells[:30]))
            ),
            None,
        )
        for name in _PART_NAMES
    )
    within = month if month is not None else quarter
    if year is None or within is None:
        return None
    used = [year, within] + ([day] if day is not None and month is not None else [])
    shapes: Shapes = []
    for cells in zip(*(columns[i] for i in used), strict=True):
        texts = [text_of(cell) for cell in cells]
        if month is None:
            texts[1] = "Q" + texts[1].lstrip("Qq")
        texts[1] = re.sub(r"^M(?=\d)", "", texts[1])
        shape = shape_of("-".join(texts))
        shapes.append(shape if shape and shape.grain in (DAY, MONTH, QUARTER) else None)
    spare = [i for i in (quarter, day) if i is not None and i not in used]
    return (used + spare, shapes) if any(shapes) else None
