"""A file's cells, before anything is known of their meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

from fracstat import InputError

MAX_ROWS = 5_000_000
MAX_BYTES = 500_000_000

# Workbooks and parquet files know which cells are numbers; text files do not.
Cell: TypeAlias = str | float


@dataclass(frozen=True)
class Grid:
    """`lines` holds each row's number in the file. `separator` is None unless the file is text.

    A part of a sheet has `offset` columns to its left, and may know which column is `dated`.
    """

    rows: list[list[Cell]]
    lines: list[int]
    separator: str | None = None
    offset: int = 0
    dated: int | None = None


def columns_of(grid: Grid) -> list[list[Cell]]:
    return [list(cells) for cells in zip_longest(*grid.rows, fillvalue="")]


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def lines_of(rows: Iterable[Sequence[Cell]]) -> tuple[str, ...]:
    """Each row as one text."""
    return tuple(" ".join(text_of(cell) for cell in row if cell != "") for row in rows)


def check_rows(count: int) -> None:
    if count > MAX_ROWS + 1000:
        raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows; cut or resample it.")


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise InputError(f"It is larger than the limit of {MAX_BYTES // 10**6} MB; split it.")


def heads_of(cells: Sequence[Cell]) -> list[str]:
    """The texts near the top of a column, folded."""
    return [cell.casefold() for cell in cells[:100] if isinstance(cell, str)]
