"""The tables of a grid: stacked, side by side, or both."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from fracstat import InputError

from .cells import is_missing, is_number
from .date_column import (
    DATE_NAME,
    counts_like_dates,
    distinct_dates,
    find_dates,
    is_named,
    is_row_number,
)
from .date_shapes import DAY, MONTH, QUARTER, Shapes, shape_of
from .grid import Cell, Grid, columns_of, text_of
from .release_column import release_titles

_NUMERIC_DATE = re.compile(r"(1[5-9]|2[0-2])\d\d(\d\d|\d{4}|\.\d+)?")
_SEARCHED_COLUMNS = 12
Row = Sequence[Cell]


def split_tables(grid: Grid, date_column: str | None = None) -> list[Grid]:
    """In reading order. A grid with one table comes back as it is."""
    parts = _stacked(grid)
    if len(parts) == 1:
        parts = _side_by_side(grid, date_column)
    if len(parts) == 1:
        return parts
    return [table for part in parts for table in split_tables(part, date_column)]


def _stacked(grid: Grid) -> list[Grid]:
    rows, lead = grid.rows, _leading_dates(grid.rows)
    runs = [] if lead is None else list(_runs(rows, lead))
    if lead is None or len(runs) < 2:
        return [grid]
    top = [row for row in range(runs[0][0]) if any(rows[row])]
    header = _header(grid, top, runs[0][0], lead)
    # A table's first row, and the header that it borrows if it has none.
    starts: list[tuple[int, int | None]] = [(0, None)]
    seen = _Seen(rows, lead, runs[0])
    for before, run in pairwise(runs):
        gap = [row for row in range(before[-1] + 1, run[0]) if _is_text(rows[row], lead)]
        own = _header(grid, gap, run[0], lead)
        renamed = own is not None and _renames(rows[own], header is not None and rows[header], lead)
        if len(seen) > 1 and (renamed or seen.clashes(run, own is not None)):
            # A total belongs to the table above it.
            start = next((row for row in gap if not any(map(is_number, rows[row]))), own)
            if start is not None:
                starts.append((start, header if own is None else None))
                header, seen = header if own is None else own, _Seen(rows, lead, run)
                continue
        seen.add(run)
    if len(starts) == 1:
        return [grid]
    tables = []
    for (start, borrowed), (stop, _) in pairwise([*starts, (len(rows), None)]):
        kept = list(range(start, stop))
        if borrowed is not None:
            first = next(run[0] for run in runs if run[0] >= start)
            kept.insert(first - start, borrowed)
        lines = [grid.lines[row] for row in kept]
        tables.append(replace(grid, rows=[rows[row] for row in kept], lines=lines, dated=lead))
    return tables


def _looks_dated(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(_NUMERIC_DATE.fullmatch(text) or shape_of(text))


def _leading_dates(rows: list[list[Cell]]) -> int | None:
    sample = rows[:: max(len(rows) // 200, 1)]
    counts = [
        sum(_looks_dated(row[i]) for row in sample if i < len(row))
        for i in range(_SEARCHED_COLUMNS)
    ]
    return next((i for i, count in enumerate(counts) if 2 * count >= max(*counts, 6)), None)


def _is_text(row: Row, lead: int) -> bool:
    """Whether the row has something to say, and is no observation."""
    text = text_of(row[lead]) if lead < len(row) else ""
    return any(cell != "" for cell in row) and not _looks_dated(text)


def _runs(rows: list[list[Cell]], lead: int) -> Iterator[list[int]]:
    """The stretches of observations between rows of text."""
    run: list[int] = []
    for number, row in enumerate(rows):
        # Most rows start with a digit and have a number next, which settles it.
        if lead + 1 < len(row) and str(row[lead])[:1].isdigit() and is_number(row[lead + 1]):
            run.append(number)
        elif _is_text(row, lead):
            if run:
                yield run
            run = []
        elif any(is_number(cell) for i, cell in enumerate(row) if i != lead):
            run.append(number)
    if run:
        yield run


def _header(grid: Grid, gap: list[int], below: int, lead: int) -> int | None:
    """The last row of the gap that names columns of the numbers below it."""
    values = [i for i, cell in enumerate(grid.rows[below]) if i != lead and is_number(cell)]
    for number in reversed(gap):
        row = grid.rows[number]
        names = [text_of(row[i]) for i in values if i < len(row) and row[i] != ""]
        # Maturities and deciles are numbers, but whole ones.
        whole = len(names) == len(values) > 1 and all(name.isdigit() for name in names)
        if all(is_missing(name) and not name.isalpha() for name in names):
            continue
        if not any(map(is_number, names)) or (whole and _heads_dates(row, lead)):
            return number
    return None


def _heads_dates(row: Row, lead: int) -> bool:
    return lead < len(row) and bool(row[lead] == "" or DATE_NAME.fullmatch(text_of(row[lead])))


def _renames(row: Row, header: Row | bool, lead: int) -> bool:
    """Whether the row heads other series, and is no remark among the observations."""
    if isinstance(header, bool):
        return False
    names, earlier = ([cell for cell in cells if cell != ""] for cells in (row, header))
    same_corner = row[lead : lead + 1] == header[lead : lead + 1]
    is_header = same_corner or (_heads_dates(row, lead) and row[lead] != "")
    return is_header and names != earlier and (len(names) > 1 or len(earlier) == 1)


class _Seen:
    """A table's observations so far, by their dates and labels."""

    def __init__(self, rows: list[list[Cell]], lead: int, run: list[int]) -> None:
        self.rows, self.lead = rows, lead
        self.form = self._form(run)
        # A date may be spread over a year, a month and a day.
        for self.parts in (1, 2, 3):
            self.observations = {self._key(rows[row]): rows[row] for row in run}
            if 2 * len(self.observations) > len(run):
                break

    def __len__(self) -> int:
        return len(self.observations)

    def add(self, run: list[int]) -> None:
        self.observations |= {self._key(self.rows[row]): self.rows[row] for row in run}

    def clashes(self, run: list[int], has_header: bool) -> bool:
        """Written frequencies under one header are one table; 199001 and 1990 cannot be."""
        form = self._form(run)
        if form != self.form and (has_header or min(form, self.form) > 0):
            return True
        rows = (self.rows[row] for row in run)
        return any(self.observations.get(self._key(row), row) != row for row in rows)

    def _form(self, run: list[int]) -> int:
        """The digits of a numeric date, or else minus the grain of a written one."""
        text = text_of(self.rows[run[0]][self.lead])
        return -shape.grain if (shape := shape_of(text)) else len(text.partition(".")[0])

    def _key(self, row: Row) -> tuple[Cell, ...]:
        labels = (cell for cell in row[: self.lead] if not is_missing(cell))
        after = (c for c in row[self.lead : self.lead + 4] if not (is_number(c) or is_missing(c)))
        return *labels, *row[self.lead : self.lead + self.parts], *after


