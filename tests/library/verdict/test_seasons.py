import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.kernels.recursions import seasonal_shocks
from fracstat.verdict.preparation.series import prepare


def quarterly(values):
    return pd.Series(values, pd.date_range("1970", periods=len(values), freq="QS"))


def seasons_found(y):
    series = prepare(as_sample(y))
    return series.scale * sum(pattern.values for pattern in series.patterns)


def test_the_recursion_is_holt_and_winters(rng):
    x, gains, seasons = rng.standard_normal(50), rng.uniform(0.5, 1, 50), (np.arange(50) + 2) % 4
    level, effects, expected = 0.0, np.zeros(4), []
    for value, gain, season in zip(x, gains, seasons, strict=True):
        expected.append(value - level - gain * effects[season])
        level += 0.3 * expected[-1]
        effects[season] += 0.2 * expected[-1] / gain
        effects -= effects.mean()
    shocks, _, last = seasonal_shocks(x[None], seasons, 4, gains, 0.3, 0.2)
    assert shocks[0] == pytest.approx(expected)
    assert last[0] == pytest.approx(effects)


def test_seasons_that_grow_with_the_level_are_followed(rng):
    level = np.linspace(10, 100, 160)
    seasons = level * np.resize([0.3, -0.1, -0.25, 0.05], 160)
    y = quarterly(level + seasons + rng.standard_normal(160))
    # Fixed seasons would miss by about 5.
    assert np.std(seasons_found(y) - seasons) < 0.7
    assert seasons_found(5 - 2 * y) == pytest.approx(-2 * seasons_found(y), abs=1e-5)
    verdict = fs.diagnose(y)
    assert (verdict.label, verdict.mean, verdict.seasonal) == ("short_memory", "trend", True)


def test_seasons_that_drift_are_followed(rng):
    effects = np.cumsum(rng.normal(0, 0.7, (40, 4)), axis=0)
    seasons = (effects - effects.mean(axis=1, keepdims=True)).ravel()
    y = quarterly(seasons + rng.standard_normal(160))
    assert fs.diagnose(y).seasonal
    assert np.std(seasons_found(y) - seasons) < 1.3


@pytest.mark.slow
@pytest.mark.parametrize("process", [{}, {"ar": [0.8]}, {"d": 0.4}, {"d": 1}, {"d": 1.5}])
def test_a_series_without_seasons_is_seldom_given_any(rng, process):
    samples = (quarterly(fs.simulate.arfima(rng, 120, **process)) for _ in range(100))
    assert sum(prepare(as_sample(y)).seasonal for y in samples) <= 2
