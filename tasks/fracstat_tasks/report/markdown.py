"""The Markdown summaries."""

from collections.abc import Sequence

from .findings import Findings, Grid, overview_table
from .text import markdown


def table(grid: Grid, links: Sequence[str] = ()) -> str:
    header, rows = grid
    cells = [[markdown(cell) for cell in row] for row in rows]
    for row, link in zip(cells, links, strict=False):
        row[0] = f"[{row[0]}]({link})"
    lines = [[markdown(title) for title in header], ["---"] * len(header), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def bullets(title: str, items: Sequence[str]) -> str:
    return f"## {title}\n\n" + "\n".join(f"- {markdown(item)}" for item in items) if items else ""


def summary(found: Sequence[Findings], alerts: Sequence[str], problems: Sequence[str]) -> str:
    links = [f"series/{findings.slug}.md" for findings in found]
    return _document(
        "# Findings",
        table(overview_table(found), links),
        bullets("Alerts", alerts),
        bullets("Problems", problems),
    )


def series_summary(findings: Findings, alerts: Sequence[str]) -> str:
    return _document(
        f"# {markdown(findings.name)}",
        f"{findings.sample}.",
        bullets(f"Verdict: {findings.label}", [f"d = {findings.d}", *findings.head["reasons"]]),
        bullets("Alerts", alerts),
        "## Level breaks",
        markdown(findings.selection),
        table(findings.break_table()),
        "## Memory",
        markdown(findings.memory_caption),
        table(findings.memory_table()),
        bullets("Notes", findings.head["notes"]),
        f"Analysis `{findings.head['analysis_id']}` of {markdown(findings.head['source'])}.",
    )


def _document(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks)) + "\n"
