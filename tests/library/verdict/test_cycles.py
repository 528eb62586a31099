"""Yearly, slow and wandering cycles."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import sunspots

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.preparation.background import LAGS, Background
from fracstat.verdict.preparation.scales import fit_pilot
from fracstat.verdict.preparation.series import prepare
from fracstat.verdict.preparation.steps import likeliest_steps
from fracstat.verdict.preparation.wandering_cycles import Peak, WanderingCycle
from tests.support.statistics import lag, ols_residuals
from tests.support.steps import dated


def wave(nobs, period):
    return np.sin(2 * np.pi * np.arange(nobs) / period + 1)


def has_cycle(y):
    series = prepare(as_sample(y))
    return bool(series.patterns or series.filter)


def test_the_background_is_a_weighted_autoregression(rng):
    x, columns = fs.simulate.arfima(rng, 80, ar=[0.5]), rng.standard_normal((80, 3))
    pilot = fit_pilot(x)
    plain = [np.ones(80), np.arange(80), lag(x, 1), lag(x, 2)]
    target, *regressors = (np.array([x, *plain, *columns.T]) / pilot.scales)[:, LAGS:]
    variance = np.sum(ols_residuals(target, *regressors) ** 2) / (78 - 7)
    found = Background(x, pilot).of_short_memory(x, columns)
    assert found == pytest.approx(-(78 - 4) / 2 * np.log(variance))


def test_steps_are_counted(rng):
    x = rng.standard_normal(600) + np.repeat(rng.permutation(8) % 2 + np.resize([0, 4], 8), 75)
    assert likeliest_steps(Background(x, fit_pilot(x)), 12, 10, cost=1).number == 7


@pytest.mark.parametrize(("freq", "year"), [("D", 365.25), ("B", 260.9), ("W", 52.18)])
def test_a_yearly_cycle_is_removed_and_forecast(rng, freq, year):
    n, ahead = round(4 * year), round(year)
    cycle = 4 * wave(n + ahead, year) + 2 * wave(n + ahead, year / 2)
    verdict = fs.diagnose(dated(cycle[:n] + fs.simulate.arfima(rng, n, ar=[0.5]), freq=freq))
    assert (verdict.label, verdict.seasonal) == ("short_memory", True)
    assert np.std(verdict.forecast(ahead)["forecast"] - cycle[n:]) < 0.5


def test_a_holiday_peak_in_weekly_sales_is_foreseen(rng):
    weeks = pd.date_range("2010", periods=365, freq="W")
    peak = 10 * np.exp(-(((weeks.day_of_year.to_numpy() - 340) / 10) ** 2))
    forecast = fs.forecast(pd.Series(peak + rng.standard_normal(365), weeks)[:313], 52)
    assert forecast["forecast"].to_numpy() == pytest.approx(peak[313:], abs=1.5)


def test_a_cycle_seen_four_times_needs_no_dates(rng):
    verdict = fs.diagnose(3 * wave(1461, 365.25) + fs.simulate.arfima(rng, 1461, ar=[0.7]))
    assert verdict.label == "short_memory" and "a period of 36" in verdict.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("process", [{"d": 0.4}, {"d": 1}, {"ar": [0.9]}, {"d": -1}])
@pytest.mark.parametrize(("nobs", "freq"), [(35, "YS"), (60, "QS"), (160, "W")])
def test_a_series_without_a_cycle_is_seldom_given_one(rng, process, nobs, freq):
    samples = (dated(fs.simulate.arfima(rng, nobs, **process), freq=freq) for _ in range(50))
    assert sum(map(has_cycle, samples)) <= 3


def test_levels_that_alternate_are_no_cycle(rng):
    assert not has_cycle(np.repeat([0, 2] * 3, 100) + rng.standard_normal(600))


def test_antipersistence_is_seen_under_a_cycle(rng):
    verdict = fs.diagnose(2 * wave(600, 6.3) + fs.simulate.arfima(rng, 600, -0.6))
    assert verdict.label == "antipersistent" and "period of 6.3" in verdict.notes[0]


def test_seasons_without_dates_may_grow(rng):
    level = np.linspace(10, 100, 124) * np.resize([1.5, 1, 0.5, 1], 124)
    y = level[:120] * (1 + 0.03 * rng.standard_normal(120))
    assert fs.forecast(y, 4)["forecast"].to_numpy() == pytest.approx(level[120:], rel=0.06)


def test_a_wandering_cycles_filter_leads_back_to_the_series(rng):
    y, peak = 50 + fs.simulate.arfima(rng, 230, ar=[1.6, -0.9]), Peak(0.55, 0.05, 0.7, 0.4)
    whole = WanderingCycle.of(y, peak)
    past = WanderingCycle(peak, y[:200], whole.inputs[:200], 1.0)
    new = np.convolve(whole.inputs[200:], past.weights(30))[:30]
    assert past.carried(30).values + new == pytest.approx(y[200:])
    assert past.weights(2000).sum() == pytest.approx(1)


@pytest.mark.parametrize("period", [3, 5, 40])
def test_a_wandering_cycle_under_noise_is_no_memory(rng, period):
    size = 1 - 0.25 / period
    ar = [2 * size * np.cos(2 * np.pi / period), -(size**2)]
    verdicts = []
    for _ in range(5):
        cycle = fs.simulate.arfima(rng, 600, ar=ar, kind="I")
        verdicts.append(fs.diagnose(2 * cycle / cycle.std() + rng.standard_normal(600)))
    assert sum(verdict.label == "short_memory" for verdict in verdicts) >= 4
    assert all("strong cycle" in verdict.notes[0] for verdict in verdicts)


def test_the_sunspot_cycle_is_forecast_whatever_the_units():
    y = sunspots.load_pandas().data["SUNACTIVITY"].to_numpy()
    verdict = fs.diagnose(y[:-11])
    assert "a period of 10." in verdict.notes[0] or "a period of 11" in verdict.notes[0]
    forecast = verdict.forecast(11)["forecast"].to_numpy()
    assert np.abs(forecast - y[-11:]).mean() < 0.5 * np.abs(y.mean() - y[-11:]).mean()
    turned = fs.forecast(3 - y[:-11] / 100, 11)["forecast"].to_numpy()
    assert 100 * (3 - turned) == pytest.approx(forecast, abs=0.01)
