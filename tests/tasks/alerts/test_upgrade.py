"""A folder that release 0.1 wrote, under the present methods."""

import shutil
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, save
from tests.tasks.store.test_store import FORMAT_1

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
