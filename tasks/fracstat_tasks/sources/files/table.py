"""A table, whichever way it lay in its file: dates, and a column of cells for each series."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .date_shapes import Shape
from .grid import Cell, text_of


@dataclass(frozen=True, eq=False)
class Column:
    """`header` holds the texts above it, top first, and `lines` each cell's line in the file.

    `number` is its place in the sheet, from 1, and `code` its FRED-MD transform. A row of a table
    with its dates across the top is a column too, whose labels are its `keys`.
    """

    name: str
    header: tuple[str, ...]
    cells: Sequence[Cell]
    lines: Sequence[int]
    number: int | None = None
    code: str | None = None
    keys: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Dates:
    """For each row: what its date may be, as it is written, and its line in the file."""

    shapes: Sequence[Shape]
    texts: Sequence[str]
    lines: Sequence[int]
    # Whether one cell holds the whole date.
    whole: bool = True


@dataclass(frozen=True, eq=False)
class Table:
    """`dates` is None when the file has none. `keys` are all the other columns, by their title.

    `remarks` are the lines around the data, where a legend may stand. `releases` holds the
    title and the dates of a column that says when each row was published.
    """

    dates: Dates | None
    columns: list[Column]
    keys: Mapping[str, Sequence[Cell]] = field(default_factory=dict)
    separator: str | None = None
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    releases: tuple[str, Dates] | None = None
    _rows: dict[str, dict[str, list[int]]] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def rows_by(self, key: str) -> dict[str, list[int]]:
        """Kept, since each of a panel's series asks."""
        if key not in self._rows:
            rows = defaultdict(list)
            for row, cell in enumerate(self.keys[key]):
                rows[text_of(cell)].append(row)
            self._rows[key] = dict(rows)
        return self._rows[key]
