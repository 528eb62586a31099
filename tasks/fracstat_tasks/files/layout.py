"""Where the data stand in a grid: between title rows and footers, beside which dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fracstat import InputError

from ..interfaces import Request
from .columns import Column, header_of, holds_values, name_columns
from .date_column import DATE_NAME, Shapes, find_dates
from .date_shapes import DAY, MONTH, shape_of
from .dates import resolve_dates
from .grid import Cell, Grid, text_of
from .numbers import is_missing, is_number
from .numeric_dates import is_counter

_GRAINS = ("days", "months", "quarters", "years")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average|median|min|max|count):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """`dates` is None when the file has none. `lines` are the rows' numbers in the file."""

    dates: pd.DatetimeIndex | None
    columns: list[Column]
    lines: list[int]
    separator: str | None
    notes: list[str]


def find_table(grid: Grid, request: Request) -> Table:
    grid = _with_row_names_headed(grid)
    width = max(map(len, grid.rows), default=0)
    rows = [row + [""] * (width - len(row)) if len(row) < width else row for row in grid.rows]
    if not any(is_number(cell) for row in rows for cell in row):
        raise InputError("It holds no numbers.")
    columns = [[row[i] for row in rows] for i in range(width)]
    date_columns, shapes = find_dates(columns, request.date_column)
    notes: list[str] = []
    if date_columns:
        data = _dated_rows(rows, grid.lines, date_columns, shapes, notes)
    else:
        data = _undated_rows(rows, columns, grid.lines, notes)
    above = [row for row in rows[: data[0]] if any(cell != "" for cell in row)]
    dates = None
    if date_columns:
        data = _finest(data, shapes, notes)
        texts = [text_of(rows[row][date_columns[0]]) for row in data]
        found = [shape for row in data if (shape := shapes[row])]
        lines = [grid.lines[row] for row in data]
        dates = resolve_dates(found, texts, lines, request.date_order, notes)
        if len(date_columns) == 1 and is_number(texts[0]) and str(dates[0].year) not in texts[0]:
            notes.append(f"Read the number {texts[0]} as the date {dates[0].date()}, and so on.")
    cells = {i: [columns[i][row] for row in data] for i in range(width) if i not in date_columns}
    titles = [text_of(cell) for cell in above[-1]] if above else [""] * width
    values = {i: column for i, column in cells.items() if holds_values(column, titles[i])}
    if len(values) == 1:
        # The one that is left may not be the one that was meant.
        unread = [
            titles[i]
            for i in cells
            if i not in values and titles[i] and all(map(is_missing, cells[i]))
        ]
        notes += [f"The column {title!r} is empty." for title in unread]
    if len(values) > 1:
        values = {i: column for i, column in values.items() if not _is_index(column, titles[i])}
    if not values:
        raise InputError("It has no column of numbers beside its dates.")
    if grid.separator == "," and above:
        _check_width(grid, above, data, list(values))
    lines = [grid.lines[row] for row in data]
    return Table(dates, name_columns(above, dict(values)), lines, grid.separator, notes)


def _with_row_names_headed(grid: Grid) -> Grid:
    """R's write.table gives its column of row names no header, which shifts all the others."""
    header, *rows = grid.rows[:50] or [[]]
    if len(rows) < 2 or any(len(row) != len(header) + 1 or row[-1] == "" for row in rows):
        return grid
    labels = [text_of(row[0]) for row in rows]
    numbered = labels == [str(number) for number in range(1, len(rows) + 1)]
    # With commas, the extra cell may as well be the second half of a number.
    dated = (
        all(map(shape_of, labels))
        and grid.separator != ","
        and not DATE_NAME.fullmatch(text_of(header[0]))
    )
    if any(map(is_number, header)) or not (numbered or dated):
        return grid
    return replace(grid, rows=[["", *header], *grid.rows[1:]])


def _dated_rows(
    rows: list[list[Cell]],
    lines: list[int],
    date_columns: list[int],
    shapes: Shapes,
    notes: list[str],
) -> list[int]:
    others = [i for i in range(len(rows[0])) if i not in date_columns]

    def has_number(row: int) -> bool:
        return any(is_number(rows[row][i]) for i in others)

    dated = [row for row, shape in enumerate(shapes) if shape]
    first = next((row for row in dated if has_number(row)), None)
    if first is None:
        raise InputError("It has no column of numbers beside its dates.")
    # A date above the header is the day of the export.
    header = max((row for row in range(first) if not shapes[row] and any(rows[row])), default=-1)
    titles = [row for row in range(first) if any(rows[row]) and not has_number(row)]
    for row in range(max(titles, default=0), len(rows)):
        if shapes[row] or not has_number(row) or (rows[row] in rows[:first][-3:] and row > first):
            continue
        text = text_of(rows[row][date_columns[0]])
        if first < row < dated[-1] or re.match(r"\d", text):
            raise InputError(f"Line {lines[row]} has a value, but {text!r} is no date; correct it.")
        if row > first or re.search(r"\d{4}", text):
            notes.append(f"Left out line {lines[row]} ({text!r}), which has no date.")
    return [row for row in dated if row > header]


