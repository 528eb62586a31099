import shutil
from datetime import date

import pytest

from fracstat import InputError
from fracstat_tasks.alerts import raising
from fracstat_tasks.errors import StoreError
from fracstat_tasks.notification.watches import read_watches
from fracstat_tasks.runs.backfill import Tally, plan_chunks
from fracstat_tasks.runs.outcomes import log_run
from fracstat_tasks.runs.reproduce import reproduce
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.upkeep.rename import rename
from tests.support.steps import contents, count_in_pandas_and_duckdb, look_at, run, save
from tests.tasks.upkeep.conftest import VALUES, monitor

NEW = "../Prix <à> la conso"


def assert_only_the_name_changes(store, old):
    before = {name: store.rows(name, old) for name in SCHEMAS}
    assert rename(store, old, NEW) == []
    for name, rows in before.items():
        assert store.rows(name, NEW) == [row | {"series": NEW} for row in rows]
        assert count_in_pandas_and_duckdb(store.root, name) == len(store.rows(name))
    assert not list(store.root.rglob(f"{slug_of(old)}*[!k]"))
    assert slug_of(NEW) in (store.root / "reports" / "index.html").read_text()
    assert reproduce(store, store.current(NEW)["analysis_id"]).differences == []


def test_only_the_name_changes(store):
    assert_only_the_name_changes(store, "x")
    assert [watch.series for watch in read_watches(store)] == [NEW, "y"]


def test_in_an_older_format(old_store):
    assert_only_the_name_changes(old_store, old_store.rows("analyses")[0]["series"])


def test_the_monitor_goes_on_as_if_nothing_had_happened(store, tmp_path):
    twin, path = Store(shutil.copytree(store.root, tmp_path / "twin")), tmp_path / "x.csv"
    rename(store, "x", "between")
    rename(store, "between", NEW)
    for nobs in (126, 127):
        ours, theirs = monitor(store, path, nobs, NEW)[0], monitor(twin, path, nobs)[0]
        assert (ours.analysis_id, ours.alerts) == (theirs.analysis_id, theirs.alerts)
    assert store.analysis_ids(NEW) == twin.analysis_ids("x")
    assert [a["kind"] for a in store.rows("alerts", NEW) if not a["ended_at"]][:1] == ["surprise"]


def test_the_alerts_of_a_monitor_that_was_killed_are_not_raised_again(store, tmp_path, monkeypatch):
    path = save(tmp_path / "x.csv", VALUES[:126] + 1)
    with monkeypatch.context() as patch:
        patch.setattr(raising, "log_run", lambda store, outcome, command: outcome)
        _, raised = raising.monitor_look(store, look_at(path, name="x", bootstrap=0))
    assert "revision" in [alert["kind"] for alert in raised]
    rename(store, "x", NEW)
    assert raising.monitor_look(store, look_at(path, store, name=NEW, bootstrap=0))[1] == []


def test_a_backfill_finds_its_work_stored(store, tmp_path):
    rename(store, "x", NEW)
    source = str(save(tmp_path / "x.csv", VALUES))
    spec, tally = make_spec({"source": source, "name": NEW, "bootstrap": 0}), Tally(NEW)
    chunks = list(plan_chunks(store, spec, [date(1998, 6, 30)], False, fetch, tally))
    assert (tally.stored, chunks[0].jobs) == (1, [])


def test_a_series_that_takes_the_old_name_has_ids_of_its_own(store, tmp_path):
    rename(store, "y", NEW)
    outcome = run(store, save(tmp_path / "x.csv", VALUES[:119]), name="y", bootstrap=0)
    assert outcome.analysis_id not in store.analysis_ids(NEW)
    assert reproduce(store, outcome.analysis_id).analysis["series"] == "y"


def test_a_run_that_was_under_way_says_what_happened(store, tmp_path):
    look = look_at(save(tmp_path / "x.csv", VALUES[:119]), name="y", bootstrap=0)
    rename(store, "y", NEW)
    assert "renamed" in log_run(store, look.outcome, "run").error


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("X", "z", "did you mean 'x'"),
        ("x", "y", "stored already"),
        ("x", "x", "stored already"),
        ("x", " ", "empty"),
        ("x", "\udcff", "not valid"),
    ],
)
def test_a_mistake_changes_nothing(store, old, new, cause):
    before = contents(store.root)
    with pytest.raises(InputError, match=cause):
        rename(store, old, new)
    assert contents(store.root) == before


def test_a_damaged_file_stops_it_whole(store):
    store.files("runs", "x")[0].write_bytes(b"half")
    before = contents(store.root)
    with pytest.raises(StoreError, match="damaged"):
        rename(store, "x", NEW)
    assert contents(store.root) == before
