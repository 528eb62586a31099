"""A table with its dates down the side, or none: its rows between titles and footers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracstat import InputError

from .cells import is_missing, is_number
from .date_column import DATE_NAME, find_dates
from .date_shapes import shape_of
from .grid import Cell, Grid, columns_of, lines_of, text_of
from .naming import header_of, holds_values, name_columns
from .numeric_dates import is_counter
from .release_column import is_release_of, release_shape, release_titles
from .rows import dated_rows, undated_rows
from .table import Dates, Table

_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average|median|min|max|count):?", re.IGNORECASE)


def table_down(grid: Grid, date_column: str | None) -> Table:
    grid = _with_months_headed(_with_row_names_headed(grid))
    notes: list[str] = []
    grid = _without_totals(grid, notes)
    columns = columns_of(grid)
    rows = [list(row) for row in zip(*columns, strict=True)]
    if not any(is_number(cell) for row in rows for cell in row):
        raise InputError("It holds no numbers.")
    date_columns, shapes = find_dates(columns, date_column, grid.dated)
    if date_columns:
        data = dated_rows(rows, grid.lines, date_columns, shapes, notes)
    else:
        data = undated_rows(rows, columns, grid.lines, notes)
    above = [row for row in rows[: data[0]] if any(cell != "" for cell in row)]
    lines, dates = [grid.lines[row] for row in data], None
    if date_columns:
        texts = [text_of(rows[row][date_columns[0]]) for row in data]
        found = [shape for row in data if (shape := shapes[row])]
        dates = Dates(found, texts, lines, whole=len(date_columns) == 1)
    cells = {
        i: [own[row] for row in data] for i, own in enumerate(columns) if i not in date_columns
    }
    titles = [text_of(cell) for cell in above[-1]] if above else [""] * len(columns)
    released = {i: title for i, title in release_titles(columns).items() if i in cells}
    releases = None
    if dates and released:
        i, title = next(iter(released.items()))
        if is_release_of(title, columns[i], shapes):
            releases = _releases(title, cells[i], lines)
    candidates = {i: own for i, own in cells.items() if not (releases and i in released)}
    # Row numbers before the dates are no series, even if no other column has values.
    if min(date_columns, default=0) > 0 and above and not titles[0] and _is_index(cells[0], ""):
        del candidates[0]
    values = _value_columns(candidates, titles, notes)
    if grid.separator == "," and above:
        _check_width(grid, above, data, list(values))
    named = name_columns(above, dict(values), lines, grid.offset)
    names = {i: column.name for i, column in zip(values, named, strict=True)}
    # A row of units may lie between the header and the data.
    lowest = {i: next((text_of(row[i]) for row in above[::-1] if row[i] != ""), "") for i in cells}
    keys = {names.get(i) or lowest[i] or f"column {grid.offset + i + 1}": cells[i] for i in cells}
    remarks = lines_of([*grid.rows[: data[0]], *grid.rows[data[-1] + 1 :]])
    return Table(dates, named, keys, grid.separator, tuple(notes), remarks, releases)


def _releases(title: str, cells: list[Cell], lines: list[int]) -> tuple[str, Dates] | None:
    """None unless every row says when it was released."""
    shapes = [shape for cell in cells if (shape := release_shape(cell))]
    return (
        (title, Dates(shapes, list(map(text_of, cells)), lines))
        if len(shapes) == len(cells)
        else None
    )


def _without_totals(grid: Grid, notes: list[str]) -> Grid:
    """A spreadsheet's total may even sum the years. A label that recurs is a series, though."""
    totals = set()
    for number in range(len(grid.rows) - 1, 0, -1):
        row = grid.rows[number]
        if not any(map(is_number, row)):
            continue
        label = next((cell for cell in row if _SUMMARY.fullmatch(text_of(cell))), None)
        if label is None or any(shape_of(text_of(cell)) for cell in row):
            break
        earlier = (other for other in grid.rows[:number] if label in other)
        if any(any(map(is_number, other)) for other in earlier):
            break
        totals.add(number)
        notes.append(f"Left out line {grid.lines[number]}, which sums up the others.")
    if not totals:
        return grid
    kept = [number for number in range(len(grid.rows)) if number not in totals]
    return replace(grid, rows=[grid.rows[n] for n in kept], lines=[grid.lines[n] for n in kept])


def _value_columns(
    cells: dict[int, list[Cell]], titles: list[str], notes: list[str]
) -> dict[int, list[Cell]]:
    values = {i: column for i, column in cells.items() if holds_values(column, titles[i])}
    if len(values) == 1:
        # The one that is left may not be the one that was meant.
        empty = (i for i in cells if i not in values and all(map(is_missing, cells[i])))
        notes += [f"The column {titles[i]!r} is empty." for i in empty if titles[i]]
    if len(values) > 1:
        values = {i: column for i, column in values.items() if not _is_index(column, titles[i])}
    if not values:
        raise InputError("It has no column of numbers beside its dates.")
    return values


def _with_months_headed(grid: Grid) -> Grid:
    """NOAA's climate indices have only their first and last year above rows of twelve months."""
    first, *rows = [[text_of(cell) for cell in row if cell != ""] for row in grid.rows[:2]] or [[]]
    if not (len(first) == 2 and rows and len(rows[0]) == 13 and first[0] == rows[0][0]):
        return grid
    count = int(first[1]) - int(first[0]) + 1 if all(map(str.isdigit, first)) else 0
    if not 0 < count < len(grid.rows):
        return grid
    header: list[Cell] = ["Year", *(f"M{month:02}" for month in range(1, 13))]
    # The line after the data gives the code for a missing value.
    legend: list[list[Cell]] = [
        [f"missing: {line}"] for line in lines_of(grid.rows[count + 1 : count + 2])
    ]
    rows_kept = [header, *grid.rows[1 : count + 1], *legend]
    return replace(grid, rows=rows_kept, lines=grid.lines[: len(rows_kept)])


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
