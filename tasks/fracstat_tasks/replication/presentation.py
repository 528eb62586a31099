"""Replicated cells as tables, for the terminal and the data folder."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from statistics import median

import pyarrow as pa
from rich.console import RenderableType

from fracstat.views import Grid

from ..report.console import terminal
from ..report.documents import markdown
from ..report.text import markdown as escaped
from ..store.files import Location, parquet_bytes, read_parquet, write_file
from ..store.folder import Store
from ..store.schema import TEXT, versioned
from .cells import Cell

COLUMNS_ACROSS = 5
LEGEND = "Each cell is ours, then = or ≠, then the paper's, at its printed digits."
UNEXPLAINED = "The reason is not known."


def summary(cells: Sequence[Cell]) -> Grid:
    rows = []
    for title, group in _by_table(cells).items():
        counts = Counter(cell.status for cell in group)
        figures = (
            ["illustration", "", ""]
            if counts["illustration"]
            else [str(counts["matches"]), str(counts["differs"]), _median_gap(group)]
        )
        rows.append([title, *figures, " ".join(_reasons(group))])
    return ["Table", "Match", "Differ", "Median gap", "Why"], rows


def for_terminal(cells: Sequence[Cell]) -> Iterator[RenderableType]:
    yield LEGEND
    for title, group in _by_table(cells).items():
        yield ""
        yield title
        yield from map(terminal.table, _grids(group))
        yield from _reasons(group)
    yield terminal.table(summary(cells))


def locations(store: Store) -> tuple[Location, Location]:
    return store.root / "replication.parquet", store.root / "reports" / "replication.md"


def store_cells(store: Store, cells: Sequence[Cell]) -> str:
    """Replace the tables that were redone, keep the others, and return the Markdown."""
    schema, (table, page) = (
        versioned(**dict.fromkeys(Cell.__dataclass_fields__, TEXT)),
        locations(store),
    )

    def merge() -> str:
        earlier = [Cell(**row) for row in read_parquet(table, schema).to_pylist()]
        tables = _by_table(earlier) | _by_table(cells)
        every = [cell for group in tables.values() for cell in group]
        blocks = ["# Replication", markdown.table(summary(every)), LEGEND]
        for title, group in tables.items():
            blocks += [
                f"## {escaped(title)}",
                *map(markdown.table, _grids(group)),
                *_reasons(group),
            ]
        text = "\n\n".join(blocks) + "\n"
        write_file(table, parquet_bytes(pa.Table.from_pylist(list(map(asdict, every)), schema)))
        write_file(page, text.encode())
        return text

    return store.exclusively("replication", merge, table)


def _by_table(cells: Sequence[Cell]) -> dict[str, list[Cell]]:
    tables: dict[str, list[Cell]] = {}
    for cell in cells:
        tables.setdefault(cell.table, []).append(cell)
    return tables


def _median_gap(cells: Sequence[Cell]) -> str:
    """Between our figure and the paper's, among the numbers that differ."""
    gaps = []
    for cell in cells:
        with suppress(ValueError):
            if cell.status == "differs":
                gaps.append(abs(float(cell.ours) - float(cell.theirs or "")))
    return f"{median(gaps):.2g}" if gaps else ""


def _reasons(cells: Sequence[Cell]) -> list[str]:
    counts = Counter(cell.reason or UNEXPLAINED for cell in cells if cell.status != "matches")
    return [reason + f" ({count} cells)" * (len(counts) > 1) for reason, count in counts.items()]


def _grids(cells: Sequence[Cell]) -> Iterator[Grid]:
    signs = {"matches": " = ", "differs": " ≠ ", "illustration": ""}
    texts = {(c.row, c.column): c.ours + signs[c.status] + (c.theirs or "") for c in cells}
    rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*texts, strict=True))
    for start in range(0, len(columns), COLUMNS_ACROSS):
        shown = columns[start : start + COLUMNS_ACROSS]
        lines = [[row, *(texts.get((row, column), "") for column in shown)] for row in rows]
        yield ["", *shown], [line for line in lines if any(line[1:])]
