import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.verdict.wording import what_is_known


@pytest.mark.parametrize("step", ["YS", "QS", "MS", "W", "D"])
def test_thirty_values_have_a_verdict_and_a_forecast(rng, step):
    y = pd.Series(rng.standard_normal(30).cumsum(), pd.date_range("1990", periods=30, freq=step))
    verdict = fs.analyse(y).verdict
    assert sum(verdict.probabilities.values()) == pytest.approx(1)
    ahead = verdict.forecast(8)
    assert np.all((ahead["lower"] < ahead["forecast"]) & (ahead["forecast"] < ahead["upper"]))


def test_fewer_are_refused(rng):
    with pytest.raises(fs.InputError, match="at least 30"):
        fs.diagnose(rng.standard_normal(29))


@pytest.mark.slow
def test_a_short_walk_is_told_from_short_noise(rng):
    def lasting(y):
        probabilities = fs.diagnose(y).probabilities
        return probabilities["unit_root"] + probabilities["long_memory"] > 0.5

    assert sum(lasting(rng.standard_normal(45).cumsum()) for _ in range(30)) >= 24
    assert sum(lasting(rng.standard_normal(45)) for _ in range(30)) <= 3


@pytest.mark.slow
def test_short_forecasts_cover_what_they_claim(rng):
    inside = []
    for phi in rng.uniform(0, 1, 100):
        y = fs.simulate.arfima(rng, 44, ar=[phi])
        ahead = fs.forecast(y[:40], 4, coverage=0.8)
        inside += [(ahead["lower"] < y[40:]) & (y[40:] < ahead["upper"])]
    assert np.mean(inside) == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize(
    ("probabilities", "known"),
    [
        (
            {"long_memory": 0.41, "unit_root": 0.5, "short_memory": 0.09},
            "a unit root or long memory (91%), so shocks last for a long time, or for ever",
        ),
        (
            {"short_memory": 0.4, "antipersistent": 0.3, "long_memory": 0.2, "unit_root": 0.1},
            "short memory, antipersistence or long memory (90%), so shocks fade in the end",
        ),
        ({"short_memory": 0.5, "unit_root": 0.4}, "short memory or a unit root (90%)"),
        (dict.fromkeys(["short_memory", "level_breaks", "long_memory", "unit_root"], 0.25), None),
    ],
)
def test_what_is_known_when_no_label_leads(probabilities, known):
    assert what_is_known(probabilities) == known
