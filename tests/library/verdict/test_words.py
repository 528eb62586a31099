import dataclasses
import re

import numpy as np
import pytest

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.answer.account import Account
from fracstat.verdict.answer.memory import brief_d, memory_words, model_free_words
from fracstat.verdict.answer.sentences import answer_of
from fracstat.verdict.posterior import Posterior
from fracstat.verdict.preparation.series import prepare
from fracstat_tasks import load


def account(label, probabilities, **more):
    usual = {"frequency": "undated", "coverage": 0.95, "reasons": (), "d": 0.55}
    return Account(
        label=label, probabilities=probabilities, **usual | {"interval": (0.0, 0.72)} | more
    )


@pytest.fixture(scope="module")
def nile():
    return load("sample:nile")


LONG = {"long_memory": 0.96, "short_memory": 0.02, "level_breaks": 0.01, "unit_root": 0.01}
BY_LABEL = {"long_memory": (0.56, 0.41, 0.72), "unit_root": (1.0, 1.0, 1.0)}


@pytest.mark.parametrize(
    ("given", "words", "brief"),
    [
        (
            account("long_memory", LONG, d_by_label=BY_LABEL),
            "d = 0.56 (95%: 0.41 to 0.72) under this verdict; the chance is 3% that d is 0",
            "0.56 (0.41 to 0.72)",
        ),
        (
            account("long_memory", LONG),
            "d = 0.55 (95%: 0.00 to 0.72) over all explanations; the chance is 3% that d is 0",
            "0.55",
        ),
        (
            account("level_breaks", {"level_breaks": 0.7, "long_memory": 0.2, "unit_root": 0.1}),
            "d = 0 under this verdict; the chance is 20% that d is between 0 and 1, and 10% that "
            "it is 1 or more",
            "0",
        ),
        (account("short_memory", {"short_memory": 0.7, "level_breaks": 0.3}), "d = 0", "0"),
        (
            account("inconclusive", {"unit_root": 0.45, "long_memory": 0.55}, d_by_label=BY_LABEL),
            "d = 0.56 (95%: 0.41 to 0.72) under long memory, or 1 under a unit root",
            "0.56 or 1",
        ),
        (
            account("persistence_change", {"persistence_change": 1.0}, direction="to_i0"),
            "d = 1 before the change and 0 since",
            "1, then 0",
        ),
    ],
)
def test_d_is_given_under_the_label_and_the_rest_as_a_chance(given, words, brief):
    assert (memory_words(given), brief_d(given)) == (words, brief)


def test_d_by_label_is_the_posterior_of_that_label_alone(nile):
    verdict = fs.diagnose(nile)
    posterior = Posterior.of(prepare(as_sample(nile)), fs.Settings())
    cells = [
        (cell.d, cell.width, share * cell.share)
        for one, share in posterior.shares.items()
        if one.label == "long_memory"
        for cell in one.cells()
    ]
    d, widths, masses = np.array(cells).T
    for value, level in zip(verdict.d_by_label["long_memory"], (0.5, 0.025, 0.975), strict=True):
        below = np.clip((value - d) / widths + 0.5, 0, 1) @ masses / masses.sum()
        assert below == pytest.approx(level, abs=1e-4)
    assert verdict.d_by_label["level_breaks"][0] == 0
    assert verdict.interval[1] > 0.3


def test_a_model_free_estimate_that_disagrees_comes_with_a_cause():
    short = account("short_memory", {"short_memory": 0.9, "long_memory": 0.1}, mean="trend")
    assert model_free_words(short, 0.1, 0.1).endswith("Whittle")
    assert model_free_words(short, 0.8, 0.1).endswith("takes the trend for memory")
    assert model_free_words(short, -0.4, 0.1).endswith("can lower")


def test_an_inconclusive_verdict_ties_no_mean_to_a_label():
    chances = {"level_breaks": 0.4, "long_memory": 0.35, "short_memory": 0.25}
    means = {"constant": 0.55, "level_breaks": 0.45}
    given = account("inconclusive", chances, mean="constant", mean_probabilities=means)
    answer = answer_of(given, None, None)
    assert dict(answer.facts)["Mean"] == "constant (55%) or level breaks (45%)"
    assert not any("around" in text for text in (answer.sentence, *dict(answer.facts).values()))


@pytest.mark.parametrize(
    ("trend", "words"), [(0.2, "without drift"), (0.45, "with or without drift")]
)
def test_a_drift_is_denied_only_if_it_is_unlikely(trend, words):
    means = {"constant": 1 - trend, "trend": trend}
    chances = {"unit_root": 0.9, "long_memory": 0.1}
    given = account("unit_root", chances, mean="constant", mean_probabilities=means)
    assert answer_of(given, None, None).around == words


def test_print_gives_the_answer(nile):
    lines = str(fs.diagnose(nile.rename("Nile"))).splitlines()
    assert lines[0] == "Nile: 100 yearly observations, 1871 to 1970"
    assert re.fullmatch(
        r"Short memory with level breaks \(\d+%\), around a mean that shifts once", lines[1]
    )
    assert [line.split()[0] for line in lines[2:]] == [
        *("Break", "Memory", "Model-free", "A", "Runner-up", "Outlook")
    ]


def test_print_keeps_to_15_lines_and_drops_no_break_or_note(rng):
    y = np.repeat(6.0 * np.array([0, 3, 1, 5, 2, 7, 4, 9, 6]), 60) + rng.standard_normal(540)
    verdict = fs.diagnose(y, {"max_breaks": 8})
    assert len(verdict.break_positions) > 5
    notes = tuple(f"Note number {i}." for i in range(9))
    text = str(dataclasses.replace(verdict, notes=notes))
    assert len(text.splitlines()) <= 15
    assert all(note in text for note in notes)
    assert all(f"observation {position}" in text for position in verdict.break_positions)


def test_a_verdict_without_a_model_or_a_series_prints(rng):
    text = str(fs.diagnose(np.append(rng.standard_normal(60), np.zeros(40))))
    assert "Inconclusive" in text
    assert "stands still" in text
    assert str(fs.Verdict("unit_root", 1.0, (0.9, 1.1), (), (), ())).startswith("Unit root")


def test_the_outlook_of_a_period_index_is_dated(nile):
    assert re.search(r"Outlook +\d+ in 1971 ", str(fs.diagnose(nile.to_period("Y"))))