def _undated_rows(
    rows: list[list[Cell]], columns: Sequence[Sequence[Cell]], lines: list[int], notes: list[str]
) -> list[int]:
    numeric = [i for i, cells in enumerate(columns) if holds_values(cells[len(cells) // 2 :], "")]
    full = [
        row
        for row, cells in enumerate(rows)
        if any(is_number(cells[i]) for i in numeric)
        and all(is_number(cells[i]) or is_missing(cells[i]) for i in numeric)
    ]
    if not full:
        raise InputError("It has no column of numbers.")
    if len(full) > 1 and _is_pandas_header(rows[full[0]], [rows[row] for row in full[1:20]]):
        notes.append(f"Took line {lines[full.pop(0)]} for a header.")
    while len(full) > 1 and any(_SUMMARY.fullmatch(text_of(cell)) for cell in rows[full[-1]]):
        notes.append(f"Left out line {lines[full.pop()]}, which sums up the others.")
    first = full[0]
    for row in (first - 1, full[-1] + 1):
        if 0 <= row < len(rows) and any(
            re.match(r"-?\d", text_of(rows[row][i])) and not is_number(rows[row][i])
            for i in numeric
        ):
            raise InputError(f"Line {lines[row]} is neither a header nor numbers; correct it.")
    notes.append("The file has no dates: positions stand in for them, oldest first.")
    return [
        row
        for row in range(first, full[-1] + 1)
        if len(numeric) == 1 or any(c != "" for c in rows[row])
    ]


def _is_pandas_header(row: list[Cell], below: list[list[Cell]]) -> bool:
    """pandas heads unnamed columns 0, 1, …, after an empty cell for the index."""
    names = [text_of(cell) for cell in row[row[0] == "" :]]
    decimals = all(not text_of(other[-1]).lstrip("-").isdigit() for other in below)
    return names == [str(i) for i in range(len(names))] and (row[0] == "" or decimals)


def _finest(data: list[int], shapes: Shapes, notes: list[str]) -> list[int]:
    """Statistical offices stack years, quarters and months in one column."""
    # A lone month among days is a slip of the pen, which the calendar's checks will judge.
    grains = {row: shape.grain for row in data if (shape := shapes[row])}
    kinds, counts = np.unique(list(grains.values()), return_counts=True)
    if len(kinds) == 1 or kinds.tolist() == [DAY, MONTH]:
        return data
    if counts[0] < counts[1:].max():
        raise InputError(f"Its dates mix {' and '.join(_GRAINS[k] for k in kinds)}; keep one kind.")
    notes.append(
        f"The file stacks {', '.join(_GRAINS[k] for k in kinds)}; read the {_GRAINS[kinds[0]]}."
    )
    return [row for row in data if grains[row] == kinds[0]]


def _is_index(cells: Sequence[Cell], title: str) -> bool:
    """Row numbers, or a further part of the date."""
    if DATE_NAME.fullmatch(title) or re.fullmatch(r"rownames|unnamed: \d+", title, re.IGNORECASE):
        return True
    texts = [text_of(cell) for cell in cells]
    if not all(text.isascii() and text.isdigit() for text in texts):
        return False
    numbers = np.array(texts, dtype=float)
    unnamed = re.fullmatch(r"|index|id|obs|n|t|no\.?|#", title, re.IGNORECASE)
    return bool(unnamed) and (is_counter(numbers) or is_counter(numbers[::-1]))


def _check_width(grid: Grid, above: list[list[Cell]], data: list[int], values: list[int]) -> None:
    """Refuse rows wider than their header: an unquoted 1,234.5 would be read as 1."""
    header = header_of(above, values) or above[-1]
    named = max((i + 1 for i, cell in enumerate(header) if cell != ""), default=0)
    wider = [row for row in data if any(is_number(cell) for cell in grid.rows[row][named:])]
    if (
        not wider
        or (named == 1 and len(wider) == len(data) and not DATE_NAME.fullmatch(text_of(header[0])))
        or header is not above[-1]
    ):
        return
    written = next(row for row in grid.rows if row[:named] == header[:named])
    if len(written) > named and len(wider) == len(data):
        return
    raise InputError(
        f"Line {grid.lines[wider[0]]} has more values than the header has names; "
        "put quotation marks around numbers that hold a comma."
    )
