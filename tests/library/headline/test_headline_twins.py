"""Each headline test's correction and bootstrap, against the plain computation."""

import numpy as np
import pytest
from arch.unitroot import ADF
from scipy import signal, stats

import fracstat as fs
from fracstat.headline.breaks_or_memory import ORDERS, choose_breaks
from fracstat.headline.common import least_significant, wild_draws
from fracstat.headline.unit_root import unit_root
from fracstat.memory.nulls import QU
from fracstat.memory.qu import w_statistics
from fracstat.nulls.pvalues import chi_squared
from fracstat.numerics.filters import difference
from fracstat.numerics.long_run import most_lags
from fracstat.persistence.modification import least_j
from fracstat.screening.short_run import ShortRun
from fracstat.series.sample import as_sample
from fracstat.unit_roots.unit_root import most_adf_lags
from tests.support.statistics import lag, literal_periodogram, ols_residuals

NO_BREAKS = {"max_breaks": 0}
FIVE_PER_CENT = {"c": 2.86153, "ct": 3.41043}


@pytest.fixture
def shocks(rng):
    """Their variance is nine times as large in the last third, so that the corrections matter."""
    return rng.standard_normal(240) * np.repeat([1, 1, 3], 80)


def resamples(shocks, count=199):
    return np.vstack(list(wild_draws(shocks, fs.Settings(bootstrap=count))))


def test_a_wild_draw_changes_only_the_signs_and_half_of_them(shocks):
    signs = resamples(shocks) / shocks
    assert set(signs.ravel()) == {-1, 1}
    assert abs(signs.mean()) < 4 / np.sqrt(signs.size)


def test_a_statistic_must_be_extreme_by_every_null():
    lax, strict = chi_squared(5.0, 1), chi_squared(5.0, 3)
    assert least_significant(lax, strict) == least_significant(strict, lax) == strict


def test_the_memory_test_is_scaled_by_the_variance_of_its_autocovariances(rng, shocks):
    y = fs.simulate.arfima(rng, 240, ar=[0.4], innovations=shocks)
    result = fs.headline_test(y, "memory", NO_BREAKS)
    u, j = y - y.mean(), np.arange(1, result.settings["bandwidth"] + 1)
    e = u[1:] - (u[1:] @ u[:-1]) / (u @ u) * u[:-1]
    robust = usual = 0
    for k in range(1, len(e)):
        weight = (np.log(j) - np.log(j).mean()) @ np.cos(2 * np.pi * j * k / 240)
        robust += weight**2 * np.sum(e[k:] ** 2 * e[:-k] ** 2)
        usual += weight**2 * (len(e) - k) * np.mean(e**2) ** 2
    assert robust > 1.2 * usual
    plain = fs.memory_test(y, breaks=0, bandwidth=len(j)).statistic
    assert result.statistic == pytest.approx(plain / np.sqrt(robust / usual))
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(result.statistic)))


def test_the_breaks_are_those_of_the_best_bic_with_memory_or_else_hqics(rng):
    def bic(e, largest):
        ar = min(e[1:] @ e[:-1] / (e[:-1] @ e[:-1]), largest)
        rss = np.sum(e[1:] ** 2), np.sum((e[1:] - ar * e[:-1]) ** 2)
        return min(200 * np.log(rss) + [0, np.log(200)])

    found = []
    for d in [0, 0.4] * 30:
        y = fs.simulate.arfima(rng, 200, d) + np.repeat([0, 4], 100)
        search, short, long = fs.find_breaks(y), {}, {}
        for fit in search.fits[: search.select("hqic").n_breaks + 1]:
            u = np.concatenate([part - part.mean() for part in np.split(y, fit.positions)])
            short[fit.positions] = bic(u, 0.925) + 2 * fit.n_breaks * np.log(200)
            long[fit.positions] = min(bic(difference(u, order), 1) for order in ORDERS)
            long[fit.positions] += (1 + 2 * fit.n_breaks) * np.log(200)
        choice = choose_breaks(as_sample(y), fs.Settings())
        if choice.has_memory:
            assert choice.positions == min(long, key=long.get)
            assert min(long.values()) < min(short.values())
        else:
            assert choice.positions == search.select("hqic").positions
        found.append(choice.has_memory)
    assert sum(found[1::2]) >= 3 > sum(found[::2])


def test_the_trend_test_is_scaled_by_whites_variance(rng, shocks):
    y = fs.simulate.arfima(rng, 240, 1, ar=[-0.7, -0.6], innovations=shocks)
    result = fs.headline_test(y, "trend_memory", NO_BREAKS)
    assert (result.settings["ar"], result.settings["ma"]) == (2, 0)
    u = np.append(0, np.diff(y) - np.diff(y).mean())
    e = ols_residuals(u, lag(u, 1), lag(u, 2))
    score = sum(lag(e, j) / j for j in range(1, 240))
    z = ols_residuals(score, np.ones(240), lag(u, 1), lag(u, 2))
    inflation = np.mean(e**2 * z**2) / (np.mean(e**2) * np.mean(z**2))
    assert inflation > 1.2
    plain = fs.trend_memory_test(y, breaks=0, ar=2).statistic
    assert result.statistic == pytest.approx(plain / np.sqrt(inflation))


