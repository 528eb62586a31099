from datetime import UTC, datetime

import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks import results
from fracstat_tasks.runs.outcomes import Outcome, log_run
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.upkeep.results import readable_alerts, statuses
from tests.support.steps import contents, table
from tests.tasks.upkeep.conftest import TOMORROW


def test_the_frames_are_what_pandas_reads(store, monkeypatch):
    monkeypatch.setenv("FRACSTAT_DATA", str(store.root))
    for name in SCHEMAS:
        pd.testing.assert_frame_equal(results().table(name), table(store.root, name))
    newest = table(store.root, "runs").sort_values("run_at").groupby("series").tail(1)
    current = results(store.root).current()
    assert list(current["series"]) == ["x", "y"]
    assert set(current["analysis_id"]) == set(newest["analysis_id"])
    assert list(current) == SCHEMAS["analyses"].names


def test_rows_that_were_never_committed_are_left_out(store):
    store.files("analyses", "y")[0].unlink()
    assert set(results(store.root).table("tests")["series"]) == {"x"}


def test_alerts_come_newest_first_and_can_be_chosen(store):
    old = datetime(2020, 3, 1, tzinfo=UTC)
    alert = {"series": "y", "alert_id": "old", "created_at": old, "ended_at": old}
    store.log("alerts", "y", [alert])
    found = results(store.root)
    every = found.alerts()
    assert every["created_at"].is_monotonic_decreasing
    assert every["alert_id"].iloc[-1] == "old"
    assert len(found.alerts(since=old)) == len(found.alerts(since=2020)) == len(every)
    assert len(found.alerts(since="2020-03-02")) == len(every) - 1
    assert 0 < len(found.alerts(open=True)) == every["ended_at"].isna().sum() < len(every)
    none = found.alerts(since=TOMORROW)
    assert (len(none), list(none)) == (0, SCHEMAS["alerts"].names)


def test_a_status_has_the_last_look_beside_the_current_verdict(store):
    log_run(store, Outcome("x", "failed", error="It is down."), "monitor")
    log_run(store, Outcome("Never", "failed", error="No such file."), "run")
    never, x, y = statuses(store, [])
    assert (never["verdict"], never["sample_end"], never["outcome"]) == (None, None, "failed")
    assert (x["nobs"], x["outcome"], x["error"]) == (126, "failed", "It is down.")
    assert "surprise" in x["open_kinds"]
    assert (y["outcome"], y["open_alerts"]) == ("analysed", 0)


def test_a_damaged_series_hides_no_other(store):
    store.log("alerts", "y", [{"series": "y", "alert_id": "a", "created_at": datetime.now(UTC)}])
    store.files("alerts", "x")[0].write_bytes(b"half")
    damage = []
    assert [row["series"] for row in statuses(store, damage)] == ["y"]
    assert [row["series"] for row in readable_alerts(store, damage)] == ["y"]
    assert len(damage) == 2


def test_an_older_store_is_read_and_not_changed(old_store):
    before, found = contents(old_store.root), results(old_store.root)
    assert all(list(found.table(name)) == schema.names for name, schema in SCHEMAS.items())
    assert len(found.current()) == len(statuses(old_store, [])) == 1
    assert len(found.alerts()) == len(table(old_store.root, "alerts")) > 0
    assert contents(old_store.root) == before


def test_mistakes(store, tmp_path):
    with pytest.raises(InputError, match="no data folder"):
        results(tmp_path / "misspelt")
    with pytest.raises(InputError, match="did you mean 'tests'"):
        results(store.root).table("test")
