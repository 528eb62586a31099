import re
import shutil

import numpy as np
import pytest
from rich.console import Console

import fracstat as fs
from fracstat_tasks import load
from fracstat_tasks.report.console import terminal
from fracstat_tasks.report.contents.findings import Findings
from fracstat_tasks.store.folder import Store
from tests.support.steps import FORMAT_1, FORMAT_2, dated, look_at, save


@pytest.fixture
def answer(tmp_path):
    def of(series):
        found = Findings(look_at(save(tmp_path / "x.csv", series)).record).answer
        return found.sentence, dict(found.facts), found.remarks

    return of


def test_a_walk_has_a_yearly_drift_and_keeps_its_shocks(answer, rng):
    sentence, facts, _ = answer(dated(np.cumsum(5 + rng.standard_normal(300)), freq="QS"))
    assert re.fullmatch(r"Unit root \(.*%\), with drift", sentence)
    assert float(facts["Drift"].removesuffix(" a year")) == pytest.approx(20, abs=0.7)
    assert facts["A shock"] == "100% is left after a year, and after five"


def test_a_change_is_dated_by_the_series_own_periods(answer, rng):
    sentence, facts, _ = answer(dated(fs.simulate.persistence_change(rng, 400, 200), "1900", "QS"))
    assert sentence.endswith("from short memory to a unit root")
    assert re.match(r"after 19[45]\dQ\d \(95%: 19", facts["Change"])
    assert facts["Memory"].startswith("d = 0 before the change and 1 since")


def test_an_inconclusive_verdict_names_its_contenders():
    record = look_at("sample:core_cpi", transform="inflation").record
    pattern = r"Inconclusive: [a-z ]+ \(\d+%\) or [a-z ]+ \(\d+%\)"
    assert re.fullmatch(pattern, Findings(record).answer.sentence)


def test_a_series_without_probabilities_says_why(answer, rng):
    sentence, _, remarks = answer(dated(np.append(rng.standard_normal(60), np.zeros(40))))
    assert sentence == "Inconclusive"
    assert "stands still" in remarks[0]


def test_recurring_regimes_are_told_as_two_levels_and_not_as_a_list_of_breaks(answer, rng):
    is_high = np.arange(600) // 25 % 2
    sentence, facts, _ = answer(dated(10 + 4 * is_high + 0.3 * rng.standard_normal(600)))
    assert "around two levels that recur" in sentence
    facts = dict(facts)
    assert re.fullmatch(
        r"(9\.9|10\.0)\d*, lasts 2\d months on average; under 1% likely now", facts["Low level"]
    )
    assert facts["High level"].endswith("over 99% likely now")
    assert facts["Switches"].startswith("23, the last after")
    assert "Break" not in facts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("sample:nile", {}),
        ("sample:nile", {"end": "1910"}),
        ("sample:gdp", {"transform": "log"}),
        ("sample:core_cpi", {"transform": "yoy"}),
    ],
)
def test_python_and_the_terminal_give_the_same_words(source, options):
    findings = Findings(look_at(source, name="x", **options).record)
    analysis = fs.analyse(load(source, **options).rename("x"))
    console = Console(width=200)
    with console.capture() as shown:
        console.print(*terminal.analysis(findings))
    printed, summary = (
        text.split("Note")[0].split() for text in (str(analysis.verdict), str(analysis))
    )
    assert shown.get().split()[: len(summary)] == summary
    assert summary[: len(printed)] == printed
    assert len(printed) > 60


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2])
def test_rows_of_an_older_release_give_an_answer(folder, tmp_path):
    store = Store(shutil.copytree(folder, tmp_path / "data"))
    (name,) = map(store.name_of, store.slugs())
    answer = Findings(store.record(store.current(name))).answer
    assert "Run the series again" in answer.remarks[0]
    assert dict(answer.facts)["Memory"].startswith("d = ")


def test_a_drift_that_wanders_is_not_quoted(answer, rng):
    sentence, facts, _ = answer(dated(rng.standard_normal(300).cumsum().cumsum()))
    assert sentence.endswith("with a drift that wanders")
    assert not {"Drift", "Path"} & set(facts)
