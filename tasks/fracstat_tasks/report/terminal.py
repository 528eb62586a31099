"""Findings for the terminal."""

import json
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from ..records import to_json
from .findings import Findings, Grid, overview_table
from .text import printable


def table(grid: Grid) -> Table:
    header, rows = grid
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in header:
        drawn.add_column(Text(title), overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn


def overview(found: Sequence[Findings]) -> Table:
    return table(overview_table(found))


def analysis(findings: Findings) -> Iterator[RenderableType]:
    yield f"{findings.name}: {findings.sample}"
    yield ""
    yield Text(f"Verdict: {findings.label}", style="bold")
    yield f"d = {findings.d}"
    yield from (Text(f"- {reason}") for reason in findings.head["reasons"])
    yield ""
    yield Text(findings.selection)
    if findings.shown_breaks:
        yield table(findings.break_table())
    yield Text(findings.memory_caption)
    yield table(findings.memory_table())
    yield f"--json prints all {len(findings.tests)} tests; `fracstat run` draws a full report."


def as_json(findings: Findings) -> str:
    """The row of `analyses`, with the rows of the other tables under their names."""
    head = findings.head
    document = head | {
        key: json.loads(head[key]) for key in ("scores", "spec", "settings", "versions")
    }
    for name in ("selection", "breaks", "estimates", "tests"):
        rows = findings.tests if name == "tests" else findings.rows(name)
        keys = ("analysis_id", "series", "sample_end", "vintage")
        document[name] = [{k: v for k, v in row.items() if k not in keys} for row in rows]
    return to_json(document, indent=1)
