"""The data folder, on disk or in S3. A writer replaces whole files."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import StoreError
from ..interfaces import Fetched
from . import journal
from .bucket import BucketPath, check_conditional_writes, optimistically
from .disk import locked, slug_of
from .files import (
    Location,
    fetched_ahead,
    listing,
    locate,
    parquet_bytes,
    read_file,
    read_parquet,
    write_file,
)
from .migration import lacking_columns, migrate, write_placeholder
from .schema import ADDED, RESULTS, SCHEMAS, Row
from .snapshots import Snapshot, check_snapshot, read_snapshot

# One analysis: its rows in each result table.
Record = dict[str, pa.Table]
_RESULT_FILE = re.compile(r"[^._].*\..*\.parquet")
# The one file of a table that no series has written to yet.
PLACEHOLDER = "empty.parquet"
# The lock of every write to the tables and the snapshots. No other is taken while it is held.
TABLES = "tables"
T = TypeVar("T")


def part_of(row: Row) -> str:
    """Results are split by the year of the sample's end, so that a commit rewrites little."""
    return f"{row['sample_end'].year:04d}" if row["sample_end"] else "undated"


def monitor_lock(series: str) -> str:
    """The lock of a series' state and alerts."""
    return f"monitor-{slug_of(series)}"


def removal_mark(series: str) -> str:
    """It keeps nothing of a forgotten name."""
    return slug_of(series).rpartition("-")[2]


def gone(series: str) -> StoreError:
    return StoreError(f"{series!r} was renamed, forgotten or pruned during this run; run it again.")


def headline(record: Record) -> Row:
    row: Row = record["analyses"].to_pylist()[0]
    return row


