import json
import subprocess
import sys

import pytest

from tests.support.commands import ROOT, install
from tests.support.steps import table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return install(ROOT / "docs" / "example_plugin", tmp_path_factory.mktemp("site"))


@pytest.fixture
def broken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    (folder / "pyproject.toml").write_text(
        '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"\n'
        '[project]\nname = "shaky"\nversion = "0.1"\n'
        '[project.entry-points."fracstat.sources"]\ngone = "no_such_module:SOURCE"\n'
        '[project.entry-points."fracstat.transforms"]\nthief = "shaky:LOG"\nbad = "shaky:BAD"\n'
        '[project.entry-points."fracstat.tests"]\ncrash = "shaky:CRASH"\nodd = "shaky:fs"\n'
        '[tool.hatch.build.targets.wheel]\ninclude = ["shaky.py"]\n'
    )
    (folder / "shaky.py").write_text(
        "import fracstat as fs\nfrom fracstat_tasks.interfaces import Transform\n"
        "LOG = Transform('log', lambda series, step: 0 * series)\n"
        "BAD = Transform('bad', lambda series, step: {}['x'])\n"
        "CRASH = fs.BatteryTest('crash', lambda context: 1 / 0)\n"
    )
    return install(folder, folder / "site")


def test_an_installed_plugin_adds_a_source_a_transform_and_a_test(fracstat, site, monkeypatch):
    without = json.loads(fracstat("test", "sample:nile", "--json").stdout)
    monkeypatch.setenv("PYTHONPATH", str(site))
    assert fracstat("plugins").stdout.count("fracstat-example-plugin 1.0") == 3
    document = json.loads(fracstat("test", "noise:1", "--transform", "clip:0.5", "--json").stdout)
    assert abs(document["last_value"]) < 0.6
    assert [row["settings"]["lags"] for row in document["tests"] if row["test"] == "ljung_box"] == [
        6,
        12,
    ]
    assert document["versions"]["fracstat-example-plugin"] == "1.0"
    assert (
        json.loads(fracstat("test", "sample:nile", "--json").stdout)["analysis_id"]
        != without["analysis_id"]
    )


def test_a_broken_plugin_is_named_and_harms_nothing_else(fracstat, broken, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(broken))
    listed = fracstat("plugins").stderr
    assert all(f"{name!r} of shaky 0.1 is broken" in listed for name in ("gone", "thief", "odd"))
    assert "no_such_module" in fracstat("fetch", "gone:1", status=2).stderr
    assert (
        "'bad' of shaky 0.1 failed"
        in fracstat("fetch", "sample:nile", "--transform", "bad", status=1).stderr
    )
    done = fracstat("test", "sample:nile", "--transform", "log")
    assert "Short memory with level breaks (" in done.stdout
    assert "'crash' failed (ZeroDivisionError" in done.stderr


def test_a_project_with_its_own_flows_and_tasks_can_use_ours(prefect, tmp_path):
    for package in ("flows", "tasks"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text(f"OWNER = 'my {package}'")
    (tmp_path / "main.py").write_text(
        "import flows, tasks\nfrom prefect import flow\n"
        "from fracstat_flows.analyse import analyse_flow\n"
        "from fracstat_tasks.prefect_tasks import fetch_series, run_battery, transform_series\n"
        "from fracstat_tasks.spec import make_spec\n"
        "@flow\ndef mine():\n"
        "    spec = make_spec({'source': 'sample:nile'})\n"
        "    analysis = run_battery(spec, transform_series(spec, fetch_series(spec)))\n"
        "    (outcome,) = analyse_flow(['sample:nile'])\n"
        "    print(flows.OWNER, tasks.OWNER, analysis.verdict.label, outcome.status)\n"
        "mine()\n"
    )
    done = subprocess.run([sys.executable, "main.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "my flows my tasks level_breaks analysed\n", done.stderr
    assert len(table(tmp_path / "data", "analyses")) == 1
