"""Deleting the analyses that later runs have replaced, and the snapshots that nothing uses."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from ..alerts.adoption import adopted_state
from ..alerts.keeping import state_bytes, stored_state
from ..alerts.state import State
from ..errors import DiskFullError, StoreError
from ..store import side_tables
from ..store.disk import remove
from ..store.files import (
    FETCHED_AHEAD,
    Location,
    fetched_ahead,
    listing,
    parquet_bytes,
    read_file,
    read_parquet,
    write_file,
)
from ..store.folder import TABLES, Store, without
from ..store.schema import RESULTS, SCHEMAS
from . import changing
from .changing import Removal, on_disk, size_of, snapshots_in

# Without its row in `analyses`, an analysis counts as gone. Its runs go last: in S3, which has no
# journal, they tell the next prune what a killed one has left.
_TABLES = (*reversed(RESULTS), "runs")


class _Plan(NamedTuple):
    """The `ids` of the analyses that go, and the state `adopted` from them if none is stored."""

    ids: set[str]
    adopted: State | None


def would_prune(store: Store, before: date) -> Removal:
    listed, removal, needed = store.as_listed(), Removal(), set()
    for slug in listed.slugs():
        try:
            series = listed.name_of(slug)
            ids = _plan(listed, series, before).ids
            sizes = [
                size_of([path]) * (count - len(kept)) // count
                for table in _TABLES
                for path, count, kept in _shrinking(listed, table, series, ids)
            ]
            rows = listed.rows("analyses", series, ["analysis_id", "snapshots"])
        except StoreError as error:
            store.check_link()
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
    listed, problems, is_on_disk = store.as_listed(), [], isinstance(store.root, Path)
    for slug in listed.slugs():
        try:
            series = listed.name_of(slug)
            if _plan(listed, series, before).ids:
                (_prune_on_disk if is_on_disk else _prune_in_s3)(store, series, before)
        except DiskFullError:
            raise
        except StoreError as error:
            store.check_link()
            problems.append(str(error))
    if not problems:
        (_sweep_disk if is_on_disk else _sweep_s3)(store)
    return list(dict.fromkeys([*problems, *changing.report(store)]))


def _plan(store: Store, series: str, before: date) -> _Plan:
    """An analysis goes if a run made it, none has used it since `before`, and nothing needs it."""
    stored = store.rows("runs", series)
    needed = {run["analysis_id"] for run in stored if run["run_at"].date() >= before}
    needed |= {alert["analysis_id"] for alert in store.rows("alerts", series, ["analysis_id"])}
    needed |= side_tables.backfilled(store, series)
    if current := store.current(series):
        needed.add(current["analysis_id"])
    # The monitor compares its next look with these.
    state, entry = stored_state(store, series) or (adopted_state(store, series), None)
    needed |= {look.analysis_id for look in state.looks}
    return _Plan(side_tables.made_by_runs(stored) - needed, None if entry else state)


def _prune_on_disk(store: Store, series: str, before: date) -> None:
    def attempt() -> None:
        with changing.changing(store, series) as change:
            ids, adopted = _plan(store, series, before)
            for path, content in _first_writes(store, series, adopted):
                change.write(on_disk(path), content)
            for table in _TABLES:
                emptied = []
                for path, _, kept in _shrinking(store, table, series, ids):
                    if len(kept):
                        change.write(on_disk(path), parquet_bytes(kept))
                    else:
                        emptied.append(on_disk(path))
                changing.delete_files(store, change, table, emptied)

    changing.with_room(store, series, attempt)


def _prune_in_s3(store: Store, series: str, before: date) -> None:
    """A file with no rows left is kept, since only a write can be made conditional."""

    def attempt() -> None:
        ids, adopted = _plan(store, series, before)
        # Everything is read before anything is written, so a damaged file stops it all.
        shrunk = [one for table in _TABLES for one in _shrinking(store, table, series, ids)]
        for path, content in _first_writes(store, series, adopted):
            write_file(path, content)
        for path, _, kept in shrunk:
            write_file(path, parquet_bytes(kept))

    store.migrate()
    store.exclusively(TABLES, attempt)


def _first_writes(
    store: Store, series: str, adopted: State | None
) -> Iterator[tuple[Location, bytes]]:
    yield changing.unreported_mark(store, "prune")
    # An older release monitored this series, and its state cannot be worked out afterwards.
    if adopted and adopted.watched_from:
        yield side_tables.side_path(store, "monitor", series), state_bytes(adopted)


def _shrinking(
    store: Store, table: str, series: str, ids: set[str]
) -> Iterator[tuple[Location, int, pa.Table]]:
    """Each file that has rows of these analyses, how many rows it has, and those that stay."""
    for path in fetched_ahead(store.files(table, series)) if ids else ():
        rows = read_parquet(path, SCHEMAS[table]).replace_schema_metadata(SCHEMAS[table].metadata)
        if len(kept := without(rows, "analysis_id", list(ids))) < len(rows):
            yield path, len(rows), kept


def _sweep_disk(store: Store) -> None:
    with store.lock(TABLES):
        for path in _snapshots_but(store, _named(store)):
            remove(on_disk(path))


def _sweep_s3(store: Store) -> None:
    """A run may commit an analysis meanwhile. Its snapshot is then put back, by it or from here."""
    unused = _snapshots_but(store, _named(store))
    for first in range(0, len(unused), FETCHED_AHEAD):
        contents = {p: read_file(p) for p in fetched_ahead(unused[first : first + FETCHED_AHEAD])}
        try:
            for path in contents:
                path.unlink()
        finally:
            named = _named(store)
            for path, content in contents.items():
                if content and path.stem in named:
                    write_file(path, content, regardless=True)


def _named(store: Store) -> set[str]:
    return snapshots_in(fetched_ahead(store.files("analyses")))


def _snapshots_but(store: Store, needed: set[str]) -> list[Location]:
    found = listing(store.root / "snapshots")
    ours = (path for path in found if re.fullmatch(r"[0-9a-f]{64}\.parquet", path.name))
    return [path for path in ours if path.stem not in needed]
