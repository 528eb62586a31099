"""Findings for the terminal."""

import json
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from fracstat.views import Grid, printable

from ...battery.records import to_json
from ..contents import tables
from ..contents.entries import Line
from ..contents.findings import Findings

_JSON_COLUMNS = "scores", "probabilities", "posterior", "spec", "settings", "versions"


def table(grid: Grid) -> Table:
    return _filled(Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True), grid)


def _compact(grid: Grid) -> Table:
    """With no rule or margin, to leave room on the screen."""
    return _filled(Table(box=None, pad_edge=False, show_header=any(grid[0])), grid)


def _filled(drawn: Table, grid: Grid) -> Table:
    header, rows = grid
    for title in header:
        drawn.add_column(Text(title), overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn


def overview(found: Sequence[Findings | Line]) -> Table:
    return table(tables.overview_table(found))


def analysis(findings: Findings, everything: bool = False) -> Iterator[RenderableType]:
    """One screen; with `everything`, also the tables that it leaves out."""
    answer = findings.answer
    yield f"{findings.name}: {findings.sample}"
    if findings.head["title"]:
        yield Text(printable(findings.description))
    yield ""
    yield Text(answer.sentence, style="bold")
    yield from map(Text, answer.remarks)
    if answer.facts:
        yield _compact((["", ""], [[f"  {term}", text] for term, text in answer.facts]))
    yield ""
    yield _compact(tables.headline_table(findings))
    yield ""
    yield tables.break_counts(findings)
    if everything:
        yield from _details(findings)
    else:
        yield f"--all adds them and all {len(findings.tests)} tests; `fracstat run` draws a report."


def _details(findings: Findings) -> Iterator[RenderableType]:
    yield Text(tables.break_caption(findings))
    breaks, joint = tables.break_table(findings), tables.joint_table(findings)
    yield table(breaks) if breaks[1] else ""
    if joint[1]:
        yield Text(tables.JOINT_CAPTION)
        yield table(joint)
    yield Text(tables.memory_caption(findings))
    yield table(tables.memory_table(findings))
    for title, meaning, grid, notes in tables.other_tests(findings):
        yield Text.assemble((printable(title), "bold"), "  ", printable(meaning))
        yield table(grid)
        yield from (Text(printable(note)) for note in notes)
        yield from [""] * bool(notes)


def as_json(findings: Findings) -> str:
    """The row of `analyses`, with the rows of the other tables under their names."""
    head = findings.head
    document = head | {key: json.loads(head[key] or "null") for key in _JSON_COLUMNS}
    for name in ("selection", "breaks", "estimates", "tests", "forecasts"):
        rows = findings.tests if name == "tests" else findings.rows(name)
        keys = ("analysis_id", "series", "sample_end", "vintage")
        document[name] = [{k: v for k, v in row.items() if k not in keys} for row in rows]
    return to_json(document, indent=1)
