"""The verdict's integrals against dense matrices and plain grids."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import linalg, signal, special, stats

import fracstat as fs
from fracstat.verdict.dynamics import Dynamics
from fracstat.verdict.explanations.change import LEVEL_SDS
from fracstat.verdict.integration import break_masses
from fracstat.verdict.integration.dates import DateScan
from fracstat.verdict.integration.grids import ma_grid
from fracstat.verdict.integration.regression import Regression
from fracstat.verdict.kernels.recursions import add_change_dates
from fracstat.verdict.means import Constant, Kinks, Line, Shifts
from fracstat.verdict.preparation.scales import Pilot, fit_pilot
from fracstat.verdict.preparation.series import PreparedSeries
from fracstat.verdict.prior import PRIOR
from fracstat.verdict.window import Window
from tests.support.statistics import literal_fracdiff

N = 160


def model_of(y):
    x = (y - y.mean()) / y.std()
    pilot = fit_pilot(x)
    # Without the pilot's shocks there is no skew offset.
    return Regression(PreparedSeries(x, Pilot(pilot.ar, 0 * x, pilot.local, pilot.scales)))


def log_evidence(target, regressors, sds):
    """Of target ~ N(0, σ²(I + X·diag(sds²)·Xᵀ)), with Jeffreys' prior on σ."""
    covariance = np.eye(len(target)) + (regressors * np.square(sds)) @ regressors.T
    factor = linalg.cho_factor(covariance)
    rss = target @ linalg.cho_solve(factor, target)
    return -np.log(factor[0].diagonal()).sum() - len(target) / 2 * np.log(rss / len(target))


def filtered_regression(model, mean, d):
    time = np.arange(1.0, N + 1)
    columns, sds = [time**0], [PRIOR.mean.level_sd]
    if mean.has_line:
        columns, sds = [*columns, time / N], [*sds, model.spreads(d).line]
    if d < 0:
        columns, sds = (
            [*columns, 1.0 * (time == 1)],
            [*sds, PRIOR.mean.earlier_shock_sd * model.series.pilot.local[0]],
        )
    for k in mean.positions:
        columns.append(np.maximum(time - k, 0) / N if mean.has_line else 1.0 * (time > k))
        sds.append(model.spreads(d).kink if mean.has_line else PRIOR.mean.shift_sd)
    return np.array([literal_fracdiff(x, d) for x in (*columns, model.series.values)]), np.array(
        sds
    )


def literal_evidence(model, mean, dynamics):
    rows, sds = filtered_regression(model, mean, dynamics.d)
    white = signal.lfilter([1, -dynamics.phi1, -dynamics.phi2], [1, dynamics.theta], rows)
    white *= model.weights
    return log_evidence(white[-1], white[:-1].T, sds)


def literal_short_run_integral(model, mean, d):
    """A plain grid over both partial autocorrelations, for every θ of the prior."""
    ar = PRIOR.ar(d)
    (none, one, two), limit = ar.orders, ar.largest_sum - ar.root_margin / N
    step = 0.02
    grid = np.arange(-1 + step / 2, 1, step)
    first, second = (
        step * (0.5 + sum(p.share * (stats.norm.pdf(grid, p.centre, p.sd) - 0.5) for p in parts))
        for parts in ((ar.first, ar.business_cycle), (ar.second,))
    )
    phi1 = np.concatenate([[0], grid, np.outer(grid, 1 - grid).ravel()])
    phi2 = np.concatenate([[0], 0 * grid, np.tile(grid, len(grid))])
    masses = np.concatenate([[none], one * first, two * np.outer(first, second).ravel()])
    masses *= phi1 + phi2 < limit
    filters = np.column_stack([phi1**0, -phi1, -phi2])
    rows, sds = filtered_regression(model, mean, d)
    terms = []
    for theta, log_mass in zip(*ma_grid(d == round(d), N), strict=True):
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
        ({"ar": [0.5]}, Constant(), 0.0),
        ({"ar": [0.9]}, Shifts((70,)), 0.0),
        ({"d": 0.4}, Line(), 0.375),
        ({"d": 1, "ma": [-0.6]}, Kinks((50, 110)), 1.0),
        ({"d": 1}, Constant(), 0.625),
    ],
)
def test_the_integral_over_the_short_run(rng, process, mean, d):
    model = model_of(fs.simulate.arfima(rng, N, **process))
    # Laplace's method and the interpolation over θ may move the odds by a fifth.
    expected = literal_short_run_integral(model, mean, d)
    assert model.evidence(mean, d)[0] == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("kind", [Shifts, Kinks])
