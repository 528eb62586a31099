"""The commands that look after a store, and the flows on a store that they have changed."""

import json
import os
import shutil
import subprocess

import pytest

from fracstat_tasks import results
from fracstat_tasks.store.folder import Store
from fracstat_tasks.upkeep.rename import rename
from tests.support.commands import BIN
from tests.support.steps import FORMAT_1, FORMAT_2, contents, dated, table

pytestmark = pytest.mark.slow

GDP = "US GDP growth"


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(FORMAT_2, tmp_path / "data")


def answer(text, *arguments, cwd):
    """Run the command at a terminal, and type `text`."""
    ours, theirs = os.openpty()
    os.write(ours, text.encode())
    done = subprocess.run(
        [BIN / "fracstat", *arguments], cwd=cwd, stdin=theirs, capture_output=True, text=True
    )
    os.close(ours)
    os.close(theirs)
    return done


def test_status_and_alerts_of_both_older_formats(fracstat, data):
    shutil.copytree(FORMAT_1, data, dirs_exist_ok=True)
    before = contents(data)
    rows = json.loads(fracstat("status", "--json").stdout)
    assert [(row["series"], row["sample_end"]) for row in rows] == [
        ("Nile flow", "1970-01-01"),
        (GDP, "2009-07-01"),
    ]
    assert rows[0]["verdict"] == "level_breaks"
    assert "Short memory with level breaks" in fracstat("status").stdout
    alerts = json.loads(fracstat("alerts", "--json").stdout)
    assert len(alerts) == len(table(FORMAT_1, "alerts")) + len(table(FORMAT_2, "alerts"))
    assert sum(row["open_alerts"] for row in rows) == sum(not a["ended_at"] for a in alerts) > 0
    assert "The source is stale" in fracstat("alerts", "--open").stdout
    assert json.loads(fracstat("alerts", "--since", "2999", "--json").stdout) == []
    assert contents(data) == before


def test_a_misspelt_folder_or_a_url_is_refused(fracstat, tmp_path):
    assert "no data folder" in fracstat("alerts", status=2).stderr
    assert "gs://" in fracstat("run", "sample:nile", "--data-dir", "gs://b/p", status=2).stderr
    assert not list(tmp_path.iterdir())


def test_deleting_needs_a_yes(fracstat, data, tmp_path):
    before = contents(data)
    refused = subprocess.run(
        [BIN / "fracstat", "forget", GDP], cwd=tmp_path, input="y\n", capture_output=True, text=True
    )
    assert refused.returncode == 2
    assert "3 analyses, 1 look, 1 alert and 1 snapshot" in refused.stdout
    assert "--yes" in refused.stderr
    assert answer("\n", "forget", GDP, cwd=tmp_path).returncode == 1
    assert contents(data) == before
    assert answer("y\n", "forget", GDP, cwd=tmp_path).returncode == 0
    assert json.loads(fracstat("status", "--json").stdout) == []


def test_a_year_in_the_life_of_a_series(fracstat, prefect, tmp_path):
    def run(*options):
        return fracstat("run", "sample:nile", "--bootstrap", 0, *options)

    data = tmp_path / "data"
    run("--end", 1960)
    run()
    looked = run("--end", 1940)
    assert "1940" in looked.stdout
    assert "stays that of 1970" in looked.stderr
    assert list(results(data).current()["nobs"]) == [100]
    assert len(table(data, "runs")) == 2

    ids = list(table(data, "analyses")["analysis_id"])
    fracstat("rename", "sample:nile", "Nile")
    assert "nothing new" in run("--name", "Nile").stderr
    assert list(table(data, "analyses")["analysis_id"]) == ids

    assert "1 analysis" in fracstat("prune", "--before", 2999, "--yes").stdout
    assert list(table(data, "analyses")["nobs"]) == [70, 100]
    assert "results match for Nile" in fracstat("reproduce", ids[0]).stdout


def test_a_monitor_that_is_fetching_does_not_bring_back_a_renamed_series(
    fracstat, prefect, service, fred_key, rng, tmp_path
):
    def renaming(query):
        service.observations = usual
        rename(Store(tmp_path / "data"), "fred:X", "New")
        return usual(query)

    values, usual = dated(rng.standard_normal(101)), service.observations
    (tmp_path / "w.toml").write_text('[[series]]\nsource = "fred:X"\nbootstrap = 0\n')
    service.series["X"] = values[:100]
    fracstat("monitor", "w.toml")
    service.series["X"], service.observations = values, renaming
    assert "was renamed" in " ".join(fracstat("monitor", "w.toml", status=1).stderr.split())
    (row,) = json.loads(fracstat("status", "--json").stdout)
    assert (row["series"], row["nobs"], row["open_kinds"]) == ("New", 100, ["stale"])
