import numpy as np
import pytest
from pyelw import TwoStepELW
from scipy import optimize

import fracstat as fs
from tests.support.statistics import detrended, literal_fracdiff, literal_periodogram, ols_residuals


def minimum_near(objective, d):
    return optimize.minimize_scalar(objective, bounds=(d - 0.1, d + 0.1), options={"xatol": 1e-9}).x


def test_local_whittle_equals_its_literal_twin(rng):
    y = fs.simulate.arfima(rng, 301, 0.3)
    frequencies, ordinates = literal_periodogram(y, 40)

    def objective(d):
        return (
            np.log(np.mean(frequencies ** (2 * d) * ordinates)) - 2 * d * np.log(frequencies).mean()
        )

    estimate = fs.local_whittle(y)
    assert estimate.bandwidth == 40
    assert estimate.d == pytest.approx(minimum_near(objective, estimate.d), abs=1e-6)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("d", [-0.4, 0.2, 0.62, 1.0, 1.8])
def test_exact_local_whittle_equals_its_literal_twin_and_pyelw(rng, d, trend):
    y = 5 + fs.simulate.arfima(rng, 400, d)
    x = detrended(y, trend)

    def objective(d):
        weight = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
        frequencies, ordinates = literal_periodogram(
            literal_fracdiff(x - (1 - weight) * x[0], d), 49
        )
        return np.log(ordinates.mean()) - 2 * d * np.log(frequencies).mean()

    estimate = fs.exact_local_whittle(y, trend=trend).d
    assert estimate == pytest.approx(minimum_near(objective, estimate), abs=1e-5)
    assert estimate == pytest.approx(TwoStepELW(trend_order=len(trend) - 1).fit(y).d_hat_, abs=1e-5)


def test_modified_local_whittle_equals_a_global_search(rng):
    for size in (0, 0.5, 1, 3):
        y = fs.simulate.arfima(rng, 500, 0.2) + fs.simulate.level_breaks(500, [200], [size])
        frequencies, ordinates = literal_periodogram(y, 56)

        def objective(point, frequencies=frequencies, ordinates=ordinates):
            spectrum = frequencies ** (-2 * point[0]) + point[1] ** 2 * frequencies**-2 / 500
            return np.log(np.mean(ordinates / spectrum)) + np.log(spectrum).mean()

        best = optimize.brute(objective, [(-0.9, 0.9), (0, 8)], Ns=40, finish=None)
        best = optimize.fmin(objective, best, xtol=1e-8, ftol=1e-14, disp=False)
        assert fs.modified_local_whittle(y).d == pytest.approx(best[0], abs=1e-4)


def test_outside_values(nile, log_vix):
    for y, expected in (
        (nile, [0.40297, 0.44589, 0.32561, 0.19760]),
        (log_vix, [0.64275, 0.67618, 0.67916, 0.64275]),
    ):
        ours = (
            fs.local_whittle(y),
            fs.exact_local_whittle(y),
            fs.exact_local_whittle(y, trend="ct"),
            fs.modified_local_whittle(y),
        )
        assert [estimate.d for estimate in ours] == pytest.approx(expected, abs=1e-5)


def test_log_cpi_matches_iacone_leybourne_and_taylor(real):
    y = np.log(real("cpi_oecd_us")["1970":"2018-01"])
    assert round(fs.exact_local_whittle(y, trend="ct").d, 2) == 1.30
    # Footnote 6: the break is at 0.26 of the sample, June 1982.
    known = fs.exact_local_whittle(y, trend="ct", at="1982-06")
    assert (round(known.d, 3), known.break_positions) == (1.137, (int(0.26 * len(y)),))
    found = fs.exact_local_whittle(y, trend="ct", breaks=1)
    assert round(found.break_positions[0] / len(y), 2) == 0.26
    assert found.break_dates == fs.trend_memory_test(y).break_dates


