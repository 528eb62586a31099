"""Windows, simulated: typer takes its Windows branch, and output has an ANSI code page."""

import json
import os
import subprocess
import sys

import pytest

from fracstat_flows.cli import wildcards
from tests.support.steps import dated, save

PROGRAM = """
import os, types, typer.core
from fracstat_flows.cli import main, wildcards
typer.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
wildcards.WINDOWS = True
main()
"""


def on_windows(folder, *arguments):
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-c", PROGRAM, *arguments]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")


def test_a_star_is_expanded_in_a_source_but_not_in_an_option(tmp_path):
    (tmp_path / "panel.csv").write_text("date,a,b\n2000-01,1,2\n2000-02,3,5\n2000-03,4,9\n")
    assert "one series, not 2" in on_windows(tmp_path, "fetch", "p*.csv", "--column", "*").stderr


def test_wildcards_match_files_and_leave_the_rest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "[a].csv"):
        (tmp_path / name).touch()
    sources = ["?.csv", "[a].csv", "yahoo:^VIX", "*.xlsx"]
    monkeypatch.setattr(wildcards, "WINDOWS", False)
    assert wildcards.expand_all(sources) == sources
    monkeypatch.setattr(wildcards, "WINDOWS", True)
    assert wildcards.expand_all(sources) == ["a.csv", "b.csv", *sources[1:]]


@pytest.mark.slow
def test_redirected_output_is_utf_8(tmp_path, rng):
    name = "Zürich 物価"
    save(tmp_path / "x.csv", dated(rng.standard_normal(60)))
    done = on_windows(tmp_path, "test", "x.csv", "--name", name, "--json")
    assert name in str(json.loads(done.stdout))
    assert name in on_windows(tmp_path, "fetch", f"{name}.csv").stderr
