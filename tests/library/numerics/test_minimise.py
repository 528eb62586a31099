"""Minima, ARMA fits and filters, against known answers and scipy."""

import numpy as np
import pytest
from scipy import optimize, signal, special

import fracstat as fs
from fracstat.breaks.intervals import argmax_quantile
from fracstat.numerics.arma import LARGEST_ROOT, fit_arma, from_partials, largest_root, whiten
from fracstat.numerics.minimise import grid_minimum, nearest_minimum


@pytest.mark.parametrize("power", [0.5, 1, 2, 4])
def test_the_minimum_is_found_at_a_bound_and_at_a_cusp(rng, power):
    for centre in rng.uniform(-1.5, 1.5, 25):

        def objective(x, centre=centre):
            return abs(x - centre) ** power

        expected = pytest.approx(np.clip(centre, -1, 1), abs=1e-3)
        assert grid_minimum(objective, -1, 1, 9) == expected
        assert nearest_minimum(objective, 0.0, (-1, 1)) == expected


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("ar", [[1.05], [-1.05], [1.0, -1.1], [0, 1.1], [2.1, -1.1025]])
def test_an_explosive_series_gets_the_best_stationary_fit(rng, p, ar):
    x = fs.simulate.arfima(rng, 120, ar=ar)
    x /= x.std()
    fit = fit_arma(x, p, 0)
    theirs = optimize.least_squares(
        lambda v: whiten(x, from_partials(v, LARGEST_ROOT), []),
        np.zeros(p),
        bounds=(-1, 1),
        xtol=1e-14,
    )
    assert fit.residuals @ fit.residuals <= 2 * theirs.cost * (1 + 1e-12)
    assert largest_root(fit.ar) <= LARGEST_ROOT + 1e-7


def test_largest_root_equals_numpys(rng):
    for order in np.repeat([1, 2, 3], 20):
        coefficients = rng.standard_normal(order)
        roots = np.roots([1, *-coefficients])
        assert largest_root(coefficients) == pytest.approx(np.abs(roots).max())


@pytest.mark.parametrize("phi", [1e-4, 0.02, 1, 7, 1e3])
@pytest.mark.parametrize("tail", [1e-4, 1e-9])
def test_break_quantiles_solve_bais_equation(phi, tail):
    x = argmax_quantile(tail, phi)
    a, b = (1 + 1 / phi) / (2 * phi), 0.5 + 1 / phi
    beyond = (
        ((phi + 2) ** 2 / (phi + 1) - 2 + x / 2) * special.ndtr(-np.sqrt(x) / 2)
        - phi * (phi + 2) / (phi + 1) * np.exp(a * x + special.log_ndtr(-b * np.sqrt(x)))
        - np.sqrt(x / (2 * np.pi)) * np.exp(-x / 8)
    )
    assert beyond == pytest.approx(tail, rel=1e-6, abs=0)


def test_simulated_arma_terms_are_scipys_filter(rng):
    shocks = rng.standard_normal(200)
    ours = fs.simulate.arfima(rng, 200, ar=[0.5, -0.3], ma=0.4, innovations=shocks)
    assert ours == pytest.approx(signal.lfilter([1, 0.4], [1, -0.5, 0.3], shocks))
    shocks[100] = np.nan
    assert np.isnan(fs.simulate.arfima(rng, 200, ar=[0.5], innovations=shocks)[100:]).all()