@pytest.mark.parametrize(("trend", "d"), [("c", 0.2), ("ct", 0.1), ("ct", 1.1)])
def test_exact_local_whittle_around_a_break_equals_its_literal_twin(rng, trend, d):
    t = np.arange(1.0, 301)

    def terms(k):
        return [t**0, t > k] if trend == "c" else [t**0, t, np.maximum(t - k, 0)]

    def misfit(k):
        if d > 0.5:
            return np.sum(ols_residuals(np.diff(y), t[1:] ** 0, t[1:] > k) ** 2)
        return np.sum(ols_residuals(y, *terms(k)) ** 2)

    y = fs.simulate.arfima(rng, 300, d) + terms(120)[-1]
    position = min(range(45, 256), key=misfit)
    for options, k in (({"breaks": 1}, position), ({"at": 100}, 100)):
        estimate = fs.exact_local_whittle(y, trend=trend, **options)
        assert (estimate.n_breaks, estimate.break_positions) == (1, (k,))
        expected = TwoStepELW().fit(ols_residuals(y, *terms(k))).d_hat_
        assert estimate.d == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("d", [0.2, 1.0])
def test_allowing_for_a_broken_trend_removes_most_of_the_bias(rng, d):
    kink = np.maximum(np.arange(1000) - 400, 0)
    samples = [fs.simulate.arfima(rng, 1000, d) + kink for _ in range(50)]
    assert np.mean([fs.exact_local_whittle(y, trend="ct").d for y in samples]) > d + 0.2
    broken = [fs.exact_local_whittle(y, trend="ct", breaks=1) for y in samples]
    assert abs(np.mean([estimate.d for estimate in broken]) - d) < broken[0].se


def test_two_changes_of_slope_are_found(rng):
    t = np.arange(1, 401)
    y = rng.standard_normal(400) + 3 * np.maximum(t - 120, 0) - 5 * np.maximum(t - 280, 0)
    assert fs.exact_local_whittle(y, trend="ct", breaks=2).break_positions == (120, 280)


@pytest.mark.parametrize(
    "options", [{"breaks": -1}, {"breaks": 20}, {"at": 100}, {"breaks": 1, "trim": 0.6}]
)
def test_impossible_breaks_are_refused(rng, options):
    with pytest.raises(fs.InputError):
        fs.exact_local_whittle(rng.standard_normal(100), trend="ct", **options)


@pytest.mark.parametrize(
    ("estimator", "d"),
    [(fs.local_whittle, 0.3), *((fs.exact_local_whittle, d) for d in (-0.3, 0.3, 1.0, 1.6))],
)
def test_estimates_centre_on_d_with_the_stated_error(rng, estimator, d):
    estimates = [estimator(10 + fs.simulate.arfima(rng, 2000, d)) for _ in range(200)]
    errors = np.array([(estimate.d - d) / estimate.se for estimate in estimates])
    assert abs(errors.mean()) < 0.3
    assert 0.85 < errors.std() < 1.3


@pytest.mark.parametrize(
    "estimator", [fs.local_whittle, fs.exact_local_whittle, fs.modified_local_whittle]
)
def test_the_standard_error_uses_hurvich_and_chens_c_m(rng, estimator):
    logs = np.log(2 * np.pi * np.arange(1, 41) / 301)
    c_m = sum((log - logs.mean()) ** 2 for log in logs)
    assert estimator(rng.standard_normal(301)).se == pytest.approx(0.5 / np.sqrt(c_m))


@pytest.mark.parametrize("estimator", [fs.local_whittle, fs.exact_local_whittle])
def test_intervals_cover_95_percent_at_500_observations(rng, estimator):
    intervals = [estimator(fs.simulate.arfima(rng, 500, 0.3)).interval() for _ in range(1000)]
    coverage = np.mean([low < 0.3 < high for low, high in intervals])
    assert abs(coverage - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / 1000)


def test_modified_local_whittle_sees_through_level_shifts(rng):
    samples = [fs.simulate.mean_plus_noise(rng, 4000) for _ in range(40)]
    assert np.mean([fs.local_whittle(y).d for y in samples]) > 0.3
    assert abs(np.mean([fs.modified_local_whittle(y).d for y in samples])) < 0.08
