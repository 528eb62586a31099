"""Folders that earlier releases wrote, under the present methods."""

import json
import shutil
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.alerts.news import news
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.alerts.reading import Break, Reading
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.store.folder import Store
from tests.support.steps import FORMAT_1, FORMAT_2, dated, look_at, save

NAME = "Nile flow"


@pytest.fixture
def store(tmp_path):
    return Store(shutil.copytree(FORMAT_1, tmp_path / "data"))


@pytest.fixture
def misjudged(store):
    """As if the old rule had found a unit root."""
    (path,) = store.files("analyses")
    stored = pq.read_table(path)
    rows = [row | {"verdict": "unit_root"} for row in stored.to_pylist()]
    pq.write_table(pa.Table.from_pylist(rows, stored.schema), path)
    return store


def changes(store, source):
    outcome, alerts = monitor_look(store, look_at(source, name=NAME), [], date(1971, 1, 1))
    assert outcome.error is None
    return {a["kind"]: a["message"] for a in alerts if a["kind"] != "end_of_sample"}


def test_the_upgrade_alone_raises_no_alert(misjudged):
    assert changes(misjudged, "sample:nile") == {}
    assert misjudged.current(NAME)["verdict"] == "level_breaks"
    assert len(misjudged.rows("analyses")) == 2


def test_a_real_change_across_the_upgrade_is_told_once(misjudged, nile, rng, tmp_path):
    walk = nile[-1] + np.cumsum(rng.normal(0, 150, 150))
    path = save(tmp_path / "x.csv", dated([*nile, *walk], "1871", "YS"))
    assert "from short memory with level breaks to" in changes(misjudged, path)["verdict"]
    assert changes(misjudged, path) == {}


def test_reproduce_names_the_old_methods_and_compares_the_rest(fracstat, misjudged):
    told = " ".join(fracstat("reproduce", misjudged.current(NAME)["analysis_id"]).stdout.split())
    assert told.startswith("The results match")
    assert "made by fracstat 0.1.0 with methods 1" in told
    assert "Not compared, since the methods changed: the verdict" in told


def test_an_old_analysis_is_drawn_and_says_that_it_is_old(store):
    assert build_reports(store).problems == []
    (page,) = store.root.glob("reports/series/*.html")
    assert "fracstat 0.1.0 made this analysis" in page.read_text()


@pytest.fixture
def second(tmp_path):
    return Store(shutil.copytree(FORMAT_2, tmp_path / "data"))


def monitor_gdp(store, **options):
    look = look_at("sample:gdp", name="US GDP growth", transform="inflation", **options)
    outcome, alerts = monitor_look(store, look, [])
    assert outcome.error is None
    return alerts


def test_an_unchanged_series_of_release_2_gains_its_forecast_and_no_alert(second):
    (path,) = second.files("analyses")
    stored = pq.read_table(path)
    sure = dict.fromkeys(json.loads(stored["probabilities"][0].as_py()), 0) | {"unit_root": 1}
    misjudged = {"verdict": "unit_root", "probabilities": json.dumps(sure)}
    rows = [row | misjudged for row in stored.to_pylist()]
    pq.write_table(pa.Table.from_pylist(rows, stored.schema), path)
    alerts = second.rows("alerts")
    assert monitor_gdp(second) == []
    assert len(second.record(second.current("US GDP growth"))["forecasts"]) == 8
    assert second.rows("alerts") == alerts
    assert [alert["ended_at"] for alert in alerts] == [None]


def test_a_page_of_release_2_says_why_it_has_no_forecast(second):
    assert build_reports(second).problems == []
    (page,) = second.root.glob("reports/series/*.html")
    assert "0.2.0 made this analysis, and gave no forecast" in page.read_text()
    assert 'id="history_probabilities"' in page.read_text()
    assert "orecast</h2>" not in page.read_text()


def walk_at(probability, *breaks):
    """A reading that gives a unit root this probability, and short memory the rest."""
    chances = {"short_memory": 1 - probability, "unit_root": probability}
    label = next((label for label in chances if chances[label] >= 0.6), None)
    found = tuple(Break("level", str(at), at, at - 5, at + 5) for at in breaks)
    return Reading(label, chances, "1", found, float(bool(breaks)))


@pytest.mark.parametrize(
    ("before", "after", "alerts"),
    [
        # A change that was under way is told when it is complete.
        ([0.35, 0.85], [0.84, 0.95], 1),
        ([0.1, 0.65], [0.65, 0.75], 1),
        # A doubt that passes is no news, and nor is what the new methods think.
        ([0.05, 0.5], [0.5, 0.05], 0),
        ([0.05, 0.05], [0.95, 0.96], 0),
        ([0.0, 0.05], [0.58, 0.62], 0),
        ([0.5, 0.55], [0.95, 0.96], 0),
        ([0.05, 0.05], [0.95, 0.05], 1),
    ],
)
def test_what_people_were_told_outlasts_an_upgrade(before, after, alerts):
    assert len(news(list(map(walk_at, after)), list(map(walk_at, before)))) == alerts


def test_a_break_that_only_the_new_methods_find_is_no_news():
    before, after = [walk_at(0, 100)], [walk_at(0, 130, 200), walk_at(0, 130, 200)]
    assert news(after, before) == []
    (alert,) = news([*after, walk_at(0, 130, 200, 300)], before)
    assert alert.message.startswith("A break appeared at 300")


def test_the_monitor_remembers_the_looks_before_an_upgrade(second, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "fracstat_tasks.alerts.comparison.news", lambda *both: seen.append(both) or []
    )
    old = second.current("US GDP growth")
    monitor_gdp(second)
    ((since, before),) = seen
    assert (len(since), before) == (1, [Reading.of(old, [])])
