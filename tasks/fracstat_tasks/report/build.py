"""Writing the reports of a store."""

from dataclasses import dataclass
from functools import partial

from ..errors import StoreError
from ..store.files import Location, read_file, write_file
from ..store.folder import Store
from .contents.dossier import Dossier, alert_text
from .contents.entries import Entry, Line, read_entries, state_of, state_of_page, write_entries
from .documents import markdown
from .site import pages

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
    index = store.root / "reports" / "index.html"
    return store.exclusively("reports", partial(_build, store, index, redraw_all), index)


def _build(store: Store, index: Location, redraw_all: bool) -> Report:
    """In S3, of two runs at once the one that ends later starts again, and mends what is stale."""
    listed, kept = store.as_listed(), {} if redraw_all else read_entries(store)
    damage, entries = [], {}
    for slug in listed.slugs():
        try:
            entries[slug] = _entry(listed, slug, kept.get(slug), redraw_all)
        except StoreError as error:
            damage.append(str(error))
    if entries != kept:
        write_entries(store, entries)
    found = [entry.line for entry in entries.values() if entry.line]
    found.sort(key=lambda line: line.name.casefold())
    sparklines = {slug: entry.sparkline for slug, entry in entries.items()}
    failures = [f"{e.name}: {problem}" for e in entries.values() for problem in e.problems]
    alerts = [(time, e.name, text) for e in entries.values() for time, text in e.alerts]
    newest = ["{:.10}, {}: {}".format(*a) for a in sorted(alerts, reverse=True)[:NEWEST_ALERTS]]
    summary = markdown.summary(found, newest, failures + damage)
    write_file(store.root / "reports" / "summary.md", summary.encode())
    write_file(index, pages.index(found, sparklines, newest, failures + damage).encode())
    return Report(summary, damage, markdown.summary(found, newest, failures + damage, index))


def locations(store: Store) -> list[str]:
    return [f"Report: {store.root / 'reports' / 'index.html'}", f"Tables: {store.root / 'results'}"]


def _entry(store: Store, slug: str, kept: Entry | None, redraw: bool) -> Entry:
    """The kept entry if it still holds; else a new one, with the series' page."""
    page = store.root / "reports" / "series" / f"{slug}.html"
    if (
        kept
        and kept.state == state_of(store, kept.name, kept.snapshots)
        and kept.page == state_of_page(page)
    ):
        return kept
    name = store.name_of(slug)
    current = store.current(name) or {}
    snapshots = current.get("snapshots", [])
    # Taken before the reading, so that a write in between cannot pass for seen.
    state = state_of(store, name, snapshots)
    dossier, line, sparkline = Dossier.read(store, name), None, ""
    if dossier.findings:
        _write_series(dossier, page, redraw)
        line, sparkline = Line.of(dossier.findings), pages.sparkline(dossier.values)
        # What keeps a series from being drawn, such as a missing plugin, may be mended elsewhere.
        if dossier.values is None or dossier.findings.head["analysis_id"] != current.get(
            "analysis_id"
        ):
            state = ""
    alerts = [
        [alert["created_at"].isoformat(timespec="microseconds"), alert_text(alert)]
        for alert in dossier.alerts
    ]
    newest = sorted(alerts, reverse=True)[:NEWEST_ALERTS]
    return Entry(
        name, line, sparkline, newest, dossier.problems, snapshots, state, state_of_page(page)
    )


def _write_series(dossier: Dossier, page: Location, redraw: bool) -> None:
    assert dossier.findings
    summary, stamp = page.with_suffix(".md"), dossier.stamp()
    if redraw or not (summary.exists() and stamp.encode() in (read_file(page) or b"")):
        text = markdown.series_summary(
            dossier.findings, dossier.alert_lines(), dossier.track_record
        )
        write_file(summary, text.encode(), regardless=True)
        write_file(page, pages.series_page(dossier, stamp).encode(), regardless=True)
