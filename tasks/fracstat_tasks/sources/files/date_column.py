"""Which column holds the dates, and what each of its cells says."""

import re
from collections.abc import Sequence

import numpy as np

from fracstat import InputError

from ...errors import unknown
from .cells import is_missing, is_number
from .date_shapes import YEAR, Shape, shape_of
from .grid import Cell, text_of
from .numeric_dates import is_counter, numeric_shapes, periods_beside_years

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
_HEADER_ROWS = 12

Shapes = list[Shape | None]


def find_dates(
    columns: Sequence[Sequence[Cell]], wanted: str | None, known: int | None = None
) -> tuple[list[int], Shapes]:
    """The columns that make up the date, and each row's shape. No columns if there are no dates.

    `known` is a column that holds dates in a neighbouring table.
    """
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
        named = [i for i, cells in enumerate(columns) if wanted.casefold() in _heads(cells)]
        if not named:
            raise unknown("date column", wanted, filter(None, titles))
        candidates = named[:1]
    else:
        candidates = sorted(range(len(columns)), key=lambda i: not is_named(columns[i]))
    written = {i: distinct_dates(columns[i]) for i in candidates}
    # A column of release dates repeats itself; the observations' dates do not.
    most = max(written.values())
    varied = [
        i for i in candidates if 2 * written[i] >= most > (len(columns[i]) > 3 and not wanted)
    ]
    if varied:
        return varied[:1], [written_or_year(cell) for cell in columns[varied[0]]]
    if not wanted and (parts := _from_parts(columns) or _from_unnamed_parts(columns)):
        return parts
    candidates.sort(key=lambda i: written[i] > 0)
    filled = [i for i, cells in enumerate(columns) if _numbers_in(cells[:300])]
    for i in candidates:
        promised = bool(wanted) or i == known or is_named(columns[i])
        rows = _numbers_in(columns[i], bare=True)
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
        if counts and not any(re.fullmatch(_YEAR_NAME, head) for head in _heads(columns[i])):
            continue
        leads = len(filled) > 1 and all(j >= i or _is_row_number(columns[j]) for j in filled)
        if rows and (promised or leads) and (shapes := numeric_shapes(numbers, promised)):
            by_row = dict(zip(rows, shapes, strict=True))
            return [i], [by_row.get(row) for row in range(len(columns[i]))]
        _refuse_unread_dates(columns[i], promised)
    return [], []


def _is_row_number(cells: Sequence[Cell]) -> bool:
    return is_counter(np.array([float(cells[row]) for row in _numbers_in(cells, bare=True)]))


def _heads(cells: Sequence[Cell]) -> list[str]:
    return [cell.casefold() for cell in cells[:100] if isinstance(cell, str)]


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
    numbers = np.array([float(head[row]) for row in _numbers_in(head, bare=True)])
    return len(set(numbers)) == len(numbers) > 4 and bool(numeric_shapes(numbers, False))


def _numbers_in(cells: Sequence[Cell], bare: bool = False) -> list[int]:
    test = (
        (lambda cell: not isinstance(cell, str) or _BARE_NUMBER.fullmatch(cell))
        if bare
        else is_number
    )
    return [row for row, cell in enumerate(cells) if test(cell)]


def distinct_dates(cells: Sequence[Cell]) -> int:
    """The number of different written dates in a sample of the column, if it is mostly dates."""
    sample = cells[:: max(len(cells) // 300, 1)]
    shapes = [shape for cell in sample if isinstance(cell, str) and (shape := shape_of(cell))]
    numbers = [sample[row] for row in _numbers_in(sample)]
    # Years may outnumber the quarters that are stacked with them.
    stacked = len(shapes) > 3 and all(map(written_or_year, numbers))
    return len(set(shapes)) if len(shapes) > len(numbers) or stacked else 0


def written_or_year(cell: Cell) -> Shape | None:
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
    counted = None if len(used) > 2 or _is_month(columns[within]) else _count(columns, year, within)
    letter = "Q" if month is None else {2: "H", 4: "Q"}.get(counted or 12, "")
    shapes = _joined([columns[i] for i in used], letter)
    spare = [i for i in (quarter, day) if i is not None and i not in used]
    return (used + spare, shapes) if any(shapes) else None


def _is_month(cells: Sequence[Cell]) -> bool:
    """Whether its title says so; "period" does not."""
    return "period" not in _heads(cells[:30])


def _from_unnamed_parts(columns: Sequence[Sequence[Cell]]) -> tuple[list[int], Shapes] | None:
    """Years, then periods and perhaps days, known by the way they count."""
    for year in range(min(len(columns) - 2, 4)):
        if per_year := _count(columns, year, year + 1):
            rows = _numbers_in(columns[year], bare=True)
            months = {(columns[year][row], columns[year + 1][row]) for row in rows}
            days = [text_of(columns[year + 2][row]) for row in rows]
            daily = len(months) < len(rows) and all(d.isdigit() and 0 < int(d) < 32 for d in days)
            used = list(range(year, year + 2 + (daily and len(columns) > year + 3)))
            letter = "" if daily else {2: "H", 4: "Q"}.get(per_year, "")
            return used, _joined([columns[i] for i in used], letter)
    return None


def _count(columns: Sequence[Sequence[Cell]], year: int, period: int) -> int | None:
    """The periods in a year, if these columns count through a calendar."""
    years = _numbers_in(columns[year], bare=True)
    rows = sorted(set(years) & set(_numbers_in(columns[period], bare=True)))
    parts = np.array([[float(columns[i][row]) for i in (year, period)] for row in rows])
    return periods_beside_years(*parts.T) if rows and len(rows) >= 0.9 * len(years) else None


def _joined(parts: Sequence[Sequence[Cell]], letter: str) -> Shapes:
    """`letter` says what a bare number in the second part counts, if not months."""
    shapes: Shapes = []
    for cells in zip(*parts, strict=True):
        texts = [text_of(cell).removesuffix(".0") for cell in cells]
        if texts[1].isdigit():
            texts[1] = letter + texts[1]
        elif len(texts) > 2:
            texts[1] = re.sub(r"^M(?=\d)", "", texts[1])
        elif texts[1] == "A01":
            texts[1] = "annual"
        shapes.append(shape_of("-".join(texts)) if texts[1] else None)
    return shapes
