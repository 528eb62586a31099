import json

import numpy as np
import pytest

from tests.flows.test_direct_commands import modules_after
from tests.support.steps import dated, save

pytestmark = pytest.mark.slow


@pytest.fixture
def falling(rng, tmp_path):
    values = rng.standard_normal(160) - 12 * (np.arange(160) == 154)
    return save(tmp_path / "a.csv", dated(values))


def test_it_lists_each_episode_and_stores_nothing(fracstat, falling, tmp_path):
    (entry,) = json.loads(fracstat("replay", "a.csv", "--from", "2002-07", "--json").stdout)
    assert entry.pop("message").startswith("Surprise, down: 2002-11 was -1")
    assert entry == {
        "series": "a.csv",
        "date": "2002-11-01",
        "kind": "surprise",
        "direction": "down",
        "worse": [],
    }
    assert not (tmp_path / "data").exists()
    quiet = fracstat("replay", "a.csv", "--from", "2002-07", "--to", "2002-10")
    assert quiet.stdout == "The monitor would have raised no alert.\n"
    assert "prefect" not in modules_after("replay", str(falling), "--from", "2003-04")


def test_a_series_that_fails_stops_no_other(fracstat, falling, tmp_path):
    (tmp_path / "w.toml").write_text(
        '[[series]]\nsource = "lost.csv"\n[[series]]\nname = "[b]Mine"\nsource = "a.csv"\n'
    )
    done = fracstat("replay", "w.toml", "--from", "2002-10", "--to", "2002-12", status=1)
    assert "[b]Mine" in done.stdout and "Surprise, down" in done.stdout
    assert "Error: lost.csv" in done.stderr


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (["--from", "2020"], "looks are possible from 1992-06 to 2003-04"),
        (["--from", "2002", "--to", "2001"], "is after"),
        (["--from", "soon"], "not a date"),
    ],
)
def test_dates_that_cannot_work_are_named(fracstat, falling, dates, cause):
    assert cause in fracstat("replay", "a.csv", *dates, status=2).stderr


def test_an_episode_that_gets_worse_is_still_one_entry(fracstat, rng, tmp_path):
    values = rng.standard_normal(160)
    values[[154, 158]] -= 12, 40
    save(tmp_path / "a.csv", dated(values))
    (entry,) = json.loads(fracstat("replay", "a.csv", "--from", "2002-07", "--json").stdout)
    (worse,) = entry["worse"]
    assert worse.pop("message").startswith("Worse surprise, down: 2003-03 was -")
    assert worse == {"date": "2003-03-01", "direction": "down"}
    assert "Worse surprise" in fracstat("replay", "a.csv", "--from", "2002-07").stdout
