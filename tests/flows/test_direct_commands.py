import json
import re
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

import fracstat as fs
from tests.support.steps import dated, read, save


def modules_after(*arguments):
    program = (
        "import sys, contextlib; from fracstat_flows.cli import main\n"
        "with contextlib.suppress(SystemExit): main()\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.slow
def test_commands_import_only_what_they_need():
    assert not {"pandas", "numpy", "prefect"} & modules_after("--help")
    assert not {"numba", "prefect", "yfinance"} & modules_after("fetch", "sample:nile")
    after_test = modules_after("test", "sample:nile")
    assert "numba" in after_test
    slow = {"prefect", "arch", "statsmodels", "scipy.stats", "scipy.signal"}
    assert not slow & after_test
    assert not slow & modules_after("forecast", "sample:nile")


def test_version(fracstat):
    assert fracstat("--version").stdout == f"fracstat {version('fracstat')}\n"


def test_fetch_prints_csv(fracstat, tmp_path):
    save(tmp_path / "a.csv", dated([1, 2, 4.5, 5]))
    done = fracstat("fetch", "a.csv", "--transform", "diff", "--end", "1990Q1")
    assert done.stdout == "date,value\n1990-02-01,1.0\n1990-03-01,2.5\n"


@pytest.mark.slow
def test_test_prints_json_and_stores_nothing(fracstat, tmp_path):
    document = json.loads(fracstat("test", "sample:nile", "--json", "--max-breaks", "1").stdout)
    assert document["nobs"] == 100
    assert [row["date"] for row in document["breaks"] if row["method"] == "level"] == ["1898-01-01"]
    alone = json.loads(fracstat("forecast", "sample:nile", "--json", "--max-breaks", "1").stdout)
    assert [row["date"][:4] for row in alone["forecasts"]] == [str(y) for y in range(1971, 1976)]
    assert alone == {key: document[key] for key in alone}
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["test", "sample:nile", "--end", "1880"], "10 observations"),
        (["test", "sample:nile", "--trim", "0.6"], "trim"),
        (["forecast", "sample:nile", "--horizon", "0"], "--horizon"),
        (["forecast", "sample:nile", "--horizon", "2001"], "2000"),
        (["forecast", "sample:nile", "--end", "1890"], "at least 30"),
        (["fetch", "sample:nile", "--start", "yesterday"], "not a date"),
        (["run", "sample:nil"], "did you mean 'nile'"),
        (["run", "missing.csv"], "No such file"),
        (["run", "sample:nile", "--transform", "lgo"], "did you mean 'log'"),
        (["report"], "holds no results"),
    ],
)
def test_a_mistake_gets_one_sentence(fracstat, tmp_path, arguments, cause):
    done = fracstat(*arguments, status=2)
    assert cause in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_answer_is_one_screen_and_all_adds_the_tables(fracstat):
    short, full = (fracstat("test", "sample:nile", *flag) for flag in ((), ("--all",)))
    assert len(short.stdout.splitlines()) <= 24
    assert re.search(r"Short memory with level breaks \(\d+%\), around a mean", short.stdout)
    for words in ("after 1898 (95%", "left after a year", "Runner-up", "1 by BIC and 1 by HQIC"):
        assert words in short.stdout
    assert re.search(r"Outlook +\d+ in 1971 \(80%: [\d,]+ to [\d,]+\), \d+ in 1975", short.stdout)
    assert "k = 5" in full.stdout
    assert "assume short memory" in full.stderr
    assert "k = 5" not in short.stdout
    assert "assume short memory" not in short.stderr
    assert not re.search(r"-01-01|\(s\)|BIC points", full.stdout + full.stderr)


@pytest.mark.slow
def test_forecast_prints_a_row_for_each_period(fracstat):
    arguments = "forecast", "sample:gdp", "--transform", "inflation", "--horizon", "3"
    rows = re.findall(r"^ *(\d+Q\d) +(\S+) +(\S+) to (\S+)", fracstat(*arguments).stdout, re.M)
    assert [row[0] for row in rows] == ["2009Q4", "2010Q1", "2010Q2"]
    expected = fs.forecast(read("sample:gdp", transform="inflation").values, 3, coverage=0.8)
    shown = np.array([row[1:] for row in rows], float)
    assert shown == pytest.approx(expected[["forecast", "lower", "upper"]].to_numpy(), abs=0.051)
    assert "| 2010Q2 |" in fracstat(*arguments, "--format", "markdown").stdout


@pytest.mark.slow
def test_tables_for_a_paper(fracstat):
    assert fracstat("test", "sample:nile", "--format", "latex").stdout.count(r"\end{table}") == 2
    assert (
        "--json" in fracstat("test", "sample:nile", "--format", "latex", "--json", status=2).stderr
    )
