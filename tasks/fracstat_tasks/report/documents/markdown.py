"""The Markdown summaries."""

from collections.abc import Sequence

from fracstat.views import Grid

from ...store.files import Location
from ..contents import tables
from ..contents.entries import Line
from ..contents.findings import Findings
from ..contents.plain_words import note_in_words
from ..contents.track_record import TrackRecord
from ..text import markdown


def table(grid: Grid, links: Sequence[str] = ()) -> str:
    header, rows = grid
    cells = [[markdown(cell) for cell in row] for row in rows]
    for row, link in zip(cells, links, strict=False):
        row[0] = f"[{row[0]}]({link})"
    lines = [[markdown(title) for title in header], ["---"] * len(header), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def bullets(title: str, items: Sequence[str]) -> str:
    return f"## {title}\n\n{_list(items)}" if items else ""


def _list(items: Sequence[str]) -> str:
    return "\n".join(f"- {markdown(item)}" for item in items)


def summary(
    found: Sequence[Line],
    alerts: Sequence[str],
    problems: Sequence[str],
    index: Location | None = None,
) -> str:
    """Given the path of the `index`, it names that in place of linking to each series."""
    links = [] if index else [f"series/{line.slug}.md" for line in found]
    forecasts = table(tables.outlook_table(found))
    return _document(
        "# Findings",
        table(tables.overview_table(found), links),
        forecasts and f"## Forecasts\n\n{forecasts}",
        bullets("Alerts", alerts),
        bullets("Problems", problems),
        f"The full report is at {markdown(index)}" if index else "",
    )


def series_summary(findings: Findings, alerts: Sequence[str], record: TrackRecord | None) -> str:
    outlook = findings.outlook
    answer, tests = findings.answer, table(tables.headline_table(findings))
    return _document(
        f"# {markdown(findings.name)}",
        markdown(findings.description),
        f"{findings.sample}.",
        f"## Verdict: {answer.sentence}",
        *map(markdown, answer.remarks),
        _list([f"{term}: {text}" for term, text in answer.facts]),
        bullets("Alerts", alerts),
        bullets("Notes", list(map(note_in_words, findings.notes))),
        f"## Forecast\n\n{table(outlook.table())}" if outlook else "",
        f"## Past forecasts\n\n{record.summary}\n\n{table(record.table())}" if record else "",
        tests and f"## The papers' headline tests\n\n{tests}",
        "## Level breaks",
        markdown(f"{tables.break_counts(findings)} {tables.break_caption(findings)}"),
        table(tables.break_table(findings)),
        _list(findings.break_notes),
        "## Memory",
        markdown(tables.memory_caption(findings)),
        table(tables.memory_table(findings)),
        f"Analysis `{findings.head['analysis_id']}` of {markdown(findings.head['source'])}.",
    )


def _document(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks)) + "\n"
