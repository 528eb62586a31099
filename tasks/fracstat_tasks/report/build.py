"""Writing the reports of a store."""

from dataclasses import dataclass

from ..store.disk import write_atomically
from ..store.folder import Store
from . import markdown
from .findings import Findings


@dataclass(frozen=True)
class Report:
    summary: str
    problems: list[str]


def build_reports(store: Store, redraw_all: bool = False) -> Report:
    folder = store.root / "reports"
    with store.lock("reports"):
        names = sorted({row["series"] for row in store.rows("analyses", columns=["series"])})
        found = [Findings(store.record(row)) for name in names if (row := store.current(name))]
        for findings in found:
            text = markdown.series_summary(findings)
            write_atomically(folder / "series" / f"{findings.slug}.md", text.encode())
        summary = markdown.summary(found, [])
        write_atomically(folder / "summary.md", summary.encode())
    return Report(summary, [])


def locations(store: Store) -> list[str]:
    return [f"Report: {store.root / 'reports' / 'summary.md'}", f"Tables: {store.root / 'results'}"]