def _side_by_side(grid: Grid, date_column: str | None) -> list[Grid]:
    if max(map(len, grid.rows), default=0) < 4:
        return [grid]
    columns = columns_of(grid)
    blank = [_is_blank(cells) for cells in columns]
    written = [distinct_dates(cells) for cells in columns]
    # A column of release dates repeats itself; the observations' dates do not.
    varied = max(max(written) / 2, 2)
    dates = [count >= varied or is_named(c) for count, c in zip(written, columns, strict=True)]
    unnamed = [not dates[i] and counts_like_dates(cells) for i, cells in enumerate(columns)]
    dates = [a or b for a, b in zip(dates, unnamed, strict=True)]
    values = [not dates[i] and _has_numbers(columns[i]) for i in range(len(columns))]
    # The row numbers that pandas and R write, before two columns of dates.
    if dates[1] and dates[2] and is_row_number(columns[0][:50]):
        values[0] = False
    releases = release_titles(columns)
    if any(dated and i not in releases for i, dated in enumerate(dates)):
        for i in releases:
            dates[i] = values[i] = False
        # Ids before the release dates are no table of their own.
        if (before := min(releases, default=0)) < dates.index(True):
            values[:before] = [False] * before
    # In most files the dates stand to the left of their values.
    mirrored = any(dates) and dates[-1] and not any(blank) and any(values[: dates.index(True)])
    starts, has_values = [0], False
    for i in range(1, len(columns)):
        has_values |= values[i - 1]
        opens = dates[i - 1] if mirrored else not blank[i] and (dates[i] or blank[i - 1])
        if opens and has_values:
            starts.append(i)
            has_values = False
    if len(starts) == 1:
        return [grid]
    edges, current = [0], None
    for start, stop in pairwise([*starts, len(columns)]):
        shapes = _own_dates(columns[start:stop])
        # Values left of a blank column, whose own dates cannot be read, must not borrow these.
        apart = not current and blank[start - 1] and sum(values[:start]) > 1 and start > 0
        if shapes and apart:
            edges.append(start)
        elif shapes and current and _differ(current, shapes):
            # A start and an end date, of which the user names one; or years under another title.
            titled = unnamed[start] and not all(c == "" or is_number(c) for c in columns[start])
            if (date_column or titled) and not blank[start - 1] and _same_rows(current, shapes):
                continue
            edges.append(start)
            current = shapes
        current = current or shapes
    return [
        replace(grid, rows=[row[a:b] for row in grid.rows], offset=grid.offset + a, dated=None)
        for a, b in pairwise([*edges, len(columns)])
    ] if len(edges) > 1 else [grid]  # fmt: skip


def _is_blank(cells: Sequence[Cell]) -> bool:
    """But for a stray title."""
    return cells.count("") >= max(len(cells) - 2, 1) and not _has_numbers(cells)


def _has_numbers(cells: Sequence[Cell]) -> bool:
    return any(cell != "" and is_number(cell) for cell in cells)


def _own_dates(columns: list[list[Cell]]) -> Shapes | None:
    with suppress(InputError):
        found, shapes = find_dates(columns, None)
        others = (cells for i, cells in enumerate(columns) if i not in found)
        if len(set(filter(None, shapes))) > 1 and any(map(_has_numbers, others)):
            return shapes
    return None


def _differ(left: Shapes, right: Shapes) -> bool:
    """Not if one only restates the other, as a column of years beside full dates does."""
    pairs = [(a, b) for a, b in zip(left, right, strict=True) if a and b]
    distinct = [len(set(filter(None, shapes))) for shapes in (left, right)]
    if not pairs or (not _same_rows(left, right) and distinct[1] > len(pairs) + 1):
        return True
    for a, b in pairs:
        grain = max(a.grain, b.grain)
        if a.unordered != b.unordered:
            agree = sorted(a.fields) == sorted(b.fields) or (
                grain > DAY and b.fields[0] in a.fields
            )
        else:
            months = {MONTH: 1, QUARTER: 3}.get(grain, 12)
            periods = {(s.fields[0], (s.fields[1] - 1) // months) for s in (a, b)}
            agree = a == b or (grain > DAY and len(periods) == 1)
        if not agree:
            return True
    return False


def _same_rows(left: Shapes, right: Shapes) -> bool:
    return all(bool(a) == bool(b) for a, b in zip(left, right, strict=True))
