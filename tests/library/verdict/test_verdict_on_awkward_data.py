from collections import Counter

import numpy as np
import pytest

import fracstat as fs
from benchmarks.awkward import AWKWARD, SKEWED
from benchmarks.known_truth import draw_case
from benchmarks.verdicts import LABELS


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, case in AWKWARD.items() if case.target])
def test_features_of_real_data(rng, name):
    case, count = AWKWARD[name], 20
    labels = Counter(fs.diagnose(case.draw(rng, 750)).label for _ in range(count))
    error = np.sqrt(case.target * (1 - case.target) / count)
    assert labels[case.label] / count >= case.target - 2.5 * error


@pytest.mark.slow
def test_real_shocks(rng, reference):
    truths = LABELS[:-1] * 20
    labels = np.array([fs.diagnose(draw_case(truth, rng, 300).y).label for truth in truths])
    # The targets of 90% and 5%, with 2.5 standard errors.
    assert np.mean(labels == truths) >= 0.83
    assert np.mean((labels != truths) & (labels != "inconclusive")) <= 0.1


def test_skewed_shocks_are_no_drift(rng):
    draw = SKEWED["random walk, exponential shocks"]
    assert sum("trend" in fs.diagnose(draw(rng, 500)).mean for _ in range(40)) <= 8


@pytest.mark.parametrize("period", [7, 12, 17.3])
def test_an_undated_cycle_gets_a_note_and_is_not_antipersistent(rng, period):
    verdict = fs.diagnose(3 * np.sin(2 * np.pi * np.arange(600) / period) + rng.normal(size=600))
    assert verdict.probabilities["antipersistent"] < 0.01
    assert f"a period of {period} observations" in verdict.notes[0]


@pytest.mark.slow
def test_date_intervals_allow_for_the_memory(rng):
    covered = []
    for _ in range(60):
        u = fs.simulate.arfima(rng, 500, 0.3, kind="I")
        verdict = fs.diagnose(u + np.repeat([0, 1.5 * u.std()], 250))
        if verdict.mean == "level_breaks":
            covered.append(any(low <= 250 <= high for low, high in verdict.break_intervals))
    assert len(covered) > 30
    assert np.mean(covered) >= 0.85


@pytest.mark.parametrize("noise", [1e-6, 1e-9])
def test_a_step_with_almost_no_noise_ends(rng, noise):
    verdict = fs.diagnose((np.arange(150) > 70) + noise * rng.standard_normal(150))
    assert verdict.break_positions == (71,) or "fixed path" in verdict.reasons[0]


def test_a_long_standstill_gets_a_note_or_no_verdict(rng):
    pegged = fs.diagnose(np.r_[rng.standard_normal(50), np.ones(100)])
    assert (pegged.label, pegged.d) == ("inconclusive", None)
    assert "from observation 51 to observation 150" in pegged.reasons[0]
    assert "stands still" in fs.diagnose(np.r_[rng.standard_normal(170), np.ones(30)]).notes[0]
