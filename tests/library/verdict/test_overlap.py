"""Year-on-year and other overlapping rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.preparation.moving_mean import VAGUE, InputModel, MovingMean
from fracstat.verdict.preparation.overlap import find_overlap
from tests.support.steps import dated


def summed(rates, periods=12, freq="MS"):
    return dated(np.asarray(rates), "1960", freq).rolling(periods).sum().dropna()


def periods_found(y):
    found = find_overlap(as_sample(y), "auto")
    return found.periods if found else 1


def test_the_moving_mean_is_a_conditional_gaussian(rng):
    n, periods, noise, ar = 25, 4, 0.3, np.array([0.5, -0.2])
    length = n + periods - 1
    drifts, scales = rng.normal(0, 0.2, length - 2), rng.uniform(0.5, 2, length - 2)
    mean, y = MovingMean(periods, InputModel(ar, drifts, scales), noise), rng.standard_normal(n)

    whiten = np.eye(length) - ar[0] * np.eye(length, k=-1) - ar[1] * np.eye(length, k=-2)
    whiten[:2] = np.eye(length)[:2]
    centre = linalg.solve(whiten, [0, 0, *drifts])
    root = linalg.solve(whiten, np.diag([VAGUE**-0.5] * 2 + [*scales]))
    window = sum(np.eye(n, length, k) for k in range(periods)) / periods
    cross = root @ root.T @ window.T
    covariance = window @ cross + noise**2 * np.eye(n)
    assert mean.inputs(y) == pytest.approx(
        centre + cross @ linalg.solve(covariance, y - window @ centre), abs=1e-6
    )
    errors = root @ root.T - cross @ linalg.solve(covariance, cross.T)
    assert mean.last_errors().T @ mean.last_errors() == pytest.approx(errors[-3:, -3:], abs=1e-6)

    def log_density(count):
        normal = stats.multivariate_normal(
            (window @ centre)[:count], mean.variance(y) * covariance[:count, :count]
        )
        return normal.logpdf(y[:count])

    constant = (n - 2) / 2 * np.log(2 * np.pi * np.e)
    assert mean.log_likelihood(y) - constant == pytest.approx(log_density(n) - log_density(2))


@pytest.mark.parametrize(("periods", "freq"), [(12, "MS"), (4, "QS"), (52, "W"), (6, "MS")])
@pytest.mark.parametrize(("d", "label"), [(0, "short_memory"), (0.4, "long_memory")])
def test_the_verdict_is_that_of_the_one_period_rates(rng, periods, freq, d, label):
    rates = fs.simulate.arfima(rng, 800, d)
    y = summed(rates, periods, freq)
    verdict = fs.diagnose(y)
    assert (verdict.overlap, verdict.label) == (periods, label)
    assert verdict.d == pytest.approx(fs.diagnose(rates).d, abs=0.1)
    assert f"sums the last {periods} periods" in verdict.notes[0]
    assert periods_found(y.to_numpy()) == periods


def test_an_overlap_of_one_takes_the_values_as_they_are(rng):
    verdict = fs.diagnose(summed(rng.standard_normal(400)), {"overlap": 1})
    assert verdict.overlap == 1 and "overlap" not in " ".join(verdict.notes)
    assert verdict.response(3)[3] > 0.6


@pytest.mark.slow
@pytest.mark.parametrize("nobs", [30, 60, 240])
@pytest.mark.parametrize("process", [{}, {"ar": [0.9]}, {"d": 1}, {"ar": [1.3, -0.8]}])
@pytest.mark.parametrize("freq", ["MS", "QS"])
def test_other_series_are_seldom_taken_for_overlapping(rng, nobs, process, freq):
    samples = (dated(fs.simulate.arfima(rng, nobs, **process), "1950", freq) for _ in range(50))
    assert sum(periods_found(y) > 1 for y in samples) <= 1


def test_rounded_percent_changes_are_recognised_whatever_their_units(rng):
    rates = 0.01 + 0.01 * fs.simulate.arfima(rng, 600, 0.4)
    y = (100 * np.expm1(summed(rates))).round(1)
    verdict, turned = fs.diagnose(y), fs.diagnose(7 - y / 1000)
    assert verdict.overlap == turned.overlap == 12
    assert verdict.d == pytest.approx(fs.diagnose(rates).d, abs=0.1)
    assert turned.d == pytest.approx(verdict.d, abs=1e-4)
    ends = (7 - turned.forecast(15)[["forecast", "upper", "lower"]].to_numpy()) * 1000
    assert ends == pytest.approx(verdict.forecast(15)[["forecast", "lower", "upper"]], abs=1e-2)


def test_a_forecast_foresees_the_base_effect(rng):
    rates = 1 + rng.standard_normal(600)
    rates[-5] = 30
    forecast = fs.forecast(summed(rates), 15)
    staying = [rates[len(rates) - max(12 - h, 0) :].sum() for h in range(1, 16)]
    new = np.minimum(np.arange(1, 16), 12)
    assert forecast["forecast"].to_numpy() == pytest.approx(staying + new, abs=1.5)
    assert forecast["se"].to_numpy() == pytest.approx(np.sqrt(new), rel=0.4)


def test_a_shock_stays_in_the_sum_for_a_year(rng):
    response = fs.diagnose(summed(rng.standard_normal(900))).response(20)
    assert response == pytest.approx([1] * 12 + [0] * 9, abs=0.15)


def test_the_base_effect_is_no_surprise(rng):
    rates = rng.standard_normal(420)
    rates[400] = -25
    y = summed(rates)
    fall, a_year_on = y.iloc[: 400 - 10], y.iloc[: 400 + 2]
    assert fs.surprise_test(fall, window=1).pvalue < 1e-4
    assert fs.surprise_test(a_year_on, window=1).pvalue > 0.01
    assert fs.surprise_test(a_year_on, window=1, settings={"overlap": 1}).pvalue < 1e-4


def test_the_headline_tests_are_of_the_one_period_rates(rng):
    y = summed(rng.standard_normal(400))
    analysis = fs.analyse(y, {"bootstrap": 0})
    assert {result.settings["overlap"] for result in analysis.headline.values()} == {12}
    assert analysis.headline["unit_root"].rejects(0.01)
    assert not analysis.headline["memory"].rejects(0.01)
    adf = next(result for result in analysis.results if result.name == "adf")
    assert "overlapping values" in adf.notes[-1]


def test_a_sample_too_short_for_its_overlap_says_so(rng):
    verdict = fs.diagnose(pd.Series(rng.standard_normal(100)), {"overlap": 52})
    assert verdict.label == "inconclusive" and "need 104 observations" in verdict.reasons[0]


@pytest.mark.parametrize("overlap", [0, -1, 1.5, "12", "yearly", None, True])
def test_a_bad_overlap_is_refused(overlap):
    with pytest.raises(fs.InputError, match="overlap"):
        fs.Settings(overlap=overlap)


def test_one_huge_rate_is_not_taken_for_compounding(rng):
    rates = rng.standard_normal(500)
    rates[440] = 300
    found = find_overlap(as_sample(summed(rates)), "auto")
    assert found.inputs / 12 == pytest.approx(rates[11:], abs=1)
