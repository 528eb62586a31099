"""The forecast's arithmetic against dense matrices and scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, signal, stats

import fracstat as fs
from fracstat.verdict.dynamics import Dynamics
from fracstat.verdict.forecasting import regression
from fracstat.verdict.forecasting.mixture import Mixture
from fracstat.verdict.forecasting.ridge import Ridge
from fracstat.verdict.forecasting.volatility import mean_size
from fracstat.verdict.means import Kinks, Shifts, Spreads
from fracstat.verdict.preparation.scales import Pilot
from fracstat.verdict.preparation.series import PreparedSeries
from fracstat.verdict.prior import PRIOR
from tests.support.statistics import literal_fracdiff

N, H = 80, 10


@pytest.mark.parametrize("mean", [Shifts((30,)), Kinks((50,))])
@pytest.mark.parametrize("d", [-0.4, 0.0, 0.45, 1.0])
def test_a_scenario_is_the_conditional_gaussian(rng, monkeypatch, mean, d):
    known_short_run = replace(PRIOR.future, ar_error_sd=1e-9, further_ma_sds=())
    monkeypatch.setattr(regression, "PRIOR", replace(PRIOR, future=known_short_run))
    x, scales = rng.standard_normal(N).cumsum() / 5, rng.uniform(0.5, 2, N)
    series = PreparedSeries(x, Pilot(np.zeros(4), np.zeros(N), scales, scales))
    terms = tuple(mean.terms(Spreads(4, 3, 2, 5)))
    found = regression.RegressionScenario(series, Dynamics(d, -0.3, 0.5, 0.2), terms).project(H)

    impulse = signal.lfilter([1, -0.3], [1, -0.5, -0.2], literal_fracdiff(np.eye(1, N + H)[0], -d))
    responses = linalg.toeplitz(impulse, np.zeros(N + H))[:, :N] * scales
    time, (k,) = np.arange(1.0, N + H + 1), mean.positions
    columns = [3 * time / N, 5 * np.maximum(time - k, 0) / N] if mean.has_line else [2 * (time > k)]
    factors = np.column_stack([responses, 4 * time**0, *columns])
    covariance = factors @ factors.T
    gain = np.linalg.solve(covariance[:N, :N], covariance[:N, N:]).T
    noise = np.mean((found.shocks / scales) ** 2)
    assert found.response == pytest.approx(impulse[:H])
    assert found.centre == pytest.approx(gain @ x, abs=1e-7)
    left = covariance[N:, N:] - gain @ covariance[:N, N:]
    assert found.loadings.T @ found.loadings == pytest.approx(noise * left, abs=1e-7)


def test_one_further_regressor_is_the_regression_with_it(rng):
    rows, target, weights = rng.normal(size=(4, N + H)), rng.normal(size=N), rng.uniform(1, 2, N)
    sds = np.array([1, 2, 0.5, 0.3])
    fewer, more = Ridge(rows[:3], target, weights, sds[:3]), Ridge(rows, target, weights, sds)
    (log_factor,), (move,), (error,) = fewer.with_each(rows[3:], 0.3)
    assert fewer.ahead + move == pytest.approx(more.ahead)
    variances = [(fit.loadings**2).sum(axis=0) / fit.noise for fit in (fewer, more)]
    assert variances[0] + error**2 / fewer.noise == pytest.approx(variances[1])
    design = rows[:, :N].T * weights[:, None] * sds
    laws = (fewer.noise * (np.eye(N) + design[:, :k] @ design[:, :k].T) for k in (3, 4))
    without, with_it = (stats.multivariate_normal(cov=c).logpdf(target * weights) for c in laws)
    assert log_factor == pytest.approx(with_it - without)


@pytest.mark.parametrize("level", [1e-8, 0.025, 0.5, 0.9])
def test_the_quantiles_of_a_mixture(level):
    shares, centres, variances = np.array([[0.7, 0.25, 0.05], [0, 9, -2], [1, 0.01, 400]])
    law = stats.t(4.5, centres, np.sqrt(variances * 2.5 / 4.5))
    mixture = Mixture(shares[:, None], centres[:, None], variances[:, None], np.array([4.5]))
    expected = optimize.brentq(lambda x: shares @ law.cdf(x) - level, -1e4, 1e4, xtol=1e-12)
    assert mixture.quantiles([level])[0, 0] == pytest.approx(expected)
    second_moment = shares @ (law.var() + centres**2)
    assert mixture.sd[0] ** 2 == pytest.approx(second_moment - (shares @ centres) ** 2)


def test_the_mean_size_of_students_t():
    assert mean_size(5.5) == pytest.approx(stats.t(5.5).expect(abs))


def test_the_prior_probabilities_are_those_of_the_labels(rng):
    y = rng.standard_normal(200)
    prior = fs.diagnose(y).prior_probabilities
    assert sum(prior.values()) == pytest.approx(1)
    assert prior.keys() == fs.diagnose(y).probabilities.keys()
    # Short memory has 0.43, of which 42% has level breaks; a change has 0.04. Limits cut a little.
    assert prior["level_breaks"] / prior["persistence_change"] == pytest.approx(4.5, rel=0.1)
    assert fs.diagnose(y, {"max_breaks": 0}).prior_probabilities["level_breaks"] == 0
