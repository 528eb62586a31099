"""The verdict's integrals against dense matrices and plain grids."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import linalg, signal, special, stats

import fracstat as fs
from fracstat.verdict import break_priors, priors
from fracstat.verdict.change import LEVEL_SD
from fracstat.verdict.dates import DateScan, Window
from fracstat.verdict.model import Dynamics, Mean, Model
from fracstat.verdict.recursions import add_change_dates
from fracstat.verdict.scales import fit_pilot
from tests.support.statistics import literal_fracdiff

N = 160


def model_of(y):
    x = (y - y.mean()) / y.std()
    model = Model(x, fit_pilot(x))
    model.tilt, model.tilt_matters = 0.0, False
    return model


def log_evidence(target, regressors, sds):
    """Of target ~ N(0, σ²(I + X·diag(sds²)·Xᵀ)), with Jeffreys' prior on σ."""
    covariance = np.eye(len(target)) + (regressors * np.square(sds)) @ regressors.T
    factor = linalg.cho_factor(covariance)
    rss = target @ linalg.cho_solve(factor, target)
    return -np.log(factor[0].diagonal()).sum() - len(target) / 2 * np.log(rss / len(target))


def filtered_regression(model, mean, d):
    time = np.arange(1.0, N + 1)
    columns, sds = [time**0], [priors.LEVEL_SD]
    if mean.has_line:
        columns, sds = [*columns, time / N], [*sds, model.slope_sd(priors.LINE_SD, d)]
    if d < 0:
        columns, sds = [*columns, 1.0 * (time == 1)], [*sds, model.start_sd]
    for k in mean.positions:
        columns.append(np.maximum(time - k, 0) / N if mean.has_line else 1.0 * (time > k))
        sds.append(model.break_sd(mean, d))
    return np.array([literal_fracdiff(x, d) for x in (*columns, model.x)]), np.array(sds)


def literal_evidence(model, mean, dynamics):
    rows, sds = filtered_regression(model, mean, dynamics.d)
    white = signal.lfilter([1, -dynamics.phi1, -dynamics.phi2], [1, dynamics.theta], rows)
    white *= model.weights
    return log_evidence(white[-1], white[:-1].T, sds)


def literal_short_run_integral(model, mean, d):
    """A plain grid over both partial autocorrelations, for every θ of the prior."""
    none, one, two, limit, flat, centre, spread, second_sd, cycle = priors.ar_prior(d, N)
    step = 0.02
    grid = np.arange(-1 + step / 2, 1, step)
    first = flat / 2 + (1 - flat - cycle) * stats.norm.pdf(grid, centre, spread)
    first = step * (first + cycle * stats.norm.pdf(grid, 0.88, 0.06))
    second = step * (0.05 + 0.9 * stats.norm.pdf(grid, 0, second_sd))
    phi1 = np.concatenate([[0], grid, np.outer(grid, 1 - grid).ravel()])
    phi2 = np.concatenate([[0], 0 * grid, np.tile(grid, len(grid))])
    masses = np.concatenate([[none], one * first, two * np.outer(first, second).ravel()])
    masses *= phi1 + phi2 < limit
    filters = np.column_stack([phi1**0, -phi1, -phi2])
    rows, sds = filtered_regression(model, mean, d)
    terms = []
    for theta, log_mass in zip(*priors.ma_prior(d == round(d), N), strict=True):
        lags = np.array([signal.lfilter(b, [1, theta], rows) for b in np.eye(3)]) * model.weights
        products = np.einsum("iat,jbt->ijab", lags, lags)
        gram = np.einsum("pi,pj,ijab->pab", filters, filters, products, optimize=True)
        factor = np.linalg.cholesky(gram + np.diag([*sds**-2.0, 0]))
        pivots = factor.diagonal(axis1=1, axis2=2)
        values = -np.log(pivots[:, :-1] * sds).sum(axis=1) - N / 2 * np.log(pivots[:, -1] ** 2 / N)
        terms.append(log_mass + special.logsumexp(values, b=masses))
    return special.logsumexp(terms)


@pytest.mark.parametrize(
    ("process", "mean", "d"),
    [
        ({"ar": [0.5]}, Mean("constant"), 0.0),
        ({"ar": [0.9]}, Mean("level_breaks", (70,)), 0.0),
        ({"d": 0.4}, Mean("trend"), 0.375),
        ({"d": 1, "ma": [-0.6]}, Mean("trend_breaks", (50, 110)), 1.0),
        ({"d": 1}, Mean("constant"), 0.625),
    ],
)
def test_the_integral_over_the_short_run(rng, process, mean, d):
    model = model_of(fs.simulate.arfima(rng, N, **process))
    # Laplace's method and the interpolation over θ may move the odds by a fifth.
    expected = literal_short_run_integral(model, mean, d)
    assert model.evidence(mean, d)[0] == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("kind", ["level_breaks", "trend_breaks"])
