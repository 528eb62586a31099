import shutil
from datetime import UTC, date, datetime

import numpy as np
import pytest

from fracstat_tasks.alerts.adoption import adopted_state
from fracstat_tasks.alerts.keeping import read_state
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.runs.backfill import Tally, plan_chunks
from fracstat_tasks.runs.reproduce import reproduce
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import RESULTS, SCHEMAS
from fracstat_tasks.upkeep.prune import prune, would_prune
from fracstat_tasks.upkeep.rename import rename
from tests.support.steps import contents, count_in_pandas_and_duckdb, dated, look_at, run, save
from tests.tasks.upkeep.conftest import TOMORROW, VALUES


def lengths(store, series="x"):
    return sorted(row["nobs"] for row in store.rows("analyses", series))


def assert_whole(store):
    """Nothing refers to what is gone, and nothing is left that nothing refers to."""
    analyses = store.rows("analyses")
    ids = {row["analysis_id"] for row in analyses}
    for name in SCHEMAS:
        assert count_in_pandas_and_duckdb(store.root, name) == len(store.rows(name))
        assert {row["analysis_id"] for row in store.rows(name)} - {None} <= ids
    assert {path.stem for path in store.root.glob("snapshots/*")} == {
        row["snapshot"] for row in analyses
    }


def told(store, series):
    return read_state(store, series)[0] or adopted_state(store, series)


def test_it_keeps_the_current_the_alerted_and_the_backfilled(store):
    records = {row["nobs"]: store.record(row) for row in store.rows("analyses", "x")}
    alerted = {alert["analysis_id"] for alert in store.rows("alerts", "x")}
    alerted = {row["nobs"] for row in store.rows("analyses", "x") if row["analysis_id"] in alerted}
    assert 124 in alerted
    assert alerted.isdisjoint({119, 120, 121})
    before, removal = contents(store.root), would_prune(store, TOMORROW)
    assert contents(store.root) == before
    assert prune(store, TOMORROW) == []
    assert lengths(store) == sorted({102, 126} | alerted)
    gone = 7 - len(lengths(store))
    assert removal.counts == {"analysis": gone, "snapshot": gone - 1}
    assert all(store.record(row) == records[row["nobs"]] for row in store.rows("analyses", "x"))
    assert_whole(store)
    assert not would_prune(store, TOMORROW).counts.total()


def test_it_keeps_what_a_run_used_on_or_after_the_day(store):
    today = min(run["run_at"] for run in store.rows("runs")).date()
    assert not would_prune(store, today).counts.total()
    first = min(store.rows("runs", "x"), key=lambda run: run["run_at"])
    later = datetime.combine(TOMORROW, datetime.min.time(), UTC)
    newest = store.rows("runs", "x")[-1] | {"run_at": later.replace(hour=1)}
    store.log("runs", "x", [first | {"run_at": later, "status": "unchanged"}, newest])
    prune(store, TOMORROW)
    assert 119 in lengths(store)
    assert 120 not in lengths(store)


def test_it_keeps_a_runs_analysis_that_a_backfill_relies_on(store, tmp_path):
    source = str(save(tmp_path / "x.csv", VALUES))
    spec, tally = make_spec({"source": source, "name": "x", "bootstrap": 0}), Tally("x")
    list(plan_chunks(store, spec, [date(1999, 12, 31)], False, fetch, tally))
    assert tally.stored == 1
    rename(store, "x", "z")
    prune(store, TOMORROW)
    assert 120 in lengths(store, "z")
    assert 121 not in lengths(store, "z")


def test_it_keeps_the_monitors_last_look_when_a_run_by_hand_is_current(store, tmp_path):
    run(store, save(tmp_path / "x.csv", VALUES), name="x", bootstrap=0)
    prune(store, TOMORROW)
    assert lengths(store)[-2:] == [126, 130]


@pytest.mark.slow
def test_pruning_after_every_look_raises_no_alert_and_hides_none(tmp_path, rng):
    """The verdict changes over several looks, so the monitor needs those that were pruned."""
    values = dated(np.append(rng.standard_normal(150), np.cumsum(rng.standard_normal(120))))
    pruned, twin = Store(tmp_path / "pruned"), Store(tmp_path / "twin")
    for nobs in (*range(150, 200, 5), 230, 270):
        look = look_at(save(tmp_path / "x.csv", values[:nobs]), name="x", bootstrap=0)
        ours, theirs = (
            monitor_look(store, look, values.index[nobs - 1].date())[1] for store in (pruned, twin)
        )
        assert [alert["alert_id"] for alert in ours] == [alert["alert_id"] for alert in theirs]
        prune(pruned, TOMORROW)
        assert told(pruned, "x") == told(twin, "x")
    assert "verdict" in {alert["kind"] for alert in twin.rows("alerts")}
    assert len(lengths(pruned)) < 7


@pytest.mark.slow
def test_in_an_older_format(old_store, tmp_path):
    before = {name: old_store.rows(name) for name in SCHEMAS}
    twin = Store(shutil.copytree(old_store.root, tmp_path / "twin"))
    series = before["analyses"][0]["series"]
    for store in (old_store, twin):
        for end in ("1950", None):
            run(store, "sample:nile", name=series, end=end)
    assert prune(old_store, TOMORROW) == []
    assert len(lengths(twin, series)) > len(lengths(old_store, series))
    assert told(old_store, series) == told(twin, series)
    assert_whole(old_store)
    for row in old_store.rows("analyses"):
        assert reproduce(old_store, row["analysis_id"]).differences == []
    kept = old_store.analysis_ids(series)
    for name in RESULTS:
        stored = old_store.rows(name)
        assert all(row in stored for row in before[name] if row["analysis_id"] in kept)


def test_a_damaged_series_is_left_whole_and_so_are_the_snapshots(store):
    store.files("analyses", "y")[0].write_bytes(b"half")
    snapshots = contents(store.root / "snapshots")
    (problem,) = prune(store, TOMORROW)
    assert slug_of("y") in problem
    assert contents(store.root / "snapshots") == snapshots
    assert 120 not in lengths(store)
