from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, signal

import fracstat as fs
from tests.support.statistics import assert_rate, lag, literal_fracdiff, ols_residuals


def literal_residuals(x, d0, positions, trend="ct"):
    t = np.arange(1.0, len(x) + 1)
    if trend == "c":
        return ols_residuals(x, t**0, *(t > k for k in positions))
    if d0 <= 0.5:
        return ols_residuals(x, t**0, t, *(np.maximum(t - k, 0) for k in positions))
    return np.append(0, ols_residuals(np.diff(x), t[1:] ** 0, *(t[1:] > k for k in positions)))


def a_hat(e):
    return sum(e[j:] @ e[:-j] / (e @ e) / j for j in range(1, len(e)))


@pytest.mark.parametrize(
    ("d0", "trend", "count"),
    [(0, "ct", 1), (0.3, "ct", 2), (-0.2, "ct", 0), (1, "ct", 1), (0.7, "ct", 2), (0.2, "c", 1)],
)
def test_equals_its_literal_twin(rng, d0, trend, count):
    x = fs.simulate.arfima(rng, 80, d0, ar=[0.4]) + fs.simulate.trend_breaks(
        80, [25, 55], [0.3, -0.5]
    )
    allowed = (ks for ks in combinations(range(12, 69), count) if (np.diff(ks) >= 8).all())
    positions = min(allowed, key=lambda ks: np.sum(literal_residuals(x, d0, ks, trend) ** 2))
    eta = literal_fracdiff(literal_residuals(x, d0, positions, trend), d0 - (d0 > 0.5))
    a = eta @ lag(eta, 1) / (lag(eta, 1) @ lag(eta, 1))
    omega2 = np.pi**2 / 6 - (1 - a**2) * np.log(1 - a) ** 2 / a**2
    result = fs.trend_memory_test(x, d0, breaks=count, trend=trend, ar=1)
    assert result.break_positions == positions
    assert result.statistic == pytest.approx(np.sqrt(80 / omega2) * a_hat(eta - a * lag(eta, 1)))


def test_arma_errors_equal_their_literal_twin(rng):
    x = fs.simulate.arfima(rng, 400, 1, ar=[0.5], ma=[0.5])
    eta = literal_residuals(x, 1, [200])

    def errors(v):
        return signal.lfilter([1, -v[0]], [1, -v[1]], eta)

    a, b = optimize.fmin(lambda v: np.sum(errors(v) ** 2), [0.5, -0.5], xtol=1e-9, disp=False)
    kappa = np.array([np.log(1 - a) / a, -np.log(1 - b) / b])
    information = [[1 / (1 - a * a), -1 / (1 - a * b)], [-1 / (1 - a * b), 1 / (1 - b * b)]]
    omega2 = np.pi**2 / 6 - kappa @ np.linalg.solve(information, kappa)
    result = fs.trend_memory_test(x, at=200, ar="bic", ma="bic")
    assert (result.settings["ar"], result.settings["ma"]) == (1, 1)
    assert result.statistic == pytest.approx(
        np.sqrt(400 / omega2) * a_hat(errors([a, b])), abs=1e-4
    )


@pytest.mark.parametrize(
    ("d0", "breaks", "lm", "ar", "fraction"),
    [
        (1, 1, 1.87, 1, 0.26),
        (1, 0, 73.69, 1, None),
        (1.3, 1, 7.90, None, 0.26),
        (1.3, 0, 0.91, None, None),
        (0, 1, 9.34, 2, 0.32),
    ],
)
def test_log_cpi(real, d0, breaks, lm, ar, fraction):
    result = fs.trend_memory_test(np.log(real("cpi_oecd_us")["1970":"2018-01"]), d0, breaks=breaks)
    assert round(result.details["lm"], 2) == lm
    assert ar in (None, result.settings["ar"])
    assert [round(k / 577, 2) for k in result.break_positions] == [fraction] * breaks


@pytest.mark.parametrize(
    ("d", "d0", "slope", "published"),
    [(0, 0, 0, 0.069), (1, 1, 1, 0.044), (0.6, 0.4, 0, 0.731), (0.4, 0.6, 1, 0.826)],
)
def test_size_and_power_match_tables_1_and_s1(d, d0, slope, published):
    trend = fs.simulate.trend_breaks(256, [128], [slope])
    assert_rate(
        lambda rng: fs.trend_memory_test(trend + fs.simulate.arfima(rng, 256, d), d0, ar=0),
        published,
        2000,
    )


def test_above_one_and_a_half_the_trend_has_no_effect_and_the_size_holds(rng):
    x = fs.simulate.arfima(rng, 300, 1.8)
    shifted = fs.trend_memory_test(x + 1e4 + 50 * np.arange(300), 1.8)
    assert shifted.statistic == pytest.approx(fs.trend_memory_test(x, 1.8).statistic)
    assert_rate(
        lambda rng: fs.trend_memory_test(fs.simulate.arfima(rng, 1000, 1.8), 1.8, ar=0), 0.05, 1000
    )


def test_notes_and_refusals(rng):
    x = rng.standard_normal(100)
    assert "d0 = 0.5" in fs.trend_memory_test(x, 0.5).notes[0]
    with pytest.raises(fs.InputError, match="level breaks needs"):
        fs.trend_memory_test(x, 1, trend="c")
    with pytest.raises(fs.InputError, match="constant around its trend"):
        fs.trend_memory_test(np.arange(100.0))


def test_above_one_and_a_half_a_known_break_is_removed(rng):
    x = fs.simulate.arfima(rng, 300, 1.6)
    kinked = fs.trend_memory_test(x + fs.simulate.trend_breaks(300, [150], [6]), 1.6, at=150)
    assert kinked.statistic == pytest.approx(fs.trend_memory_test(x, 1.6, at=150).statistic)
