import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.surprise import scores
from fracstat.surprise.foretold import Foretold
from fracstat.surprise.latest_values import Surprises
from tests.support.statistics import rejection_rate
from tests.support.steps import dated


@pytest.mark.parametrize("process", [{"ar": [0.6]}, {"d": 1}])
def test_a_stretchs_forecast_is_the_conditional_gaussians(rng, process):
    y = 50 + 3 * fs.simulate.arfima(rng, 215, **process)
    predictive = fs.diagnose(y[:200])._predictive
    foretold, series = Foretold(predictive, 20), predictive.series
    future = foretold.future
    mean, covariance = (
        series.level + series.scale * future.shares @ future.centres,
        future.covariance(),
    )
    assert np.sqrt(covariance.diagonal()) == pytest.approx(future.each_value().sd, rel=0.1)
    for k, gap in enumerate(foretold.stretches(y[200:], 12).gaps, 1):
        seen = 15 - k
        gain = np.linalg.solve(covariance[:seen, :seen], covariance[:seen, seen:15]).T
        expected = mean[seen:15] + gain @ (y[200:-k] - mean[:seen])
        assert gap == pytest.approx(np.mean(y[-k:] - expected))


@pytest.mark.parametrize("size", [2.0, 3.0])
def test_the_chance_of_the_largest_of_nested_sums(rng, size):
    sums = rng.standard_normal((400_000, 12)).cumsum(axis=1) / np.sqrt(np.arange(1, 13))
    simulated = np.mean(np.abs(sums).max(axis=1) > size)
    assert simulated <= scores.chance_of_largest(np.eye(1, 12)[0] * size) <= 1.35 * simulated
    assert scores.chance_of_largest(np.array([size])) == pytest.approx(2 * stats.norm.sf(size))


def test_the_variance_of_a_clipped_normal():
    variance, _ = integrate.quad(lambda z: min(z * z, scores.CLIP**2) * stats.norm.pdf(z), -9, 9)
    assert pytest.approx(variance, abs=1e-4) == scores.CLIPPED_VARIANCE


@pytest.mark.slow
@pytest.mark.parametrize("process", [{"ar": [0.5]}, {"d": 0.4}, {"d": 1}])
def test_size_under_fat_tails(process):
    def run(rng):
        shocks = rng.standard_t(5, 200)
        return fs.surprise_test(fs.simulate.arfima(rng, 200, **process, innovations=shocks))

    assert 0.01 <= rejection_rate(run, 250) <= 0.09


@pytest.mark.slow
@pytest.mark.parametrize(("periods", "size"), [(1, 5.5), (4, 2.5), (12, 1.4)])
def test_power(periods, size):
    def run(rng):
        return fs.surprise_test(rng.standard_normal(200) + size * (np.arange(200) >= 200 - periods))

    assert rejection_rate(run, 50) >= 0.8


def test_it_says_what_came_and_what_was_expected_in_any_units(rng):
    y = dated(10 + rng.standard_normal(245) - 7 * (np.arange(245) >= 240))
    result = fs.surprise_test(y)
    assert (result.details["direction"], result.details["periods"]) == ("down", 5)
    assert result.break_dates == (y.index[239],)
    assert result.details["observed"] == pytest.approx(y[-5:].mean())
    assert result.details["expected"] == pytest.approx(10, abs=0.3)
    turned = fs.surprise_test(1e6 - 50 * y)
    assert (turned.details["direction"], turned.pvalue) == (
        "up",
        pytest.approx(result.pvalue, rel=1e-4),
    )


def test_a_season_is_no_surprise_but_its_absence_is(rng):
    y = dated(rng.standard_normal(240) + 12 * (np.arange(240) % 12 == 11))
    assert not fs.surprise_test(y).rejects(0.01)
    y.iloc[-1] -= 12
    assert fs.surprise_test(y).rejects(0.001)


def test_a_kept_verdict_serves_only_the_same_past(rng):
    y, surprises = rng.standard_normal(200), Surprises(fs.Settings())
    for values in (y[:195], y, np.append(y[:100] * 2, y[100:])):
        assert surprises.test(as_sample(values)).pvalue == pytest.approx(
            fs.surprise_test(values).pvalue
        )


def test_windows(rng):
    y = rng.standard_normal(300)
    for step, window in (("MS", 12), ("2MS", 6), ("QS", 4), ("4MS", 3), ("B", 21)):
        assert fs.surprise_test(dated(y, freq=step)).settings["window"] == window
    assert fs.surprise_test(y, window=1).details["periods"] == 1
    for window, cause in ((0, "window must be"), (2.5, "window must be"), (256, "before the last")):
        with pytest.raises(fs.InputError, match=cause):
            fs.surprise_test(y[:280], window=window)
    with pytest.raises(fs.InputError, match="no verdict"):
        fs.surprise_test(np.append(np.arange(288.0), y[:12]))


def test_the_great_recession_and_the_inflation_of_2021(real):
    growth = 400 * np.log(real("gdpc1_recent")).diff().dropna()
    inflation = 1200 * np.log(real("cpiaucsl_recent")[:"2024"]).diff().dropna()
    for y, direction in ((growth[:"2009-03"], "down"), (inflation[:"2021-12"], "up")):
        result = fs.surprise_test(y)
        assert (result.rejects(0.02), result.details["direction"]) == (True, direction)
    assert not fs.surprise_test(growth[: pd.Timestamp("2005-12")]).rejects(0.2)
