"""Two levels that recur: the filter and the evidence against plain sums, and the verdict."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, special, stats
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.integration.switching import fit_switching, models_at
from fracstat.verdict.kernels.switching import hamilton_filter, smooth_pairs
from fracstat.verdict.preparation.series import prepare
from fracstat.verdict.prior import PRIOR


def switching(rng, n, step, stays=(0.96, 0.96), ar=0.0):
    """A series with noise of variance 1, and where it is at its high level."""
    is_high = fs.simulate.markov_switching(rng, n, *stays, variance=1e-12).round()
    return step * is_high + fs.simulate.arfima(rng, n, ar=[ar]) * np.sqrt(1 - ar**2), is_high


def test_the_filter_and_the_smoother_are_sums_over_every_path(rng):
    n, (low, high, phi, sigma, rises, falls) = 7, (-0.4, 0.9, 0.3, 0.8, 0.1, 0.25)
    x, weights = rng.standard_normal(n), rng.uniform(0.5, 1.5, n)
    moves = np.array([[1 - rises, rises], [falls, 1 - falls]])
    expected = np.zeros((n, 2, 2))
    for path in map(np.array, product((0, 1), repeat=n + 1)):
        noise = x - np.where(path[1:], high, low)
        shocks = noise - phi * np.append(0, noise[:-1])
        mass = (falls, rises)[path[0]] / (rises + falls) * moves[path[:-1], path[1:]].prod()
        mass *= np.prod(np.exp(-((shocks * weights / sigma) ** 2) / 2) / sigma)
        expected[np.arange(n), path[:-1], path[1:]] += mass
    pairs, likelihood = np.empty((n, 2, 2)), expected[0].sum()
    densities = hamilton_filter(
        x, weights, np.array([[low, high, phi, sigma, rises, falls]]), pairs
    )
    smooth_pairs(pairs)
    assert densities.sum() == pytest.approx(np.log(likelihood))
    np.testing.assert_allclose(pairs, expected / likelihood, atol=1e-12)


def test_the_evidence_agrees_with_importance_sampling(rng):
    series = prepare(as_sample(switching(rng, 300, 2.2, ar=0.2)[0]))
    n, prior, noise = series.nobs, PRIOR.regimes, np.median(series.pilot.local)
    duration = np.add(prior.log_duration, (np.log(n) / 2, 0))
    centres, sds = np.transpose([prior.midpoint, prior.log_step, prior.ar, duration, duration])

    def log_joint(points):
        models, pairs = models_at(points, noise), np.empty((n, 2, 2))
        densities = hamilton_filter(series.values, series.weights, models, pairs).sum(axis=1)
        return densities + stats.norm.logpdf(points[:, :5], centres, sds).sum(axis=1)

    top = optimize.minimize(lambda point: -log_joint(point[None])[0], [*centres, 0])
    proposal = stats.multivariate_t(top.x, 1.5 * top.hess_inv, df=6, seed=rng)
    points = proposal.rvs(4000)
    total = special.logsumexp(log_joint(points) - proposal.logpdf(points)) - np.log(len(points))
    # Every explanation's evidence is on the scale of (RSS / n)^(−n/2).
    over_sigma = special.gammaln(n / 2) + n / 2 * np.log(2 / n) - np.log(2)
    assert fit_switching(series, -np.inf).log_evidence == pytest.approx(total - over_sigma, abs=0.5)


def test_the_levels_and_durations_are_those_of_statsmodels(rng):
    y = 50 + 10 * switching(rng, 800, 2.5, (0.97, 0.93), ar=0.3)[0]
    regimes = fs.diagnose(y).regimes
    model = MarkovAutoregression(y, k_regimes=2, order=1, switching_ar=False)
    peer = model.fit([0.95, 0.05, 50, 75, 90, 0.3])
    assert regimes.levels == pytest.approx(peer.params[2:4], abs=1)
    assert regimes.durations == pytest.approx(peer.expected_durations, rel=0.2)
    assert regimes.probabilities == pytest.approx(peer.smoothed_marginal_probabilities[-1], abs=0.1)


@pytest.mark.slow
def test_switching_is_told_from_long_memory(rng):
    switches = [fs.diagnose(switching(rng, 750, 2, ar=0.2)[0]) for _ in range(20)]
    assert sum((v.label, v.mean) == ("level_breaks", "regimes") for v in switches) >= 17
    memory = [fs.diagnose(fs.simulate.arfima(rng, 750, 0.4)) for _ in range(20)]
    assert sum(v.mean == "regimes" for v in memory) <= 1


def test_every_switch_is_a_break_however_many_there_are(rng):
    y, is_high = switching(rng, 600, 8)
    verdict, switches = fs.diagnose(y), np.flatnonzero(np.diff(is_high)) + 1
    assert len(switches) > 10
    assert verdict.break_positions == tuple(switches)
    assert verdict.break_intervals == tuple((at, at) for at in switches)
    path = np.interp(np.arange(1, 601), *np.transpose(verdict.mean_path))
    np.testing.assert_allclose(path, 8 * is_high, atol=0.3)


@pytest.mark.parametrize("positions", [[200], [150, 300], [100, 200, 300]])
def test_a_few_shifts_are_not_regimes(rng, positions):
    shifts = fs.simulate.level_breaks(400, positions, [2, -2, 2][: len(positions)])
    verdict = fs.diagnose(shifts + rng.standard_normal(400))
    assert (verdict.mean, verdict.regimes) == ("level_breaks", None)


def test_turning_the_series_over_swaps_the_levels(rng):
    y = switching(rng, 500, 3, (0.97, 0.92))[0]
    plain, turned = fs.diagnose(y).regimes, fs.diagnose(7 - 100 * y).regimes
    assert turned.levels[::-1] == pytest.approx(
        [7 - 100 * level for level in plain.levels], abs=0.1
    )
    assert turned.durations[::-1] == pytest.approx(plain.durations, rel=1e-3)
    assert turned.probabilities[::-1] == pytest.approx(plain.probabilities, abs=1e-3)


def test_a_forecast_starts_at_todays_level_and_comes_to_hold_both(rng):
    # Spells of equal length would be a cycle.
    spells = np.repeat(rng.geometric(1 / 25, 12) + 5, 2)
    spells[1::2] = rng.permutation(spells[1::2])
    y = np.repeat(np.resize([0, 10], 24), spells) + rng.standard_normal(spells.sum())
    ahead = fs.forecast(y, 200, coverage=0.8)
    assert ahead.iloc[0][["lower", "upper"]].tolist() == pytest.approx([8.7, 11.3], abs=0.5)
    assert ahead.iloc[-1][["lower", "upper"]].tolist() == pytest.approx([-0.8, 10.8], abs=0.7)
