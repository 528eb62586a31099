"""The notes for a series outside the model."""

import numpy as np
import pytest

import fracstat as fs


def notes(y, **settings):
    return " ".join(fs.diagnose(y, settings).notes)


def staircase(rng, count):
    """Its levels do not recur."""
    jumps = rng.uniform(2.5, 4, count) * np.resize([1, 1, -1, 1, -1, -1, -1], count)
    return np.repeat(np.append(0, jumps.cumsum()), 80) + rng.standard_normal(80 * (count + 1))


def test_heavy_skew_gets_the_advice_that_suits_its_values(rng):
    logs = 1.5 * fs.simulate.arfima(rng, 500, 0.35)
    assert "Analyse its logs" in notes(np.exp(logs))
    assert "distance from a bound" in notes(np.exp(logs) - 5)
    assert "distance from a bound" in notes(1e6 - np.exp(logs))
    assert notes(logs) == ""


def test_an_outlier_or_a_short_regime_is_no_skew(rng):
    noise, time = rng.standard_normal(400), np.arange(400)
    assert "skew" not in notes(noise + 50 * (time == 200))
    assert "skew" not in notes(noise + 10 * (time > 340))


@pytest.mark.parametrize(("count", "limit"), [(8, 5), (3, 1), (2, 0)])
def test_more_breaks_than_the_limit_are_noted(rng, count, limit):
    y = staircase(rng, count)
    assert "raise max_breaks" in notes(y, max_breaks=limit)
    assert "raise max_breaks" not in notes(y, max_breaks=count + 2)


def test_an_analysis_says_so_once(rng):
    analysis = fs.analyse(staircase(rng, 3), {"max_breaks": 1, "bootstrap": 0})
    assert sum("raise max_breaks" in note for note in analysis.notes) == 1


@pytest.mark.slow
@pytest.mark.parametrize("d", [0.4, 1])
def test_memory_seldom_gets_either_note(rng, d):
    found = [notes(fs.simulate.arfima(rng, 200, d)) for _ in range(20)]
    assert sum("skew" in note or "max_breaks" in note for note in found) <= 1