@pytest.mark.parametrize("ma", [-0.6, -0.3, 0, 0.3, 0.6])
def test_adf_takes_one_lag_more_than_aic_unless_that_takes_none(rng, ma):
    for _ in range(5):
        y = fs.simulate.arfima(rng, 200, 1, ma=[ma])
        most, result = most_adf_lags(200), fs.headline_test(y, "unit_root")
        aic = ADF(y, trend="ct", max_lags=most, method="aic").lags
        assert result.settings["lags"] == (min(aic + 1, most) if aic else 0)
        ratios = {t: ADF(y, trend=t, lags=result.settings["lags"]).stat for t in FIVE_PER_CENT}
        trend = min(ratios, key=lambda t: ratios[t] / FIVE_PER_CENT[t])
        assert (result.settings["trend"], result.statistic) == (trend, pytest.approx(ratios[trend]))


@pytest.mark.parametrize("ar", [0.5, -0.4])
def test_adfs_bootstrap_is_dickey_fuller_on_each_resampled_walk(rng, shocks, ar):
    y = fs.simulate.arfima(rng, 240, 1, ar=[ar], innovations=shocks)
    result = unit_root(as_sample(y), fs.Settings(bootstrap=39))
    steps, lags = np.diff(y), result.settings["lags"]
    past = [lag(steps, j)[lags:] for j in range(1, lags + 1)]
    residuals = ols_residuals(steps[lags:], np.ones(239 - lags), *past)
    centred = steps - steps.mean()
    ma = np.clip(-(centred[1:] @ centred[:-1]) / (centred @ centred) - 239**-0.5, 0, 0.3)
    assert (ma > 0) == (ar < 0)

    def union(e):
        walk = np.append(0, np.cumsum(e - ma ** (lags + 1) * lag(e, lags + 1)))
        least = min(ADF(walk, trend=t, lags=0).stat / scale for t, scale in FIVE_PER_CENT.items())
        return least * FIVE_PER_CENT[result.settings["trend"]]

    draws = np.sort([union(e) for e in resamples(residuals, 39)])
    assert result.pvalue == (1 + np.sum(draws <= result.statistic)) / 40
    assert result.critical_values == pytest.approx({0.10: draws[3], 0.05: draws[1]})


def test_b_is_the_least_that_gives_walks_the_critical_value_of_noise(rng):
    y = fs.simulate.arfima(rng, 150, 1, ma=[-0.4])
    result = fs.headline_test(y, "persistence")
    b, ma = result.details["b"], result.details["ma"]
    assert b > 0 > ma

    def modified(rows, lags):
        lbi = [fs.persistence_test(x, statistic="lbi", trim=0.2, lags=lags).statistic for x in rows]
        return lambda b: lbi * np.exp(-b * least_j(rows, (30, 120)))

    steps = np.diff(y, prepend=y[0])
    shocks = signal.lfilter([1], [1, ma], steps - steps.mean())
    walks = modified(signal.lfilter([1, ma], [1, -1], resamples(shocks)), most_lags(150))
    noise = modified(resamples(y - y.mean()), result.settings["lags"])
    assert np.quantile(walks(b), 0.95) <= np.quantile(noise(b), 0.95)
    assert np.quantile(walks(b - 0.05), 0.95) > np.quantile(noise(b - 0.05), 0.95)
    beyond = max(np.sum(draws(b) >= result.statistic) for draws in (walks, noise))
    assert result.pvalue == (1 + beyond) / 200
    tenth_largest = max(np.sort(draws(b))[-10] for draws in (walks, noise))
    assert result.critical_values[0.05] == pytest.approx(tenth_largest)


def test_qus_bootstrap_is_w_on_each_resample(rng):
    burst = rng.standard_normal(240) * (1 + 7 * np.exp(-(((np.arange(240) - 120) / 15) ** 2)))
    result = fs.headline_test(burst, "true_memory")
    assert result.settings["outliers"] == result.settings["differences"] == 0
    shocks = ShortRun(*(result.details[key] for key in ("d", "ar", "ma"))).shocks(burst)
    m, trim = result.settings["bandwidth"], result.settings["trim"]
    ordinates = np.array([literal_periodogram(e, m)[1] for e in resamples(shocks)])
    tenth_largest = np.sort(w_statistics(ordinates, trim)[0])[-10]
    assert tenth_largest > QU.null("w", trim).significance(1.0)["critical_values"][0.05]
    assert result.critical_values[0.05] == pytest.approx(tenth_largest)


def test_qus_d_is_that_of_the_series_though_it_was_differenced(rng):
    result = fs.headline_test(rng.standard_normal(1000).cumsum(), "true_memory")
    assert result.settings["differences"] == 1
    assert result.details["d"] == pytest.approx(1, abs=0.2)


def test_a_walks_joint_break_is_dated_in_the_walk_not_in_its_differences(rng):
    steps = rng.standard_normal(300) + np.repeat([0, 2], 150)
    of_steps, of_walk = (
        fs.headline_test(y, "joint_break") for y in (steps, np.append(0, steps.cumsum()))
    )
    assert of_walk.settings["differenced"] and not of_steps.settings["differenced"]
    assert of_walk.break_positions == (of_steps.break_positions[0] + 1,)
    assert of_walk.details["d"] == pytest.approx(of_steps.details["d"] + 1)
