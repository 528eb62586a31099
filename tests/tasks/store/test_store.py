import multiprocessing
import os
import pickle
import resource
import shutil
import signal
import sys
from hashlib import sha256

import duckdb
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.errors import StoreError
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.runs.outcomes import log_run, store_results
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import FORMAT_VERSION, RESULTS, SCHEMAS, VERSION_KEY
from tests.support.steps import (
    FORMAT_1,
    contents,
    count_in_pandas_and_duckdb,
    dated,
    look_at,
    run,
    save,
    table,
)


@pytest.fixture(scope="module")
def looks():
    """Four analyses of one series that share their files."""
    return [look_at("sample:gdp", transform="returns", end=f"2005Q{quarter}") for quarter in "1234"]


def commit(root, look):
    return log_run(Store(root), store_results(Store(root), look), "run")


def assert_holds_exactly(root, looks):
    for name in RESULTS:
        expected = {look.outcome.analysis_id: len(look.record[name]) for look in looks}
        assert table(root, name)["analysis_id"].value_counts().to_dict() == expected


def writer(root, pickled, fault=None):
    """Commits in a process of its own. It is killed at its nth rename, or finds the disk full."""
    if fault == "full":
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))
    elif fault is not None:
        renames = iter(range(100))

        def die(event, arguments):
            if (
                event == "os.rename"
                and str(arguments[1]).endswith(".parquet")
                and next(renames) == fault
            ):
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(die)
    errors = [commit(root, look).error for look in pickle.loads(pickled)]
    sys.exit(3 if any("Cannot write" in (error or "") for error in errors) else 0)


def start_writer(root, looks, fault=None):
    process = multiprocessing.get_context("spawn").Process(
        target=writer, args=(root, pickle.dumps(looks), fault)
    )
    process.start()
    return process


@pytest.mark.slow
@pytest.mark.parametrize("fault", [*range(len(RESULTS) + 1), "full"])
def test_after_a_kill_or_a_full_disk_the_next_run_completes(tmp_path, looks, fault):
    commit(tmp_path, looks[0])
    process = start_writer(tmp_path, looks[1:2], fault)
    process.join()
    assert process.exitcode == (3 if fault == "full" else -signal.SIGKILL)
    for name in RESULTS:
        assert looks[0].outcome.analysis_id in set(table(tmp_path, name)["analysis_id"])
        assert duckdb.sql(f"select count(*) from '{tmp_path}/results/{name}/*.parquet'").fetchall()[
            0
        ][0]
    assert len(table(tmp_path, "analyses")) == (2 if fault == len(RESULTS) else 1)
    assert commit(tmp_path, looks[1]).error is None
    assert_holds_exactly(tmp_path, looks[:2])
    assert not list(tmp_path.rglob("*.tmp"))


@pytest.mark.slow
def test_writers_at_once_lose_and_repeat_nothing(tmp_path, looks):
    processes = [start_writer(tmp_path, order * 10) for order in (looks, looks[::-1], looks[1:3])]
    for process in processes:
        process.join()
    assert_holds_exactly(tmp_path, looks)
    assert len(table(tmp_path, "runs")) == 100


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[pq.ParquetFile(path).metadata.row_group(0).column(0).data_page_offset - 3] ^= 0xFF
    path.write_bytes(content)


def make_newer(path):
    pq.write_table(
        pq.read_table(path).replace_schema_metadata({VERSION_KEY: str(FORMAT_VERSION + 1)}), path
    )


@pytest.mark.parametrize(
    ("folder", "harm", "cause"),
    [
        ("results/tests", lambda path: path.write_bytes(path.read_bytes()[:100]), "damaged"),
        ("results/tests", flip_a_byte, "damaged"),
        ("results/analyses", make_newer, "upgrade fracstat"),
        ("snapshots", lambda path: path.write_bytes(b""), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_named_and_never_overwritten(
    tmp_path, looks, folder, harm, cause
):
    commit(tmp_path, looks[0])
    (path,) = (tmp_path / folder).iterdir()
    harm(path)
    before = contents(tmp_path)
    error = store_results(Store(tmp_path), looks[1]).error
    assert cause in error
    assert str(path) in error
    assert contents(tmp_path) == before

    run(Store(tmp_path), "sample:nile")
    summary = build_reports(Store(tmp_path)).summary
    assert "sample:nile" in summary
    assert path.name in summary


def test_revised_data_add_an_analysis_and_the_newest_run_is_current(tmp_path, rng):
    store, series = Store(tmp_path), dated(rng.standard_normal(40))
    ids = [
        run(store, save(tmp_path / "x.csv", values)).analysis_id
        for values in (series, series + 1, series)
    ]
    assert ids[0] == ids[2] != ids[1]
    assert len(table(tmp_path, "analyses")) == 2
    assert store.current("x.csv")["analysis_id"] == ids[0]
    assert store.raw(store.current("x.csv"))[0].values.tolist() == series.tolist()
    for path in (tmp_path / "snapshots").iterdir():
        assert sha256(path.read_bytes()).hexdigest() == path.stem


def test_every_table_opens_without_rows(tmp_path):
    """An analysis may have no forecast. A backfill logs no run and no alert."""
    root = tmp_path / "data"
    look = look_at("sample:nile", name="No forecast")
    look.record["forecasts"] = look.record["forecasts"].slice(0, 0)
    store_results(Store(root), look)
    counts = {name: count_in_pandas_and_duckdb(root, name) for name in SCHEMAS}
    assert {name for name in counts if not counts[name]} == {"forecasts", "runs", "alerts"}
    run(Store(root), "sample:nile")
    assert count_in_pandas_and_duckdb(root, "forecasts") == 5
    assert list((root / "results" / "runs").iterdir()) == Store(root).files("runs")


def test_slugs_are_safe_and_distinct():
    names = ["CPI", "cpi", "c.p.i", "c p i", "_cpi", "../cpi", "物価", "物价", "x" * 999, "CON"]
    slugs = [slug_of(name) for name in names]
    assert len(set(slugs)) == len(names)
    assert all(
        slug.replace("-", "").isalnum() and slug.islower() and len(slug) < 60 for slug in slugs
    )


def test_a_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="Cannot write"), Store(tmp_path / "file").lock("x"):
        pass


def test_a_store_of_format_1_opens_whole_and_takes_new_rows(tmp_path):
    store = Store(shutil.copytree(FORMAT_1, tmp_path / "data"))
    counts = {name: len(store.rows(name)) for name in SCHEMAS}
    assert counts.pop("forecasts") == 0
    assert counts == {name: len(table(FORMAT_1, name)) for name in counts}
    assert all(counts.values())
    current = store.current("Nile flow")
    assert (current["verdict"], current["nobs"], store.raw(current)[0].values.iloc[0]) == (
        "level_breaks",
        100,
        1120,
    )
    assert run(store, "sample:nile", name="Nile flow", max_breaks=1).error is None
    assert len(store.rows("analyses")) == counts["analyses"] + 1
    assert build_reports(store).problems == []
