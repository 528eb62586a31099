"""Deleting the analyses that later runs have replaced, and the snapshots that nothing uses."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pyarrow as pa

from ..alerts.adoption import adopted_state
from ..alerts.keeping import state_bytes, stored_state
from ..errors import StoreError
from ..store import side_tables
from ..store.files import listing, parquet_bytes, read_parquet
from ..store.folder import Store, without
from ..store.journal import Change
from ..store.schema import RESULTS, SCHEMAS
from . import changing
from .changing import Removal, files_of, on_disk, size_of, snapshots_in

# The tables that lose rows. What refers to a row goes before that row.
_TABLES = ("runs", *reversed(RESULTS))


def would_prune(store: Store, before: date) -> Removal:
    changing.check_on_disk(store, "prune")
    listed, removal, needed = store.as_listed(), Removal(), set()
    for slug in listed.slugs():
        try:
            series = listed.name_of(slug)
            ids = _replaced(listed, series, before)
            sizes = [
                size_of([path]) * (count - len(kept)) // count
                for table in _TABLES
                for path, count, kept in _shrinking(listed, table, series, ids)
            ]
            rows = listed.rows("analyses", series, ["analysis_id", "snapshots"])
        except StoreError as error:
            removal.problems.append(str(error))
            continue
        needed |= {key for row in rows if row["analysis_id"] not in ids for key in row["snapshots"]}
        removal.counts.update(analysis=len(ids))
        removal.size += sum(sizes)
    if not removal.problems:
        removal.add_snapshots(_snapshots_but(store, needed))
    return removal


def prune(store: Store, before: date) -> list[str]:
    """A series at a time, so that no run waits long. After a kill, call it again.

    It returns the problems. A series with a damaged file is left whole, and so is every snapshot.
    """
    changing.check_on_disk(store, "prune")
    listed, problems = store.as_listed(), []
    for slug in listed.slugs():
        try:
            series = listed.name_of(slug)
            if _replaced(listed, series, before):
                with changing.changing(store, series) as change:
                    _prune_series(store, change, series, before)
        except StoreError as error:
            problems.append(str(error))
    if not problems:
        with changing.changing(store) as change:
            for path in _snapshots_but(store, snapshots_in(files_of(store, "analyses", None))):
                change.delete(path)
    return list(dict.fromkeys([*problems, *changing.report(store)]))


def _replaced(store: Store, series: str, before: date) -> set[str]:
    """The analyses that a run made, that no run has used since `before`, and that nothing needs."""
    stored = store.rows("runs", series)
    needed = {run["analysis_id"] for run in stored if run["run_at"].date() >= before}
    needed |= {alert["analysis_id"] for alert in store.rows("alerts", series, ["analysis_id"])}
    needed |= side_tables.backfilled(store, series)
    if current := store.current(series):
        needed.add(current["analysis_id"])
    # The monitor compares its next look with these.
    state, _ = stored_state(store, series) or (adopted_state(store, series), None)
    needed |= {look.analysis_id for look in state.looks}
    return (side_tables.made_by_runs(stored) & store.analysis_ids(series)) - needed


def _prune_series(store: Store, change: Change, series: str, before: date) -> None:
    ids = _replaced(store, series, before)
    _keep_state(store, change, series)
    changing.mark_unreported(store, change, "prune")
    for table in _TABLES:
        emptied = []
        for path, _, kept in _shrinking(store, table, series, ids):
            if len(kept):
                change.write(path, parquet_bytes(kept))
            else:
                emptied.append(path)
        changing.delete_files(store, change, table, emptied)


def _shrinking(
    store: Store, table: str, series: str, ids: set[str]
) -> Iterator[tuple[Path, int, pa.Table]]:
    """Each file that has rows of these analyses, how many rows it has, and those that stay."""
    for path in files_of(store, table, series) if ids else ():
        rows = read_parquet(path, SCHEMAS[table]).replace_schema_metadata(SCHEMAS[table].metadata)
        if len(kept := without(rows, "analysis_id", list(ids))) < len(rows):
            yield path, len(rows), kept


def _keep_state(store: Store, change: Change, series: str) -> None:
    """That of a series which an older release monitored is worked out from the looks that go."""
    if not stored_state(store, series) and (state := adopted_state(store, series)).watched_from:
        change.write(on_disk(side_tables.side_path(store, "monitor", series)), state_bytes(state))


def _snapshots_but(store: Store, needed: set[str]) -> list[Path]:
    found = map(on_disk, listing(store.root / "snapshots"))
    ours = (path for path in found if re.fullmatch(r"[0-9a-f]{64}\.parquet", path.name))
    return [path for path in ours if path.stem not in needed]
