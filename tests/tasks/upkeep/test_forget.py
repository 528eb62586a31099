import pytest

from fracstat import InputError
from fracstat_tasks.notification.watches import read_watches
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.upkeep.forget import forget, would_forget
from tests.support.steps import contents, count_in_pandas_and_duckdb, run


@pytest.mark.slow
def test_it_deletes_what_it_said_and_spares_a_shared_snapshot(store):
    before, others = contents(store.root), {name: store.rows(name, "y") for name in SCHEMAS}
    alerts, removal = len(store.rows("alerts")), would_forget(store, "x")
    assert contents(store.root) == before
    assert removal.counts == {"analysis": 7, "look": 6, "alert": alerts, "snapshot": 6}
    assert forget(store, "x") == []
    assert {name: store.rows(name) for name in SCHEMAS} == others
    assert [p.stem for p in store.root.glob("snapshots/*")] == [store.current("y")["snapshot"]]
    gone = before.keys() - contents(store.root).keys()
    assert removal.size == sum(len(before[path]) for path in gone if path.suffix == ".parquet")
    assert not [path for path in contents(store.root) if slug_of("x") in path.name]
    assert slug_of("x") not in (store.root / "reports" / "index.html").read_text()
    assert [watch.series for watch in read_watches(store)] == ["y"]
    with pytest.raises(InputError, match="Unknown series 'x'"):
        forget(store, "x")


def test_without_its_last_series_an_older_store_still_opens_and_takes_runs(old_store):
    forget(old_store, old_store.rows("analyses")[0]["series"])
    assert not any(count_in_pandas_and_duckdb(old_store.root, name) for name in SCHEMAS)
    assert not list(old_store.root.glob("snapshots/*"))
    assert run(old_store, "sample:nile").error is None


def test_a_damaged_series_can_be_forgotten(store):
    store.files("analyses", "x")[0].write_bytes(b"half")
    assert would_forget(store, "x").counts["unreadable file"] == 1
    assert forget(store, "x") == []
    assert store.slugs() == [slug_of("y")]


def test_no_snapshot_goes_while_another_series_cannot_be_read(store):
    store.files("analyses", "y")[0].write_bytes(b"half")
    snapshots = contents(store.root / "snapshots")
    assert "No snapshot is deleted" in would_forget(store, "x").problems[0]
    forget(store, "x")
    assert contents(store.root / "snapshots") == snapshots
