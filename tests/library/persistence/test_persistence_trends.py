from itertools import pairwise

import numpy as np
import pytest

import fracstat as fs
from fracstat.persistence.nulls import polynomial_null
from fracstat.persistence.polynomials import polynomial_sequences
from fracstat.unit_roots.stationarity_null import STATIONARITY
from tests.library.nulls.test_null_tables import assert_critical_values
from tests.support.statistics import (
    assert_rate,
    literal_long_run_variance,
    ols_residuals,
    rejection_rate,
)

change = fs.simulate.persistence_change
TIME = np.arange(60) / 60


def residuals(y, start, stop, trend, breaks=(), *others):
    t = np.arange(start, stop)
    columns = [
        ((t - low) / max(high - low, 1)) ** power * ((low <= t) & (t < high))
        for low, high in pairwise(np.clip([0, *breaks, len(y)], start, stop))
        for power in range(len(trend))
    ]
    return ols_residuals(y[start:stop], *columns, *others)


def literal_pair(y, statistic, k, trend, lags, breaks):
    n = len(y)
    if statistic == "lbi":
        e = residuals(y, 0, n, trend, breaks)
        squares = np.cumsum(e[::-1])[::-1] ** 2 / literal_long_run_variance(e, lags)
        return squares[k:].sum() / (n - k) ** 2, squares[:k].sum() / k**2
    sides = residuals(y, k, n, trend, breaks), residuals(y, 0, k, trend, breaks)
    sums = np.array([np.sum(np.cumsum(e) ** 2) / len(e) ** 2 for e in sides])
    if statistic == "ratio":
        return sums / sums[::-1]
    return sums / [literal_long_run_variance(e, lags) for e in sides]


@pytest.mark.parametrize("lags", [0, 3])
@pytest.mark.parametrize(
    ("trend", "breaks"), [("ctt", ()), ("c", (20,)), ("ct", (8, 35)), ("cttt", (25,))]
)
def test_equals_its_literal_twin(rng, trend, breaks, lags):
    y = change(rng, 60, 30, signal_sd=0.5)
    options = {"trend": trend, "break_at": breaks or None, "lags": lags}
    for statistic in ("lbi", "ratio", "kpss"):
        expected = np.array(
            [literal_pair(y, statistic, k, trend, lags, breaks) for k in range(12, 49)]
        ).T
        result = fs.persistence_test(y, statistic=statistic, **options)
        assert np.array([result.details["to_i1"], result.details["to_i0"]]) == pytest.approx(
            expected
        )
        assert result.statistic == pytest.approx(expected.mean(axis=1).max())
        assert result.settings.get("break_at", ()) == breaks
    e = residuals(y, 0, 60, trend, breaks)
    assert fs.persistence_test(y, statistic="nm", **options).statistic == pytest.approx(
        np.sum(np.cumsum(e) ** 2) / 60**2 / literal_long_run_variance(e, lags)
    )


def test_a_quadratic_may_break_with_the_change(rng):
    y = change(rng, 60, 30)
    k = min(range(12, 49), key=lambda k: np.sum(residuals(y, 0, 60, "ctt", (k,)) ** 2))
    result = fs.persistence_test(y, trend="ctt", broken=True, lags=0)
    assert result.break_positions == (k,)
    assert result.statistic == pytest.approx(max(literal_pair(y, "lbi", k, "ctt", 0, (k,))))


def test_long_series_keep_their_precision(rng):
    y = change(rng, 50_000, 25_000, "to_i0")
    ours = polynomial_sequences(y[None], ["ratio"], (10_000, 40_000), "cttt", 0, (32_000,))
    for k in (10_000, 31_997, 40_000):
        assert ours["ratio"][1][0, k - 10_000] == pytest.approx(
            literal_pair(y, "ratio", k, "cttt", 0, (32_000,))[1]
        )


def test_nile_matches_memochange(nile):
    pairs = polynomial_sequences(nile[None], ["ratio", "lbi"], (20, 80), "c", 0)
    means = [sequence.mean() for pair in pairs.values() for sequence in pair]
    assert means == pytest.approx([0.350042, 22.025893, 2.060281, 7.353840], abs=1e-6)


