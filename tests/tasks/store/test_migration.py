import shutil

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.errors import StoreError
from fracstat_tasks.runs.outcomes import Outcome, log_run
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import ADDED, SCHEMAS, VERSION_KEY
from fracstat_tasks.store.snapshots import take_snapshot
from tests.support.steps import (
    FORMAT_1,
    FORMAT_2,
    FORMAT_3,
    count_in_pandas_and_duckdb,
    look_at,
    table,
)
from tests.tasks.store.test_store import commit, start_writer

COPIES = ("A copy", "Z copy")
# The renames of a migration: a file of each series in each table that gains columns, and the
# placeholder of `forecasts`.
RENAMES = {FORMAT_1: 10, FORMAT_2: 7, FORMAT_3: 6}
each_format = pytest.mark.parametrize("kept", RENAMES, ids=lambda path: path.name)


def rows_of(root):
    files = {name: sorted((root / "results" / name).glob("*.parquet")) for name in SCHEMAS}
    return {
        name: [row for path in paths for row in pq.read_table(path).to_pylist()]
        for name, paths in files.items()
    }


@pytest.fixture
def kept():
    return FORMAT_1


@pytest.fixture
def old(kept, tmp_path):
    """An older folder, with series whose files sort before and after any that a test adds."""
    root = shutil.copytree(kept, tmp_path / "data")
    for path in list(root.glob("results/*/*.parquet")):
        stored = pq.read_table(path)
        for name in COPIES:
            rows = [row | {"series": name} for row in stored.to_pylist()]
            copy = path.with_name(slug_of(name) + "".join(path.suffixes))
            pq.write_table(pa.Table.from_pylist(rows, stored.schema), copy)
    return root


@pytest.fixture(scope="module")
def look():
    return look_at("sample:nile", name="New")


def filled(name, row):
    if name == "analyses":
        return {"snapshots": [row["snapshot"]]}
    return {"stage": "new"} if name == "alerts" else {}


def assert_migrated(root, before, look):
    for name, rows in rows_of(root).items():
        nulls = dict.fromkeys(ADDED.get(name, ()))
        kept = [row for row in rows if row["series"] != "New"]
        assert kept == [nulls | row | filled(name, row) for row in before[name]]
        assert count_in_pandas_and_duckdb(root, name) == len(rows)
    assert Store(root).record(Store(root).current("New")) == look.record
    assert not list(root.rglob("*.tmp"))


def test_reading_an_old_folder_gives_nulls_and_writes_nothing(old):
    before, store = set(old.rglob("*")), Store(old)
    record = store.record(store.current("Nile flow"))
    assert len(record["forecasts"]) == 0
    assert record["tests"]["headline"].null_count == len(record["tests"]) > 0
    assert store.rows("analyses", "A copy", ["mean", "nobs"])[0] == {"mean": None, "nobs": 100}
    assert store.rows("analyses", "A copy", ["mean"])[0] == {"mean": None}
    assert set(old.rglob("*")) == before
    assert all(pq.read_schema(p).metadata[VERSION_KEY] == b"1" for p in old.rglob("*.parquet"))


@pytest.mark.slow
@each_format
def test_one_write_gives_every_series_the_new_columns(old, look):
    before = rows_of(old)
    assert commit(old, look).error is None
    assert_migrated(old, before, look)
    assert {pq.read_schema(p).metadata[VERSION_KEY] for p in Store(old).files("analyses")} == {b"4"}


@pytest.mark.parametrize("kept", [FORMAT_1, FORMAT_2], ids=lambda path: path.name)
def test_a_migration_that_stores_no_forecast_leaves_a_table_that_opens(old):
    before = rows_of(old)
    log_run(Store(old), Outcome("New", "failed", error="It is down."), "run")
    counts = {name: count_in_pandas_and_duckdb(old, name) for name in SCHEMAS}
    assert counts == {name: len(rows) + (name == "runs") for name, rows in before.items()}
    assert counts["forecasts"] == 0
    assert table(old, "analyses")[["title", "units"]].isna().all(axis=None)
    assert table(old, "alerts")["direction"].isna().all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kept", "fault"),
    [
        *((FORMAT_1, fault) for fault in (*range(RENAMES[FORMAT_1] + 1), "full")),
        *((FORMAT_2, fault) for fault in (2, 5, RENAMES[FORMAT_2])),
        *((FORMAT_3, fault) for fault in (2, RENAMES[FORMAT_3])),
    ],
)
def test_a_migration_that_is_cut_short_loses_nothing_and_is_finished(old, look, fault):
    before = rows_of(old)
    process = start_writer(old, [look], fault)
    process.join()
    assert process.exitcode == (3 if fault == "full" else -9)
    for name in ADDED:
        everything = duckdb.sql(f"select * from '{old}/results/{name}/*.parquet'").to_arrow_table()
        assert len(everything) == len(table(old, name)) == len(before[name])
    assert commit(old, look).error is None
    assert_migrated(old, before, look)


@pytest.mark.slow
def test_runs_may_migrate_at_once(old, look):
    before = rows_of(old)
    processes = [start_writer(old, [look]) for _ in range(3)]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert_migrated(old, before, look)


@pytest.mark.parametrize("harm", [lambda good: good[:100], lambda good: good[:4] + good[40:]])
def test_a_damaged_file_stops_no_other_and_is_migrated_once_restored(old, look, harm):
    before, (path,) = rows_of(old), Store(old).files("tests", "Z copy")
    good = path.read_bytes()
    path.write_bytes(harm(good))
    assert commit(old, look).error is None
    assert path.read_bytes() == harm(good)
    with pytest.raises(StoreError, match="damaged"):
        Store(old).rows("tests", "Z copy")

    path.write_bytes(good)
    commit(old, look)
    assert_migrated(old, before, look)


def test_the_same_data_make_the_snapshot_that_format_1_made():
    store = Store(FORMAT_1)
    (path,) = (FORMAT_1 / "snapshots").iterdir()
    snapshot = take_snapshot(store.raw(store.current("Nile flow"))[0])
    then, now = pq.ParquetFile(path), pq.ParquetFile(pa.BufferReader(snapshot.content))
    assert now.metadata.metadata == then.metadata.metadata
    # The bytes name the version of pyarrow that wrote them.
    assert (snapshot.digest == path.stem) == (now.metadata.created_by == then.metadata.created_by)