@pytest.mark.parametrize("d", [0.3, -1.0, 0.0, 1.0, 2.0])
def test_the_profile_of_a_date(rng, kind, d):
    model, dynamics = model_of(fs.simulate.arfima(rng, N, 0.3)), Dynamics(d, -0.2, 0.4, 0.1)
    profile = DateScan(model, kind, dynamics, Window(8, 152, 8, 5)).profile([100])
    allowed = [k for k in range(8, 153) if abs(k - 100) >= 8]
    expected = np.array([literal_evidence(model, kind((k, 100)), dynamics) for k in allowed])
    found = profile[np.isfinite(profile)]
    assert found - found[0] == pytest.approx(expected - expected[0], abs=1e-5)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_prior_of_the_dates_sums_to_one(count):
    window = Window(2, 22, 3, 5)
    admissible = [
        dates for dates in combinations(range(2, 23), count) if np.all(np.diff(dates) >= window.gap)
    ]
    masses = np.exp([break_masses.log_dates(dates, 25, window) for dates in admissible])
    products = np.array([np.diff([0, *dates, 25]).prod() for dates in admissible])
    assert masses == pytest.approx(products / products.sum())


def test_the_prior_of_one_date_given_the_others():
    window, others = Window(8, 152, 8, 5), (40, 100)
    free = [k for k in range(8, 153) if k not in others]
    joint = np.exp([break_masses.log_dates(tuple(sorted([k, *others])), N, window) for k in free])
    given = break_masses.date_given(others, N, window)[np.array(free) - 8]
    assert given / given.sum() == pytest.approx(joint / joint.sum())


@pytest.mark.parametrize("sizes", [[0.0], [0.8], [-9.0], [1.0, -1.0], [0.6, 0.6, -1.5]])
def test_the_evidence_under_the_prior_of_a_shifts_size(rng, sizes):
    positions = (80, 120, 40)[: len(sizes)]
    model = model_of(rng.standard_normal(N) + fs.simulate.level_breaks(N, sorted(positions), sizes))
    mean, dynamics = Shifts(tuple(sorted(positions))), Dynamics(0.0, 0.0, 0.0, 0.0)
    found = DateScan(model, Shifts, dynamics, Window(8, 152, 8, 5)).sizes(mean.positions)
    rows, sds = filtered_regression(model, mean, 0.0)
    (*regressors, target), sigma = rows * model.weights, np.sqrt(found[2])
    design, wide, sizes_prior = (
        np.array(regressors).T,
        sigma * PRIOR.mean.shift_sd,
        np.array(PRIOR.breaks.shift_sizes),
    )

    def log_density(centres, spreads):
        covariance = (design * np.square([sigma * sds[0], *spreads])) @ design.T
        law = stats.multivariate_normal(design @ [0, *centres], covariance + sigma**2 * np.eye(N))
        return law.logpdf(target)

    parts = [
        (1 - sizes_prior[:, 0].sum(), 0, wide),
        *sizes_prior * [0.5, 1, 1],
        *sizes_prior * [0.5, -1, 1],
    ]
    terms = [
        np.log(masses).sum() + log_density(centres, spreads)
        for chosen in product(parts, repeat=len(sizes))
        for masses, centres, spreads in [zip(*chosen, strict=True)]
    ]
    expected = special.logsumexp(terms) - log_density([0] * len(sizes), [wide] * len(sizes))
    # Exact for one shift. Taking several as independent may move the odds by a fifth.
    tolerance = 0.2 if len(sizes) > 1 else 1e-6
    assert break_masses.log_size_factors(*found, 0.0).sum() == pytest.approx(
        expected, abs=tolerance
    )


def test_the_likelihood_of_a_change_in_persistence(rng):
    model, (phi, theta) = model_of(fs.simulate.persistence_change(rng, N, 80)), (0.3, -0.25)
    found, levels = np.empty((2, 21)), np.zeros((2, 21, 2))
    short_run = np.array([[phi, theta, 0.0, 0.0]])
    add_change_dates(
        model.series.values, model.weights, 0.0, short_run, 70, LEVEL_SDS, found, levels
    )
    series = [
        model.series.values,
        np.diff(model.series.values, prepend=model.series.values[0]),
        np.ones(N),
    ]
    level, walk, ones = signal.lfilter([1, -phi], [1, theta], series) * model.weights
    for way in (0, 1):
        start = way * 0.5 * np.log(1 + (LEVEL_SDS[0] * model.weights[0]) ** 2)
        calm = [(np.arange(N) < k) != way for k in range(70, 91)]
        expected = np.array(
            [
                log_evidence(np.where(c, level, walk), (ones * c)[:, None], LEVEL_SDS[[way]])
                - start
                for c in calm
            ]
        )
        matters = expected > expected.max() - 10
        assert found[way, matters] == pytest.approx(expected[matters], abs=1e-6)
