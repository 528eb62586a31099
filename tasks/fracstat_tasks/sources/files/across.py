"""Tables with their dates across the top, and a series in each row."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, takewhile
from statistics import median

import numpy as np

from .cells import is_formula_error, is_missing, is_number
from .date_column import DATE_NAME
from .date_shapes import MONTH, YEAR, Shape, period_in_year, shape_of, written_or_year
from .grid import Cell, Grid, lines_of, text_of
from .numeric_dates import numeric_shapes
from .table import Column, Dates, Table

# Eurostat's and Statistics Canada's marks for a break, an estimate, a provisional value and such.
_FLAGGED = re.compile(r"(:|[-+]?[\d.,]*\d) ?([a-fimnpr-uz]{1,3}|E)")
_DATABANK = re.compile(r" \[(YR)?\d{4}\w*\]$", re.IGNORECASE)
_COUNT = re.compile(r"[12]\d{3}(\.\d+|\d{2}|\d{4})?")
_MOST_TITLE_ROWS_WITH_NUMBERS = 60
Row = Sequence[Cell]


@dataclass(frozen=True)
class _Top:
    """A header: its row, and the date of each column that has one."""

    row: int
    shapes: dict[int, Shape]
    texts: dict[int, str]


def tables_across(grid: Grid) -> list[Table]:
    """Empty unless the grid's dates run across the top."""
    tops = list(_tops(grid.rows))
    tables = []
    for top, stop in zip(tops, [*(top.row for top in tops[1:]), len(grid.rows)], strict=False):
        # The header again, with dates that could not be read, ends the table.
        corner = grid.rows[top.row][: min(top.shapes)]
        below = range(top.row + 1, stop)
        own = takewhile(partial(_is_not_headed, grid, corner), below)
        rows = [row for row in own if _has_values(grid.rows[row], top)]
        if rows and _is_dated_down([grid.rows[row] for row in rows], grid.rows[top.row], top):
            return []
        tables += _tables(grid, top, rows) if rows else []
    return tables


def _is_not_headed(grid: Grid, corner: Row, row: int) -> bool:
    return not any(corner) or grid.rows[row][: len(corner)] != corner


def _tops(rows: list[list[Cell]]) -> Iterator[_Top]:
    patience, corner = _MOST_TITLE_ROWS_WITH_NUMBERS, None
    for number, row in enumerate(rows):
        top = _dates_in(rows, number) if len(row) > 3 else None
        # Below the first header, values that happen to pass for years have another label.
        if top and (corner is None or _is_corner(row[min(top.shapes) - 1], corner)):
            corner = row[min(top.shapes) - 1]
            yield top
        elif corner is None and (patience := patience - any(map(is_number, row))) < 0:
            return


def _is_corner(cell: Cell, corner: Cell) -> bool:
    return cell in (corner, "") or bool(DATE_NAME.fullmatch(text_of(cell)))


