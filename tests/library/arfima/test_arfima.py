import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, stats
from statsmodels.tsa.arima_process import arma_pacf

import fracstat as fs
from fracstat import simulate
from fracstat.arfima import kernels
from fracstat.arfima.likelihood import Likelihood
from fracstat.arfima.prediction import predict
from fracstat.numerics import arma


@pytest.fixture(scope="module")
def minima(reference):
    return pd.read_csv(reference / "files" / "nile_minima_years.csv", index_col="year")["value"]


def without_constant(fit):
    return fit.loglik + fit.nobs / 2 * (1 + math.log(2 * math.pi))


@pytest.mark.parametrize(
    ("d", "ar", "ma"),
    [(0.3, [], []), (-1.4, [0.5], []), (0.2, [1.6, -0.64], [0.4]), (-0.3, [], [-0.5, 0.3])],
)
def test_autocovariances_are_the_transform_of_the_spectrum(d, ar, ma):
    def integrand(w, lag):
        z = np.exp(1j * w)
        gain = np.polyval([*ma[::-1], 1], z) / np.polyval([*-np.array(ar[::-1]), 1], z)
        return abs(gain) ** 2 * abs(1 - z) ** (-2 * d) * math.cos(lag * w) / math.pi

    expected = [integrate.quad(integrand, 0, math.pi, (lag,), limit=200)[0] for lag in range(8)]
    found = kernels.autocovariances(d, np.array(ar, float), np.array(ma, float), 8)
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-8)


def test_a_polynomial_has_the_partial_autocorrelations_that_it_was_made_from(rng):
    partials = rng.uniform(-0.9, 0.9, 5)
    polynomial = np.append(1, -arma.from_partials(partials, 1.0))
    assert arma_pacf(polynomial, [1], 6)[1:] == pytest.approx(partials)
    shrunk = np.append(1, -arma.from_partials(partials, 0.5))
    assert np.sort(abs(np.roots(shrunk))) == pytest.approx(np.sort(abs(np.roots(polynomial))) / 2)


@pytest.mark.parametrize(
    ("d", "differences", "mean"),
    [(0.3, 0, "sample"), (-0.7, 0, "fitted"), (1.2, 1, "sample"), (0.6, 1, "zero"),
     (-0.4, 1, "zero")],
)  # fmt: skip
def test_likelihood_is_the_normal_density(rng, d, differences, mean):
    y, point = rng.standard_normal(40), np.array([d, 0.5, -0.3])
    likelihood, x = Likelihood(y, 1, 1, differences, mean), np.diff(y, differences)
    matrix = linalg.toeplitz(likelihood.autocovariances(point, len(x)))
    weights = np.linalg.solve(matrix, np.ones(len(x)))
    z = x - {"zero": 0, "sample": x.mean(), "fitted": weights @ x / weights.sum()}[mean]
    variance = z @ np.linalg.solve(matrix, z) / len(x)
    assert likelihood(point) == pytest.approx(
        stats.multivariate_normal.logpdf(z, cov=variance * matrix)
    )


@pytest.mark.parametrize("differences", [0, 1])
def test_forecasts_are_the_conditional_normal(rng, differences):
    y, point = rng.standard_normal(40), np.array([0.3 + differences, 0.5, -0.3])
    likelihood, x = Likelihood(y, 1, 1, differences, "sample"), np.diff(y, differences)
    n = len(x)
    matrix = linalg.toeplitz(likelihood.autocovariances(point, n + 6))
    inverse, z = np.linalg.inv(matrix[:n, :n]), x - x.mean()
    weights = matrix[n:, :n] @ inverse
    left = 1 - weights.sum(axis=1)
    errors = matrix[n:, n:] - weights @ matrix[:n, n:] + np.outer(left, left) / inverse.sum()
    sums = np.tri(6) if differences else np.eye(6)
    path, se = predict(likelihood, point, None, 6)
    assert path == pytest.approx(differences * y[-1] + sums @ (x.mean() + weights @ z))
    assert se**2 == pytest.approx(z @ inverse @ z / (n - 4) * np.diag(sums @ errors @ sums.T))
    assert (predict(likelihood, point, 0.01 * np.eye(3), 6)[1] > se).all()


@pytest.mark.parametrize(
    ("ar", "ma", "values", "loglik"),
    [(0, 0, [0.39264], -2817.2047), (1, 0, [0.355, 0.066], -2816.6036),
     (0, 1, [0.353, 0.072], -2816.5157)],
)  # fmt: skip
def test_nile_minima_match_r_arfima(minima, ar, ma, values, loglik):
    fit = fs.fit_arfima(minima, ar=ar, ma=ma)
    assert [fit.d, *fit.ar, *fit.ma] == pytest.approx(values, abs=5e-4 if ar + ma else 1e-5)
    assert without_constant(fit) == pytest.approx(loglik, abs=1e-4)
    assert 0.2 < fit.interval()[0] < fit.interval()[1] < 0.5
    if ar:
        assert "d = -0.59 with a near-unit root fits slightly better" in fit.notes[0]
    elif not ma:
        assert fit.se == pytest.approx(0.0299, abs=1e-4)


