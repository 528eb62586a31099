"""The data folder. A writer holds the series' lock and replaces whole files."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ..interfaces import Fetched
from .disk import locked, parquet_bytes, read_parquet, slug_of, write_atomically
from .migration import lacking_columns, migrate, write_placeholder
from .schema import ADDED, RESULTS, SCHEMAS, Row
from .snapshots import Snapshot, check_snapshot, read_snapshot

# One analysis: its rows in each result table.
Record = dict[str, pa.Table]
_RESULT_FILE = re.compile(r"[^._].*\..*\.parquet")
# The one file of a table that no series has written to yet.
PLACEHOLDER = "empty.parquet"


def part_of(row: Row) -> str:
    """Results are split by the year of the sample's end, so that a commit rewrites little."""
    return f"{row['sample_end'].year:04d}" if row["sample_end"] else "undated"


def headline(record: Record) -> Row:
    row: Row = record["analyses"].to_pylist()[0]
    return row


class Store:
    def __init__(self, root: str | Path | None = None) -> None:
        self.root = Path(root or os.environ.get("FRACSTAT_DATA") or "data").expanduser().resolve()
        self._migrated = False

    def lock(self, name: str) -> AbstractContextManager[None]:
        return locked(self.root / "locks" / f"{name}.lock")

    def as_listed(self) -> "Store":
        """For reading many series: a view that lists each folder once, and sees no later file."""
        return _ListedStore(self.root)

    def files(self, table: str, series: str | None = None) -> list[Path]:
        return self._files(table, None if series is None else slug_of(series))

    def _files(self, table: str, slug: str | None) -> list[Path]:
        folder = self.root / "results" / table
        return [folder / name for name in sorted(self._names(table, slug))]

    def _names(self, table: str, slug: str | None) -> list[str]:
        names: list[str] = []
        with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
            names = os.listdir(self.root / "results" / table)
        if slug:
            prefix = f"{slug}."
            names = [name for name in names if name.startswith(prefix)]
        return list(filter(_RESULT_FILE.fullmatch, names))

    def rows(
        self, table: str, series: str | None = None, columns: list[str] | None = None
    ) -> list[Row]:
        parts = (read_parquet(path, SCHEMAS[table], columns) for path in self.files(table, series))
        return [row for part in parts for row in part.to_pylist()]

    def table(self, table: str, series: str) -> pa.Table:
        """A series' rows, where they are too many to become dicts."""
        parts = [read_parquet(path, SCHEMAS[table]) for path in self.files(table, series)]
        return pa.concat_tables([pa.Table.from_batches([], SCHEMAS[table]), *parts])

    def verdict_breaks(self, series: str) -> list[Row]:
        """A few of a table's many rows, so they are picked before they become dicts."""
        parts = (read_parquet(path, SCHEMAS["breaks"]) for path in self.files("breaks", series))
        kept = (part.filter(pc.equal(part["method"], "verdict")) for part in parts)
        return [row for part in kept for row in part.to_pylist()]

    def slugs(self) -> list[str]:
        return sorted(
            {p.name.partition(".")[0] for t in ("analyses", "runs") for p in self.files(t)}
        )

    def name_of(self, slug: str) -> str:
        table, path = next(
            (table, path) for table in ("analyses", "runs") for path in self._files(table, slug)
        )
        return str(read_parquet(path, SCHEMAS[table], ["series"])["series"][0])

    def analysis_ids(self, series: str) -> frozenset[str]:
        return frozenset(
            row["analysis_id"] for row in self.rows("analyses", series, ["analysis_id"])
        )

    def record(self, analysis: Row) -> Record:
        """All the rows of the analysis that a row of `analyses` commits."""
        return {table: self.results(table, analysis) for table in RESULTS}

    def results(self, table: str, analysis: Row) -> pa.Table:
        part = self._read(table, analysis["series"], part_of(analysis))
        return part.filter(pc.equal(part["analysis_id"], analysis["analysis_id"]))

    def current(self, series: str) -> Row | None:
        """The analysis of the newest good run; with no run, that of the latest sample."""
        analyses = {row["analysis_id"]: row for row in self.rows("analyses", series)}
        runs = [run for run in self.rows("runs", series) if run["analysis_id"] in analyses]
        if runs:
            return analyses[max(runs, key=lambda run: run["run_at"])["analysis_id"]]
        return max(analyses.values(), key=in_time_order, default=None)

    def raw(self, analysis: Row) -> tuple[Fetched, ...]:
        digests = filter(None, (analysis["snapshot"], analysis["minus_snapshot"]))
        return tuple(read_snapshot(self.snapshot_path(digest)) for digest in digests)

    def commit(self, series: str, records: Sequence[Record], snapshots: Iterable[Snapshot]) -> None:
        """Store the analyses that are not stored yet."""
        by_part: dict[str, dict[str, Record]] = defaultdict(dict)
        for record in records:
            row = headline(record)
            by_part[part_of(row)][row["analysis_id"]] = record
        self._migrate()
        with self.lock(slug_of(series)):
            # Everything is read before anything is written, so a damaged file stops it all.
            writes = [w for part, new in by_part.items() for w in self._merged(series, part, new)]
            if writes:
                self._keep(snapshots)
            for path, table in writes:
                _write(path, table)

    def log(self, table: str, series: str, rows: Sequence[Row]) -> None:
        """Add rows to `runs` or `alerts`. An alert replaces the one with its id."""
        if not rows:
            return
        moment = "run_at" if table == "runs" else "created_at"
        self._migrate()
        with self.lock(slug_of(series)):
            for year in sorted({row[moment].year for row in rows}):
                new = pa.Table.from_pylist(
                    [r for r in rows if r[moment].year == year], SCHEMAS[table]
                )
                old = self._read(table, series, str(year))
                if table == "alerts":
                    old = _without(old, "alert_id", new["alert_id"].to_pylist())
                _write(self._path(table, series, str(year)), pa.concat_tables([old, new]))

    def _migrate(self) -> None:
        """Before the first write, and for every series: a table's files must share their columns.

        No marker says that it is done, since an old file can come back from a backup.
        """
        if self._migrated:
            return
        for table, schema in SCHEMAS.items():
            if not self.files(table):
                with self.lock("placeholders"):
                    write_placeholder(self.root / "results" / table / PLACEHOLDER, schema)
        for table in ADDED:
            for path in lacking_columns(self.files(table), SCHEMAS[table]):
                with self.lock(path.name.partition(".")[0]):
                    migrate(path, SCHEMAS[table])
        self._migrated = True

    def _merged(
        self, series: str, part: str, records: dict[str, Record]
    ) -> list[tuple[Path, pa.Table]]:
        committed = set(self._read("analyses", series, part)["analysis_id"].to_pylist())
        new = [key for key in records if key not in committed]
        writes = []
        for table in RESULTS if new else ():
            # A killed run may have left these rows without their commit.
            kept = _without(self._read(table, series, part), "analysis_id", new)
            merged = pa.concat_tables([kept, *(records[key][table] for key in new)])
            writes.append((self._path(table, series, part), merged))
        return writes

    def _keep(self, snapshots: Iterable[Snapshot]) -> None:
        with self.lock("snapshots"):
            for snapshot in snapshots:
                path = self.snapshot_path(snapshot.digest)
                if path.exists():
                    check_snapshot(path)
                else:
                    write_atomically(path, snapshot.content)

    def _read(self, table: str, series: str, part: str) -> pa.Table:
        path, schema = self._path(table, series, part), SCHEMAS[table]
        if not path.exists():
            return pa.Table.from_batches([], schema)
        # The columns are the schema's already; only an older file's format number differs.
        return read_parquet(path, schema).replace_schema_metadata(schema.metadata)

    def _path(self, table: str, series: str, part: str) -> Path:
        return self.root / "results" / table / f"{slug_of(series)}.{part}.parquet"

    def snapshot_path(self, digest: str) -> Path:
        return self.root / "snapshots" / f"{digest}.parquet"


class _ListedStore(Store):
    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self._by_slug: dict[str, dict[str, list[str]]] = {table: {} for table in SCHEMAS}
        for table, by_slug in self._by_slug.items():
            for name in super()._names(table, None):
                by_slug.setdefault(name.partition(".")[0], []).append(name)

    def _names(self, table: str, slug: str | None) -> list[str]:
        by_slug = self._by_slug[table]
        return by_slug.get(slug, []) if slug else [n for names in by_slug.values() for n in names]


def in_time_order(analysis: Row) -> tuple[str, str, object]:
    return str(analysis["sample_end"]), str(analysis["vintage"]), analysis["created_at"]


def _write(path: Path, table: pa.Table) -> None:
    write_atomically(path, parquet_bytes(table))
    # One that cannot be removed now does no harm, and the next write tries again.
    with suppress(OSError):
        path.with_name(PLACEHOLDER).unlink()


def _without(table: pa.Table, column: str, keys: list[str]) -> pa.Table:
    return table.filter(pc.invert(pc.is_in(table[column], pa.array(keys, pa.string()))))
