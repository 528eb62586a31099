"""Writing the reports of a store."""

from dataclasses import dataclass
from pathlib import Path

from ..errors import StoreError
from ..store.disk import write_atomically
from ..store.folder import Store
from . import markdown, pages
from .dossier import Dossier, alert_text

NEWEST_ALERTS = 20


@dataclass(frozen=True)
class Report:
    """`problems` name the stored files that could not be read.

    `standalone` is the summary without its links, which lead nowhere outside the reports' folder.
    """

    summary: str
    problems: list[str]
    standalone: str


def build_reports(store: Store, redraw_all: bool = False) -> Report:
    """The index, and the pages of the series that changed. A damaged series stops no other."""
    folder, damage = store.root / "reports", []
    found, sparklines, alerts, failures = [], {}, [], []
    with store.lock("reports"):
        for slug in store.slugs():
            try:
                dossier = Dossier.read(store, store.name_of(slug))
                if dossier.findings:
                    _write_series(dossier, folder / "series" / f"{slug}.html", redraw_all)
                    found.append(dossier.findings)
                    sparklines[slug] = pages.sparkline(dossier.values)
            except StoreError as error:
                damage.append(str(error))
                continue
            alerts += [
                (alert["created_at"], dossier.name, alert_text(alert)) for alert in dossier.alerts
            ]
            failures += [f"{dossier.name}: {problem}" for problem in dossier.problems]
        found.sort(key=lambda findings: findings.name.casefold())
        newest = [
            "{:%Y-%m-%d}, {}: {}".format(*a) for a in sorted(alerts, reverse=True)[:NEWEST_ALERTS]
        ]
        summary = markdown.summary(found, newest, failures + damage)
        write_atomically(folder / "summary.md", summary.encode())
        write_atomically(
            folder / "index.html",
            pages.index(found, sparklines, newest, failures + damage).encode(),
        )
    standalone = markdown.summary(found, newest, failures + damage, folder / "index.html")
    return Report(summary, damage, standalone)


def locations(store: Store) -> list[str]:
    return [f"Report: {store.root / 'reports' / 'index.html'}", f"Tables: {store.root / 'results'}"]


def _write_series(dossier: Dossier, page: Path, redraw: bool) -> None:
    assert dossier.findings
    summary, stamp = page.with_suffix(".md"), dossier.stamp()
    if redraw or not (summary.exists() and page.exists() and stamp.encode() in page.read_bytes()):
        text = markdown.series_summary(dossier.findings, dossier.alert_lines())
        write_atomically(summary, text.encode())
        write_atomically(page, pages.series_page(dossier, stamp).encode())
