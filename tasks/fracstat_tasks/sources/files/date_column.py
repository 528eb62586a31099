"""Which column holds the dates, and what each of its cells says."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fracstat import InputError

from ...errors import unknown
from .cells import is_missing, is_number, numbers_in
from .date_parts import YEAR_NAME, dates_from_parts, dates_under_years
from .date_shapes import YEAR, Shapes, shape_of, written_or_year
from .grid import Cell, heads_of, text_of
from .numeric_dates import is_counter, numeric_shapes
from .release_column import is_release_of, release_titles

DATE_NAME = re.compile(
    r"(.*[ _.]|sas|cal|data)?(date|datetime|timestamp)([ _.(].*)?|dates|year|yr|month|quarter|week"
    r"|day|period|time([ _]period)?|yyyy(mm(dd)?|q)?|datum|jahr|monat|zeit|fecha|année|año"
    r"|(dt)?(yy)?yymmdd|(交易)?日期|时间|時間|年月日?|日付|基準日|時点|年份|月份",
    re.IGNORECASE,
)
_MONTH_DOT_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d")
_HEADER_ROWS = 12


def find_dates(
    columns: Sequence[Sequence[Cell]], wanted: str | None, known: int | None = None
) -> tuple[list[int], Shapes]:
    """The columns that make up the date, and each row's shape. No columns if there are no dates.

    `known` is a column that holds dates in a neighbouring table.
    """
    if not wanted and (releases := release_titles(columns)):
        others = [[""] * len(cells) if i in releases else cells for i, cells in enumerate(columns)]
        first, title = next(iter(releases.items()))
        with suppress(InputError):
            found, shapes = find_dates(others, None)
            if found and is_release_of(title, columns[first], shapes):
                return found, shapes
    skipped = _preamble(columns)
    found, shapes = _find(
        [cells[skipped:] for cells in columns] if skipped else columns, wanted, known
    )
    return found, [None] * skipped + shapes if found else []


def _preamble(columns: Sequence[Sequence[Cell]]) -> int:
    """The rows that lie too far above the data to be its header."""
    streak = 0
    for row in range(len(columns[0]) if columns else 0):
        filled = [cells[row] for cells in columns[:50] if cells[row] != ""]
        has_numbers = len(filled) >= min(len(columns), 2) and any(map(is_number, filled))
        is_data = has_numbers or bool(filled and shape_of(text_of(filled[0])))
        streak = streak + 1 if is_data else 0
        if streak == 3:
            return max(row - 2 - _HEADER_ROWS, 0)
    return 0


def _find(
    columns: Sequence[Sequence[Cell]], wanted: str | None, known: int | None
) -> tuple[list[int], Shapes]:
    titles = [_title(cells) for cells in columns]
    if wanted:
        spellings = {wanted.casefold(), wanted.casefold().strip("<>")}
        named = [i for i, cells in enumerate(columns) if spellings & set(heads_of(cells))]
        if not named:
            raise unknown("date column", wanted, filter(None, titles))
        candidates = named[:1]
    else:
        candidates = sorted(range(len(columns)), key=lambda i: not is_named(columns[i]))
    if carried := dates_under_years([columns[i] for i in candidates] if wanted else columns):
        return candidates if wanted else carried[0], carried[1]
    written = {i: distinct_dates(columns[i]) for i in candidates}
    # A column of release dates repeats itself; the observations' dates do not.
    most = max(written.values())
    varied = [
        i for i in candidates if 2 * written[i] >= most > (len(columns[i]) > 3 and not wanted)
    ]
    if varied:
        own = [written_or_year(cell) for cell in columns[varied[0]]]
        # Written years, such as 2019年, may have their months beside them.
        years = not wanted and all(shape.grain == YEAR for shape in own if shape)
        return (dates_from_parts(columns) if years else None) or (varied[:1], own)
    if not wanted and (parts := dates_from_parts(columns)):
        return parts
    candidates.sort(key=lambda i: written[i] > 0)
    filled = [i for i, cells in enumerate(columns) if numbers_in(cells[:300])]
    for i in candidates:
        promised = bool(wanted) or i == known or is_named(columns[i])
        rows = numbers_in(columns[i], bare=True)
        if (
            len(filled) > 1
            and rows
            and all(_MONTH_DOT_YEAR.fullmatch(text_of(columns[i][row])) for row in rows)
        ):
            return [i], [shape_of(text_of(cell).replace(".", "/")) for cell in columns[i]]
        if written[i]:
            return [i], [written_or_year(cell) for cell in columns[i]]
        numbers = np.array([float(columns[i][row]) for row in rows])
        counts = is_counter(numbers - numbers[0]) and numbers[0] < 1000 if rows else False
        if counts and not any(re.fullmatch(YEAR_NAME, head) for head in heads_of(columns[i])):
            continue
        leads = len(filled) > 1 and all(j >= i or is_row_number(columns[j]) for j in filled)
        if rows and (promised or leads) and (shapes := numeric_shapes(numbers, promised)):
            by_row = dict(zip(rows, shapes, strict=True))
            return [i], [by_row.get(row) for row in range(len(columns[i]))]
        _refuse_unread_dates(columns[i], promised)
    return [], []


def is_row_number(cells: Sequence[Cell]) -> bool:
    return is_counter(np.array([float(cells[row]) for row in numbers_in(cells, bare=True)]))


def _title(cells: Sequence[Cell]) -> str:
    return next((text_of(cell) for cell in cells[:100] if cell != ""), "")


def is_named(cells: Sequence[Cell]) -> bool:
    """Whether the text just above the column's data promises dates."""
    above, streak = "", 0
    # A title may hold a date or a number, but not three in a row.
    for cell in cells[_top(cells) :][:100]:
        text = text_of(cell)
        if is_number(cell) or shape_of(text):
            if DATE_NAME.fullmatch(above):
                return True
            if (streak := streak + 1) == 3:
                return False
            above = ""
        elif text:
            above, streak = text, 0
    return bool(DATE_NAME.fullmatch(above))


def _top(cells: Sequence[Cell]) -> int:
    return next((row for row, cell in enumerate(cells) if cell != ""), 0)


def counts_like_dates(cells: Sequence[Cell]) -> bool:
    """Whether the column's numbers step like a calendar, whatever its title."""
    head = cells[_top(cells) :][:300]
    numbers = np.array([float(head[row]) for row in numbers_in(head, bare=True)])
    return len(set(numbers)) == len(numbers) > 4 and bool(numeric_shapes(numbers, False))


def distinct_dates(cells: Sequence[Cell]) -> int:
    """The number of different written dates in a sample of the column, if it is mostly dates."""
    sample = cells[:: max(len(cells) // 300, 1)]
    shapes = [shape for cell in sample if isinstance(cell, str) and (shape := shape_of(cell))]
    numbers = [sample[row] for row in numbers_in(sample)]
    # Years may outnumber the quarters that are stacked with them.
    stacked = len(shapes) > 3 and all(map(written_or_year, numbers))
    return len(set(shapes)) if len(shapes) > len(numbers) or stacked else 0


def _refuse_unread_dates(cells: Sequence[Cell], promised: bool) -> None:
    """Without its dates a file that runs newest first would be read backwards."""
    present = [text_of(cell) for cell in cells[:300] if not is_missing(cell)]
    datelike = [
        text for text in present if not is_number(text) and re.search(r"\d{4}|\d[-/年]\d", text)
    ]
    if len(present) > 1 and (promised or 2 * len(datelike) > len(present)):
        raise InputError(
            f"Cannot read {present[len(present) // 2]!r} as a date; write dates as 2019-12-31, "
            "or name the right column with --date-column."
        )
