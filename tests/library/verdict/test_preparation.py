"""The scales of the shocks, the skew correction and the seasons, where the truth is known."""

import numpy as np
import pytest
from scipy import stats

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.dynamics import Dynamics
from fracstat.verdict.integration.regression import Regression
from fracstat.verdict.means import Constant
from fracstat.verdict.preparation.patterns import FixedPattern
from fracstat.verdict.preparation.scales import ECHO, OUTLIER, fit_pilot
from fracstat.verdict.preparation.series import prepare
from tests.support.statistics import lag, ols_residuals
from tests.support.steps import dated


def test_the_prepared_values_lead_back_to_the_users_units(rng):
    y = 50 + rng.lognormal(size=300)
    series = prepare(as_sample(y))
    assert series.level + series.scale * series.values == pytest.approx(y)


def test_the_scale_of_normal_shocks_is_their_standard_deviation(rng):
    shocks = rng.standard_normal(4000) * np.repeat([1, 1.5], 2000)
    local = fit_pilot(fs.simulate.arfima(rng, 4000, ar=[0.5], innovations=shocks)).local
    assert local.reshape(2, -1).mean(axis=1) == pytest.approx([1, 1.5], rel=0.06)


def test_an_outliers_excess_echoes_in_the_scales_after_it(rng):
    y = rng.uniform(-1, 1, 300)
    y[150] = 40
    pilot = fit_pilot(y)
    excess = pilot.shocks[150] - OUTLIER * pilot.local[150]
    assert pilot.scales[150] == pytest.approx(pilot.shocks[150] / 3)
    # Within the pilot's lags, the outlier makes large shocks of its own.
    later = np.arange(len(pilot.ar) + 1, 30)
    echoes = np.sqrt(pilot.scales**2 - pilot.local**2)[150 + later]
    assert echoes == pytest.approx(ECHO * excess / later)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_skew_offset_is_the_weighted_mean_of_shocks_whose_true_mean_is_zero(rng, sign):
    offsets, errors, misses = np.empty((3, 40))
    for i, shocks in enumerate(sign * (rng.lognormal(size=(40, 500)) - np.exp(0.5))):
        pilot = fit_pilot(shocks)
        offsets[i], errors[i] = pilot.skew_offset, pilot.skew_error
        misses[i] = np.average(shocks, weights=pilot.scales**-2) - shocks.mean() - offsets[i]
    # Down-weighting the long tail leaves the rest on the other side.
    assert np.all(sign * offsets < 0)
    assert np.abs(misses).mean() < 0.1 * np.abs(offsets).mean()
    assert 0.5 < errors.mean() / offsets.std() < 2


def test_the_fitted_level_of_skewed_noise_is_its_mean(rng):
    series = prepare(as_sample(rng.lognormal(size=2000)))
    level = Regression(series).path(Constant(), Dynamics(0.0, 0.0, 0.0, 0.0))[0]
    assert level == pytest.approx(series.values.mean(), abs=abs(series.pilot.skew_offset) / 4)


@pytest.mark.parametrize("months", [(1, 4, 7, 10), (3, 6, 9, 12)])
def test_quarterly_means_are_removed_whichever_month_dates_the_quarter(rng, months):
    noise = rng.standard_normal(400)
    y = dated(noise + np.tile([3, -1, 2, -4], 100), f"1920-{months[0]}", "3MS")
    series = prepare(as_sample(y))
    assert series.seasonal and not series.cyclical
    assert series.level + series.scale * series.values == pytest.approx(noise, abs=0.3)


def test_a_patterns_pvalue_is_the_f_test_of_the_weighted_autoregression(rng):
    dummies = np.tile(np.eye(4)[:, 1:], (50, 1))
    x = fs.simulate.arfima(rng, 200, ar=[0.5]) + 0.3 * dummies[:, 0]
    pilot = fit_pilot(x)
    order = len(pilot.ar)
    plain = [np.ones(200), np.arange(200), *(lag(x, j) for j in range(1, order + 1))]
    target, *columns = (np.array([x, *plain, *dummies.T]) / pilot.scales)[:, order:]
    without, within = (np.sum(ols_residuals(target, *c) ** 2) for c in (columns[:-3], columns))
    free = len(target) - len(columns)
    expected = stats.f.sf((without / within - 1) * free / 3, 3, free)
    assert FixedPattern.fit(x, pilot, dummies.__getitem__).pvalue == pytest.approx(expected)