def _dates_in(rows: list[list[Cell]], number: int) -> _Top | None:
    row = rows[number]
    filled = [i for i, cell in enumerate(row) if cell != ""]
    # A glance at the middle spares reading every cell of every row.
    middle = [_DATABANK.sub("", text_of(row[i])) for i in filled[len(filled) // 2 :][:3]]
    if not any(_as_date(text) or period_in_year(text) or _COUNT.fullmatch(text) for text in middle):
        return None
    texts = {i: _DATABANK.sub("", text_of(row[i])) for i in filled}
    shapes = {i: shape for i, text in texts.items() if (shape := _as_date(text))}
    counts = {i: float(text) for i, text in texts.items() if _COUNT.fullmatch(text)}
    if len(counts) > 4 and counts.keys() - shapes.keys():
        found = numeric_shapes(np.array(list(counts.values())), False)
        shapes = dict(zip(counts, found, strict=True)) if found else {}
    elif 2 * len(counts) > len(shapes) > 2 and not _advance(
        [shapes[i] for i in counts if i in shapes]
    ):
        return None
    if len(shapes) < 3 and number:
        shapes = _under_years(texts, rows[number - 1])
    if (
        len(set(shapes.values())) < 3
        or min(shapes) == 0
        or 2 * len(shapes) < len(texts) - min(shapes)
    ):
        return None
    if any(is_number(text) for i, text in texts.items() if i not in shapes):
        return None
    return _Top(number, shapes, texts)


def _as_date(text: str) -> Shape | None:
    if re.fullmatch(r"(1[5-9]|2[0-2])\d\d(0[1-9]|1[0-2])", text):
        return Shape((int(text[:4]), int(text[4:]), 1), MONTH)
    shape = written_or_year(text)
    return shape if shape and (shape.grain != YEAR or 1000 <= shape.fields[0] < 2300) else None


def _under_years(texts: dict[int, str], above: Row) -> dict[int, Shape]:
    """Months or quarters under a row of years, each of which may be written only once."""
    shapes, year = {}, None
    for i in range(max(texts, default=0) + 1):
        if i < len(above) and above[i] != "":
            year = int(text) if re.fullmatch(r"[12]\d{3}", text := text_of(above[i])) else None
        if year and (period := period_in_year(texts.get(i, ""))):
            shapes[i] = Shape((year, period[0], 1), period[1])
    return shapes


def _advance(shapes: list[Shape]) -> bool:
    """Bare numbers are dates only if they step like a calendar."""
    per_year = 1 if all(shape.grain == YEAR for shape in shapes) else 12
    counts = [per_year * shape.fields[0] + shape.fields[1] for shape in shapes]
    steps = [b - a for a, b in pairwise(counts)]
    usual = median(steps or [0])
    return 0 < abs(usual) <= 10 and steps.count(int(usual)) >= 0.6 * len(steps)


def _has_values(row: Row, top: _Top) -> bool:
    return any(i < len(row) and is_number(_unflagged(row[i])) for i in top.shapes)


def _unflagged(cell: Cell) -> Cell:
    return match[1] if isinstance(cell, str) and (match := _FLAGGED.fullmatch(cell)) else cell


def _is_dated_down(rows: list[list[Cell]], header: Row, top: _Top) -> bool:
    """Vintages and maturities head the columns of a table whose dates run down the side."""
    if len(rows) > 1 and all(period_in_year(text_of(row[0])) for row in rows[:4]):
        return False
    if _under_years(dict(enumerate(map(text_of, rows[0]))), header):
        return False
    for i in range(min(top.shapes)):
        texts = {text_of(row[i]) for row in rows[:100]}
        dated = sum(
            bool(shape_of(text) or re.fullmatch(r"[12]\d{3}(\d\d){0,2}", text)) for text in texts
        )
        # Rows such as "No. Obs" may lie between each series' first date and the data.
        if dated > 2 and dated >= 0.8 * len(texts) and 2 * dated > len(rows[:100]):
            return True
    return False


def _tables(grid: Grid, top: _Top, rows: list[int]) -> list[Table]:
    """One, unless the dates start again for another group of columns."""
    titles, labels = _labels(grid, top, rows)
    names = _names(labels, [grid.lines[row] for row in rows])
    remarks = lines_of([*grid.rows[: top.row][:60], *grid.rows[rows[-1] + 1 :][:60]])
    tables = []
    for run in _runs(top):
        group = _group(grid.rows[max(top.row - 2, 0) : top.row], run[0])
        lines = [grid.lines[top.row]] * len(run)
        dates = Dates([top.shapes[i] for i in run], [top.texts[i] for i in run], lines, False)
        columns, flagged = [], False
        for row, own, name in zip(rows, labels, names, strict=True):
            written = [grid.rows[row][i] if i < len(grid.rows[row]) else "" for i in run]
            cells = list(map(_unflagged, written))
            flagged |= cells != written
            if not all(map(is_missing, cells)):
                keys = group | dict(zip(titles, own, strict=True))
                columns.append(Column(name, own, cells, [grid.lines[row]] * len(run), keys=keys))
        notes = ("Read the values without the flags that follow some of them.",) * flagged
        notes += _undated_columns(grid, top, rows)
        tables += [Table(dates, columns, {}, grid.separator, notes, remarks)] if columns else []
    return tables


def _undated_columns(grid: Grid, top: _Top, rows: list[int]) -> tuple[str, ...]:
    """A note on each column that has values under a blank or a formula's error."""
    header = grid.rows[top.row]
    # Numbers in the first column are the lines of the table, or codes.
    places = range(max(min(top.shapes) - 1, 1), max(len(grid.rows[row]) for row in rows))
    heads = {i: text_of(header[i]) if i < len(header) else "" for i in places}
    return tuple(
        f"Left out column {i + 1}, which has values but no date."
        for i, head in heads.items()
        if (is_missing(head) or is_formula_error(head))
        and any(is_number(cell) for row in rows for cell in grid.rows[row][i : i + 1])
    )[:3]


def _runs(top: _Top) -> Iterator[list[int]]:
    run: dict[Shape, int] = {}
    for i, shape in top.shapes.items():
        if shape in run:
            yield list(run.values())
            run = {}
        run[shape] = i
    yield list(run.values())


def _group(above: list[list[Cell]], column: int) -> dict[str, str]:
    """Such as "Geography: Canada", written over the first of its dates."""
    named = (row for row in above if column < len(row) and row[0] != "" != row[column])
    return {text_of(row[0]): text_of(row[column]) for row in named if not is_number(row[column])}


def _labels(grid: Grid, top: _Top, rows: list[int]) -> tuple[list[str], list[tuple[str, ...]]]:
    """The titles of the columns left of the dates, and each row's texts in them."""
    header, width = grid.rows[top.row], min(top.shapes)
    above = grid.rows[top.row - 1] if top.row and not any(header[:width]) else header
    titles = [
        (text_of(above[i]) if i < len(above) else "") or f"column {i + 1}" for i in range(width)
    ]
    labels = [tuple(map(text_of, grid.rows[row][:width])) for row in rows]
    if "\\" in titles[-1]:
        # Eurostat heads one column of joined keys with "unit,geo\time".
        parts = titles.pop().partition("\\")[0].split(",")
        if all(own[-1].count(",") == len(parts) - 1 for own in labels):
            joined = ["series"] * (len(parts) > 1)
            split = [(*own[: -1 + len(joined) or None], *own[-1].split(",")) for own in labels]
            return [*titles, *joined, *parts], split
        titles.append(",".join(parts))
    # A merged cell is written in its first row only.
    for row in range(1, len(labels)):
        blanks = next((i for i, text in enumerate(labels[row]) if text), 0)
        labels[row] = labels[row - 1][:blanks] + labels[row][blanks:]
    return titles, labels


def _names(labels: list[tuple[str, ...]], lines: list[int]) -> list[str]:
    """The first label that tells the rows apart; else all those that vary."""
    columns = [texts for texts in zip(*labels, strict=True) if any(texts)]
    worded = [texts for texts in columns if not all(map(is_number, texts))] or columns
    names = next((list(texts) for texts in worded if len(set(texts)) == len(texts)), None)
    if names is None:
        varying: list[tuple[str, ...]] = []
        for texts in worded:
            if len(set(zip(*varying, texts, strict=True))) > len(
                set(zip(*varying, strict=True))
            ) + (not varying):
                varying.append(texts)
        names = [", ".join(parts) for parts in zip(*varying or worded[:1], strict=True)]
    repeated = Counter(names)
    return [
        name if name and repeated[name] == 1 else f"{name} (line {line})".strip()
        for name, line in zip(names or [""] * len(lines), lines, strict=True)
    ]
