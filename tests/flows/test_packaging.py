import os
import subprocess
import sys

import pytest

from fracstat.numerics.numba_internals import NOTICE
from fracstat_tasks.sources.watchlist import DEMO, load_specs
from tests.support.commands import ROOT, install
from tests.support.steps import table


@pytest.mark.slow
def test_the_wheel_runs_the_demo_on_a_first_temporary_server(tmp_path):
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    install(ROOT, site)
    assert {path.name for path in site.glob("*/") if "-info" not in path.name} == {
        "bin",
        "fracstat",
        "fracstat_flows",
        "fracstat_tasks",
    }
    program = (
        "import fracstat as a, fracstat_tasks as b, fracstat_flows.cli as c\n"
        f"assert all(m.__file__.startswith({str(site)!r}) for m in (a, b, c)); c.main()"
    )
    env = os.environ | {"PYTHONPATH": str(site), "PREFECT_HOME": str(tmp_path / "prefect")}
    done = subprocess.run(
        [sys.executable, "-c", program, "demo"], cwd=work, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert sorted(done.stderr.splitlines(), reverse=True) == [
        "Starting Prefect's temporary server; the first start can take a minute.",
        NOTICE,
    ]
    assert "US core inflation" in done.stdout
    assert str(work / "data" / "reports") in done.stdout
    assert len(table(work / "data", "analyses")) == 6


def test_the_example_watchlists():
    assert (ROOT / "data" / "demo.toml").read_text() == DEMO.read_text()
    sources = [spec.source for spec in load_specs([str(ROOT / "data" / "papers.toml")])]
    assert sources == ["fred:CPIAUCSL", "fred:GDPC1", "yahoo:BTC-USD", "yahoo:^VIX"]