def test_several_starts_find_the_higher_maximum(real):
    fit = fs.fit_arfima(real("realint"), ar=1, ma=1)
    assert [fit.d, *fit.ar, *fit.ma] == pytest.approx([-0.1084, 0.9476, -0.5168], abs=2e-4)
    assert without_constant(fit) == pytest.approx(-92.0776, abs=1e-4)


def test_standard_errors_approach_the_information_matrix(rng):
    fit = fs.fit_arfima(simulate.arfima(rng, 1500, 0.2, ma=[0.5], kind="I"), ma=1)
    theta = fit.ma[0]
    cross = math.log(1 + theta) / theta
    information = 1500 * np.array([[math.pi**2 / 6, cross], [cross, 1 / (1 - theta**2)]])
    assert [fit.se, *fit.ma_se] == pytest.approx(np.diag(np.linalg.inv(information)) ** 0.5, 0.15)
    assert abs(theta - 0.5) < 3 * fit.ma_se[0]


def test_summing_a_series_adds_one_to_d(rng):
    x = 0.3 + simulate.arfima(rng, 300, 0.2, kind="I")
    level, summed = fs.fit_arfima(x), fs.fit_arfima(np.append(0, x.cumsum()))
    assert (level.differences, summed.differences) == (0, 1)
    assert (summed.d - 1, summed.mean, summed.loglik) == pytest.approx(
        (level.d, level.mean, level.loglik), abs=1e-4
    )


@pytest.mark.parametrize("scale", [1e-150, -1e6])
@pytest.mark.parametrize("d", [0.3, 0.9])
def test_units_and_level_change_nothing(rng, d, scale):
    y = simulate.arfima(rng, 200, d)
    plain, scaled = fs.fit_arfima(y), pickle.loads(pickle.dumps(fs.fit_arfima(scale * (y + 50))))
    assert (scaled.d, scaled.se) == pytest.approx((plain.d, plain.se), abs=1e-5)
    assert scaled.bic == pytest.approx(plain.bic + 2 * 199 * math.log(abs(scale)))
    assert scaled.forecast(3)["forecast"].to_numpy() / scale - 50 == pytest.approx(
        plain.forecast(3)["forecast"].to_numpy(), abs=1e-4
    )


def test_bic_finds_the_order_of_a_differenced_series(rng):
    fit = fs.fit_arfima(simulate.arfima(rng, 400, 0.9, ma=[0.7]), ma="bic")
    assert (len(fit.ar), len(fit.ma), fit.differences) == (0, 1, 1)
    assert set(fit.bic_by_order) == {(0, 0), (0, 1), (0, 2)}
    assert fit.bic == fit.bic_by_order[0, 1]


def test_a_trend_is_continued(rng):
    fit = fs.fit_arfima(0.05 * np.arange(300) + rng.standard_normal(300))
    assert abs(fit.d) < 0.15
    assert fit.forecast(100)["forecast"].iloc[-1] == pytest.approx(0.05 * 399, abs=0.6)
    assert "linear trend" in repr(fit)


@pytest.mark.slow
@pytest.mark.parametrize("d", [0.0, 0.47, 1.0])
def test_intervals_cover(rng, d):
    hits = []
    for _ in range(120):
        y = simulate.arfima(rng, 160, d, kind="I")
        fit = fs.fit_arfima(y[:150])
        (low, high), last = fit.interval(0.8), fit.forecast(10, 0.8).iloc[-1]
        hits.append([low <= d <= high, last["lower"] <= y[-1] <= last["upper"]])
    assert np.mean(hits, axis=0) == pytest.approx(0.8, abs=3 * math.sqrt(0.16 / 120))


def test_a_boundary_gives_no_standard_error(rng):
    fit = fs.fit_arfima(np.diff(rng.standard_normal(200), 2))
    assert math.isnan(fit.se)
    assert "no standard errors" in repr(fit)
    assert np.isfinite(fit.forecast(2)).all(axis=None)


def test_misfit_is_noted(rng):
    noise = rng.standard_normal(300)
    assert fs.fit_arfima(noise).notes == ()
    assert "autocorrelated" in repr(fs.fit_arfima(noise + 2 * (np.arange(300) % 4 == 0)))
    assert "heavy tails" in repr(fs.fit_arfima(noise + 15 * (np.arange(300) == 9)))
    assert "fit the differences" in repr(fs.fit_arfima(noise.cumsum().cumsum()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: fs.fit_arfima(y, ar="aic"), "order or 'bic'"),
        (lambda y: fs.fit_arfima(y, ma=-1), "whole number"),
        (lambda y: fs.fit_arfima(y, ar=6, ma=6), "lower ar or ma"),
        (lambda y: fs.fit_arfima(np.tile(y, 201)), "at most 10,000"),
        (lambda y: fs.fit_arfima(np.arange(50)), "constant once differenced"),
        (lambda y: fs.fit_arfima(y).forecast(0), "horizon"),
        (lambda y: fs.fit_arfima(y).forecast(3, 95), "coverage"),
        (lambda y: fs.fit_arfima(y).interval(95), "coverage"),
    ],
)
def test_bad_input_names_its_cause(rng, call, message):
    with pytest.raises(fs.InputError, match=message):
        call(rng.standard_normal(50))