def test_the_simulated_null_gives_table_2_1():
    null = polynomial_null("ratio to_i1 max", 500, (250, 250), "ct", ())
    assert_critical_values(null, (2.734, 3.675, 6.202), 10_000)


def test_a_break_before_the_change_has_the_null_that_section_6_2_gives():
    """NM(τ, 1) is Cramér-von Mises, and NM(0, τ) is Busetti and Harvey's for a break at λ/τ."""
    late, early = (
        polynomial_null(f"kpss {direction} max", 400, (200, 200), "c", (60,))
        for direction in ("to_i1", "to_i0")
    )
    assert_critical_values(late, (0.347, 0.461, 0.743), 1e9)
    expected = STATIONARITY.null("c", 0.3).significance(0)["critical_values"]
    assert_critical_values(early, expected.values(), 50_000)


@pytest.mark.parametrize(
    ("options", "mean"),
    [
        ({"trend": "ctt"}, 30 * (TIME - 0.3) ** 2),
        ({"trend": "ctt", "statistic": "nm"}, 30 * (TIME - 0.3) ** 2),
        ({"break_at": 20, "statistic": "ratio"}, 5.0 * (np.arange(60) >= 20)),
        ({"break_at": 20, "at": 30}, 5.0 * (np.arange(60) >= 20)),
    ],
)
def test_size_and_power(options, mean):
    def run(noise):
        return fs.persistence_test(mean + noise, lags=0, **options)

    assert_rate(lambda rng: run(rng.standard_normal(60)), 0.05, 400)
    assert rejection_rate(lambda rng: run(change(rng, 60, 30)), 100) > 0.5


def test_the_bootstrap_ignores_the_trend(rng):
    y, options = rng.standard_normal(60), {"trend": "ctt", "bootstrap": 99}
    plain, curved = (fs.persistence_test(y + size * TIME**2, **options) for size in (0, 50))
    assert curved.critical_values == pytest.approx(plain.critical_values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"break_at": 20, "broken": True}, "not both"),
        ({"break_at": 2, "trend": "ct"}, "regime is too short"),
        ({"break_at": 5, "trend": "cttt", "trim": 0.15}, "too short for its breaks"),
        ({"trend": "quadratic"}, "trend must be"),
    ],
)
def test_impossible_designs_are_refused(rng, options, message):
    with pytest.raises(fs.InputError, match=message):
        fs.persistence_test(rng.standard_normal(60), **options)


def test_a_stretch_without_noise_is_refused(rng):
    y = np.append(TIME[:25] ** 2, rng.standard_normal(35))
    with pytest.raises(fs.InputError, match="no variation"):
        fs.persistence_test(y, statistic="ratio", trend="ctt")
    with pytest.raises(fs.InputError, match="constant"):
        fs.find_persistence_change(y, trend="ctt")


@pytest.mark.parametrize("trend", ["ct", "ctt", "cttt"])
def test_dates_equal_their_literal_twins(rng, trend):
    y = change(rng, 100, 50)

    def rss(start, stop, *others):
        return np.sum(residuals(y, start, stop, trend, (), *others) ** 2)

    least = min(range(20, 81), key=lambda k: rss(1, k, y[: k - 1]) + rss(k, 100, y[k - 1 : -1]))
    ratio = max(range(20, 81), key=lambda k: rss(k, 100) / (100 - k) ** 2 / (rss(0, k) / k**2))
    found = fs.find_persistence_change(y, trend=trend)
    now, past = residuals(y, least, 100, trend), residuals(y, least - 1, 99, trend)
    assert (found.position, found.after) == (least, pytest.approx(now @ past / (past @ past)))
    options = {"direction": "to_i1", "method": "ratio", "trend": trend}
    assert fs.find_persistence_change(y, **options).position == ratio


@pytest.mark.parametrize("method", ["least_squares", "ratio"])
def test_a_trend_spoils_the_date_unless_it_is_fitted(rng, method):
    samples = [change(rng, 200, 100) + 0.5 * np.arange(200) for _ in range(60)]
    fitted, ignored = (
        np.mean(
            [
                abs(fs.find_persistence_change(y, method=method, trend=trend).position - 100)
                for y in samples
            ]
        )
        for trend in ("ct", "c")
    )
    assert fitted < ignored