@pytest.mark.parametrize("d", [0.3, -1.0, 0.0, 1.0, 2.0])
def test_the_profile_of_a_date(rng, kind, d):
    model, dynamics = model_of(fs.simulate.arfima(rng, N, 0.3)), Dynamics(d, -0.2, 0.4, 0.1)
    profile = DateScan(model, kind, dynamics, Window(8, 152, 8, 5)).profile([100])
    allowed = [k for k in range(8, 153) if abs(k - 100) >= 8]
    expected = np.array([literal_evidence(model, Mean(kind, (k, 100)), dynamics) for k in allowed])
    found = profile[np.isfinite(profile)]
    assert found - found[0] == pytest.approx(expected - expected[0], abs=1e-5)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_prior_of_the_dates_sums_to_one(count):
    window = Window(2, 22, 3, 5)
    admissible = [
        dates for dates in combinations(range(2, 23), count) if np.all(np.diff(dates) >= window.gap)
    ]
    masses = np.exp([break_priors.log_dates(dates, 25, window) for dates in admissible])
    products = np.array([np.diff([0, *dates, 25]).prod() for dates in admissible])
    assert masses == pytest.approx(products / products.sum())


def test_the_prior_of_one_date_given_the_others():
    window, others = Window(8, 152, 8, 5), (40, 100)
    free = [k for k in range(8, 153) if k not in others]
    joint = np.exp([break_priors.log_dates(tuple(sorted([k, *others])), N, window) for k in free])
    given = break_priors.date_given(others, N, window)[np.array(free) - 8]
    assert given / given.sum() == pytest.approx(joint / joint.sum())


@pytest.mark.parametrize("sizes", [[0.0], [0.8], [-9.0], [1.0, -1.0], [0.6, 0.6, -1.5]])
def test_the_evidence_under_the_prior_of_a_shifts_size(rng, sizes):
    positions = (80, 120, 40)[: len(sizes)]
    model = model_of(rng.standard_normal(N) + fs.simulate.level_breaks(N, sorted(positions), sizes))
    mean, dynamics = Mean("level_breaks", tuple(sorted(positions))), Dynamics(0.0, 0.0, 0.0, 0.0)
    found = DateScan(model, mean.kind, dynamics, Window(8, 152, 8, 5)).sizes(mean.positions)
    rows, sds = filtered_regression(model, mean, 0.0)
    (*regressors, target), sigma = rows * model.weights, np.sqrt(found[2])
    design, wide, bells = np.array(regressors).T, sigma * priors.STEP_SD, break_priors.BELLS

    def log_density(centres, spreads):
        covariance = (design * np.square([sigma * sds[0], *spreads])) @ design.T
        law = stats.multivariate_normal(design @ [0, *centres], covariance + sigma**2 * np.eye(N))
        return law.logpdf(target)

    parts = [(1 - bells[:, 0].sum(), 0, wide), *bells * [0.5, 1, 1], *bells * [0.5, -1, 1]]
    terms = [
        np.log(masses).sum() + log_density(centres, spreads)
        for chosen in product(parts, repeat=len(sizes))
        for masses, centres, spreads in [zip(*chosen, strict=True)]
    ]
    expected = special.logsumexp(terms) - log_density([0] * len(sizes), [wide] * len(sizes))
    # Exact for one shift. Taking several as independent may move the odds by a fifth.
    tolerance = 0.2 if len(sizes) > 1 else 1e-6
    assert break_priors.log_sizes(*found, 0.0) == pytest.approx(expected, abs=tolerance)


def test_the_likelihood_of_a_change_in_persistence(rng):
    model, (phi, theta) = model_of(fs.simulate.persistence_change(rng, N, 80)), (0.3, -0.25)
    found, levels = np.empty((2, 21)), np.zeros((2, 21, 2))
    short_run = np.array([[phi, theta, 0.0, 0.0]])
    add_change_dates(model.x, model.weights, 0.0, short_run, 70, LEVEL_SD, found, levels)
    series = [model.x, np.diff(model.x, prepend=model.x[0]), np.ones(N)]
    level, walk, ones = signal.lfilter([1, -phi], [1, theta], series) * model.weights
    for way in (0, 1):
        start = way * 0.5 * np.log(1 + (LEVEL_SD[0] * model.weights[0]) ** 2)
        calm = [(np.arange(N) < k) != way for k in range(70, 91)]
        expected = np.array(
            [
                log_evidence(np.where(c, level, walk), (ones * c)[:, None], LEVEL_SD[[way]]) - start
                for c in calm
            ]
        )
        matters = expected > expected.max() - 10
        assert found[way, matters] == pytest.approx(expected[matters], abs=1e-6)