class Store:
    def __init__(self, root: str | Location | None = None) -> None:
        given = root or os.environ.get("FRACSTAT_DATA") or "data"
        self.root = given if isinstance(given, BucketPath) else locate(given)
        # The tables that may have a placeholder; None until the folder has been migrated.
        self._vacant: set[str] | None = None
        self._is_reached = False
        self._finish_change()
        self._removed_before = len(self._removals())

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """S3 has no locks, so what must not be lost there needs `exclusively`."""
        if isinstance(self.root, BucketPath):
            yield
            return
        with locked(self.root / "locks" / f"{name}.lock"):
            if name == TABLES:
                journal.finish(self.root)
            else:
                self._finish_change()
            yield

    def exclusively(self, lock: str, action: Callable[[], T], file: Location | None = None) -> T:
        """Read and write with no other run in between: under a lock, or in S3 by trying again.

        So `action` must be safe to repeat. All that it writes relies on the content of `file`.
        """
        if isinstance(self.root, BucketPath):
            self.reach()
            return optimistically(action, file if isinstance(file, BucketPath) else None)
        with self.lock(lock):
            return action()

    def reach(self) -> None:
        """Fail now, and not for each series, if this is a bucket that cannot be used."""
        if isinstance(self.root, BucketPath) and not self._is_reached:
            check_conditional_writes(self.root)
            self._is_reached = True

    def check_link(self) -> None:
        """End a run whose bucket no longer answers, before each further series fails by itself."""
        if isinstance(self.root, BucketPath) and self.root.link.lost:
            raise StoreError(self.root.link.lost)

    @property
    def removals_path(self) -> Location:
        """A line for each name that was renamed or forgotten, as its `removal_mark`."""
        return self.root / "removed.txt"

    def removed_meanwhile(self) -> set[str]:
        """The marks of the names that have gone since this store was opened."""
        return set(self._removals()[self._removed_before :])

    def check_kept(self, series: str) -> None:
        """A run that was under way must not bring back a series that the user has just removed."""
        if removal_mark(series) in self.removed_meanwhile():
            raise gone(series)

    def note_removals(self) -> None:
        """Whoever removed a series may start it afresh."""
        self._removed_before = len(self._removals())

    def _removals(self) -> list[str]:
        content = read_file(self.removals_path) if isinstance(self.root, Path) else None
        return (content or b"").decode(errors="replace").split()

    def as_listed(self) -> "Store":
        """For reading many series: a view that lists each folder once, and sees no later file."""
        return _ListedStore(self.root)

    def folder(self, table: str) -> Location:
        return self.root / "results" / table

    def files(self, table: str, series: str | None = None) -> list[Location]:
        return self._files(table, None if series is None else slug_of(series))

    def _files(self, table: str, slug: str | None) -> list[Location]:
        found = listing(self.folder(table), f"{slug}." if slug else "")
        return [path for path in found if _RESULT_FILE.fullmatch(path.name)]

    def holds_results(self) -> bool:
        return bool(self.files("runs") or self.files("analyses"))

    def rows(
        self, table: str, series: str | None = None, columns: list[str] | None = None
    ) -> list[Row]:
        return [row for part in self._parts(table, series, columns) for row in part.to_pylist()]

    def table(
        self, table: str, series: str | None = None, columns: list[str] | None = None
    ) -> pa.Table:
        """A series' rows, where they are too many to become dicts."""
        empty = pa.Table.from_batches([], SCHEMAS[table]).select(columns or SCHEMAS[table].names)
        return pa.concat_tables([empty, *self._parts(table, series, columns)])

    def verdict_breaks(self, series: str, columns: list[str] | None = None) -> list[Row]:
        """A few of a table's many rows, so they are picked before they become dicts."""
        breaks = self.table("breaks", series, columns and [*columns, "method"])
        return list(breaks.filter(pc.equal(breaks["method"], "verdict")).to_pylist())

    def _parts(
        self, table: str, series: str | None, columns: list[str] | None = None
    ) -> Iterator[pa.Table]:
        for path in fetched_ahead(self.files(table, series)):
            yield read_parquet(path, SCHEMAS[table], columns)

    def slugs(self) -> list[str]:
        return sorted(
            {p.name.partition(".")[0] for t in ("analyses", "runs") for p in self.files(t)}
        )

    def name_of(self, slug: str) -> str:
        for table in ("analyses", "runs"):
            for path in self._files(table, slug):
                for name in read_parquet(path, SCHEMAS[table], ["series"])["series"]:
                    return str(name)
        raise StoreError(f"The files of {slug} in {self.root / 'results'} are empty or gone.")

    def analysis_ids(self, series: str) -> frozenset[str]:
        return frozenset(self.table("analyses", series, ["analysis_id"])[0].to_pylist())

    def analysis(self, series: str, analysis_id: str | None) -> Row | None:
        """Its row of `analyses`. The newest years are read first, since it is mostly there."""
        for path in reversed(self.files("analyses", series)):
            part = read_parquet(path, SCHEMAS["analyses"])
            for row in part.filter(pc.equal(part["analysis_id"], analysis_id)).to_pylist():
                return dict(row)
        return None

    def record(self, analysis: Row) -> Record:
        """All the rows of the analysis that a row of `analyses` commits."""
        return {table: self.results(table, analysis) for table in RESULTS}

    def results(self, table: str, analysis: Row) -> pa.Table:
        part = self._read(table, analysis["series"], part_of(analysis))
        return part.filter(pc.equal(part["analysis_id"], analysis["analysis_id"]))

    def latest_runs(self, series: str) -> pa.Table:
        """When each run was, and how it ended. The newest comes first."""
        runs = self.table("runs", series, ["run_at", "status", "analysis_id", "error"])
        return runs.sort_by([("run_at", "descending")])

    def current(self, series: str) -> Row | None:
        """The analysis of the newest good run; with no run, that of the latest sample."""
        stored = self.analysis_ids(series)
        for key in self.latest_runs(series)["analysis_id"].to_pylist():
            if key in stored:
                return self.analysis(series, key)
        return max(self.rows("analyses", series), key=in_time_order, default=None)

    def raw(self, analysis: Row) -> tuple[Fetched, ...]:
        return tuple(read_snapshot(self.snapshot_path(key)) for key in analysis["snapshots"])

    def commit(self, series: str, records: Sequence[Record], snapshots: Iterable[Snapshot]) -> None:
        """Store the analyses that are not stored yet."""
        by_part: dict[str, dict[str, Record]] = defaultdict(dict)
        for record in records:
            row = headline(record)
            by_part[part_of(row)][row["analysis_id"]] = record
        self.migrate()
        self.exclusively(TABLES, partial(self._commit, series, by_part, list(snapshots)))

    def log(self, table: str, series: str, rows: Sequence[Row]) -> None:
        """Add rows to `runs` or `alerts`. An alert replaces the one with its id."""

        def attempt() -> None:
            self.check_kept(series)
            self._log(table, series, rows)

        if rows:
            self.migrate()
            self.exclusively(TABLES, attempt)

    def revise(self, series: str, revision: Callable[[list[Row]], list[Row]]) -> None:
        """Store the changed alerts that `revision` gives for a series' stored ones."""

        def attempt() -> None:
            self._log("alerts", series, revision(self.rows("alerts", series)))

        self.migrate()
        self.exclusively(TABLES, attempt)

    def migrate(self) -> None:
        """Before the first write, and for every series: a table's files must share columns."""
        if self._vacant is not None:
            return
        vacant, growing = set(), dict[Location, str]()
        for table, schema in SCHEMAS.items():
            found = listing(self.folder(table))
            files = [path for path in found if _RESULT_FILE.fullmatch(path.name)]
            if not files:
                path = self.folder(table) / PLACEHOLDER
                self.exclusively(TABLES, partial(write_placeholder, path, schema))
            if not files or any(path.name == PLACEHOLDER for path in found):
                vacant.add(table)
            growing |= dict.fromkeys(files if table in ADDED else (), table)
        for path in lacking_columns(self.root, growing):
            self.exclusively(TABLES, partial(migrate, path, SCHEMAS[growing[path]]))
        self._vacant = vacant

    @property
    def watches_path(self) -> Location:
        return self.root / "watches.parquet"

    def snapshot_path(self, digest: str) -> Location:
        return self.root / "snapshots" / f"{digest}.parquet"

    def _commit(
        self, series: str, by_part: dict[str, dict[str, Record]], snapshots: list[Snapshot]
    ) -> None:
        self.check_kept(series)
        # Everything is read before anything is written, so a damaged file stops it all.
        writes = [w for part, new in by_part.items() for w in self._merged(series, part, new)]
        paths = {self.snapshot_path(one.digest): one.content for one in snapshots if writes}
        for path, content in paths.items():
            if (stored := read_file(path)) is None:
                write_file(path, content)
            else:
                check_snapshot(path, stored)
        for table, part, rows in writes:
            self._write(table, series, part, rows)
        # In S3 a prune may have come in between, while no analysis named them.
        for path, content in paths.items() if isinstance(self.root, BucketPath) else ():
            if not path.exists():
                write_file(path, content, regardless=True)

    def _merged(
        self, series: str, part: str, records: dict[str, Record]
    ) -> Iterator[tuple[str, str, pa.Table]]:
        committed = set(self._read("analyses", series, part)["analysis_id"].to_pylist())
        new = [key for key in records if key not in committed]
        for table in RESULTS if new else ():
            # A killed run may have left these rows without their commit.
            kept = without(self._read(table, series, part), "analysis_id", new)
            yield table, part, pa.concat_tables([kept, *(records[key][table] for key in new)])

    def _log(self, table: str, series: str, rows: Sequence[Row]) -> None:
        moment, key = ("run_at", "run_at") if table == "runs" else ("created_at", "alert_id")
        for year in sorted({row[moment].year for row in rows}):
            new = pa.Table.from_pylist([r for r in rows if r[moment].year == year], SCHEMAS[table])
            merged = pa.concat_tables([self._read(table, series, str(year)), new])
            # In S3 a write whose reply was lost is made again, and must not add its run twice.
            if table == "alerts" or isinstance(self.root, BucketPath):
                newest = {value: row for row, value in enumerate(merged[key].to_pylist())}
                merged = merged.take(list(newest.values()))
            self._write(table, series, str(year), merged)

    def _read(self, table: str, series: str, part: str) -> pa.Table:
        path, schema = self._path(table, series, part), SCHEMAS[table]
        # The columns are the schema's already; only an older file's format number differs.
        return read_parquet(path, schema).replace_schema_metadata(schema.metadata)

    def _write(self, table: str, series: str, part: str, rows: pa.Table) -> None:
        write_file(self._path(table, series, part), parquet_bytes(rows))
        if self._vacant and table in self._vacant:
            # One that cannot be removed now does no harm, and the next write tries again.
            with suppress(OSError, StoreError):
                (self.folder(table) / PLACEHOLDER).unlink()
                self._vacant.discard(table)

    def _path(self, table: str, series: str, part: str) -> Location:
        return self.folder(table) / f"{slug_of(series)}.{part}.parquet"

    def _finish_change(self) -> None:
        """Nobody sees the half of a rename, a forget or a prune that was killed."""
        if isinstance(self.root, Path) and journal.is_unfinished(self.root):
            with self.lock(TABLES):
                pass


class _ListedStore(Store):
    def __init__(self, root: Location) -> None:
        super().__init__(root)
        self._by_slug: dict[str, dict[str, list[Location]]] = {table: {} for table in SCHEMAS}
        # Backwards, so that whatever a listed file refers to is listed too.
        for table in reversed(SCHEMAS):
            for path in super()._files(table, None):
                self._by_slug[table].setdefault(path.name.partition(".")[0], []).append(path)

    def _files(self, table: str, slug: str | None) -> list[Location]:
        by_slug = self._by_slug[table]
        return by_slug.get(slug, []) if slug else [p for paths in by_slug.values() for p in paths]


def in_time_order(analysis: Row) -> tuple[str, str, object]:
    return str(analysis["sample_end"]), str(analysis["vintage"]), analysis["created_at"]


def without(table: pa.Table, column: str, keys: Iterable[object]) -> pa.Table:
    unwanted = pa.array(keys, table.schema.field(column).type)
    return table.filter(pc.invert(pc.is_in(table[column], unwanted)))
