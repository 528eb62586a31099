"""Folders that earlier releases wrote, under the present methods."""

import json
import shutil
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.alerts.adoption import adopted_state
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.alerts.reading import Break, Reading
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.store.folder import Store
from tests.support.alerts import moved, sent
from tests.support.looks import news_at_each
from tests.support.steps import FORMAT_1, FORMAT_2, FORMAT_3, dated, look_at, save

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
    outcome, alerts = monitor_look(store, look_at(source, name=NAME), date(1971, 1, 1))
    assert outcome.error is None
    return {a["kind"]: a["message"] for a in alerts if a["kind"] != "end_of_sample"}


def test_the_upgrade_alone_raises_no_alert(misjudged):
    assert changes(misjudged, "sample:nile") == {}
    assert misjudged.current(NAME)["verdict"] == "level_breaks"
    assert len(misjudged.rows("analyses")) == 2


@pytest.mark.slow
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
    outcome, alerts = monitor_look(store, look)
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
    (news,) = news_at_each(list(map(walk_at, after)), list(map(walk_at, before)))
    assert len(news) == alerts


def test_a_break_that_only_the_new_methods_find_is_no_news():
    before, after = [walk_at(0, 100)], [walk_at(0, 130, 200), walk_at(0, 130, 200)]
    unchanged, (news,) = news_at_each([*after, walk_at(0, 130, 200, 300)], before)
    assert unchanged == []
    assert news.startswith("A break appeared at 300")


def test_the_monitor_remembers_the_looks_before_an_upgrade(second):
    old = second.current("US GDP growth")
    state = adopted_state(second, "US GDP growth")
    assert (state.reading, state.judged.methods) == (Reading.of(old, []), 2)


@pytest.fixture
def third(tmp_path):
    """It has an open surprise since 2019-08, with a misfit, and an undelivered `stale`."""
    return Store(shutil.copytree(FORMAT_3, tmp_path / "data"))


@pytest.fixture
def index(third):
    """Its 203 values, and more at the level to which they had fallen."""
    known = third.raw(third.current("Invented index"))[0].values
    return dated([*known, *(91 + np.random.default_rng(4).standard_normal(9))], "2003")


def monitor_index(store, series, tmp_path, today=None):
    seen = look_at(save(tmp_path / "x.csv", series), name="Invented index", bootstrap=0)
    outcome, alerts = monitor_look(store, seen, today or series.index[-1].date())
    assert (outcome.error, outcome.notes) == (None, ())
    return alerts


def test_the_open_episodes_of_release_3_go_on(third, index, tmp_path):
    before = third.rows("alerts")
    assert [bool(alert["ended_at"]) for alert in before] == [False] * 3
    assert monitor_index(third, index[:203], tmp_path, date(2026, 12, 1)) == []
    assert third.rows("alerts") == before
    later = monitor_index(third, index[:206], tmp_path)
    assert sent(later) == []
    surprise, _, stale = third.rows("alerts")[:3]
    assert surprise == before[0]
    assert stale["ended_at"] and stale["undelivered"] == ["custom-webhook/desk"]


def test_an_episode_of_release_3_can_get_worse(third, index, tmp_path):
    episode = third.rows("alerts")[0]["episode"]
    alerts = monitor_index(third, moved(index, 204, 205, -40)[:205], tmp_path)
    assert (alerts[0]["stage"], alerts[0]["episode"]) == ("worse", episode)


def test_an_episode_of_release_3_can_be_withdrawn(third, index, tmp_path):
    alerts = monitor_index(third, moved(index, 199, 212, 9)[:204], tmp_path)
    surprise, misfit, _ = third.rows("alerts")[:3]
    assert alerts[0]["withdraws"] == [surprise["alert_id"], misfit["alert_id"]]
    assert surprise["ended_at"] and misfit["ended_at"]
