import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.persistence.memory_change_nulls import FRACTIONAL_CUSUM, UNIT_ROOT_CUSUM, null_at
from fracstat.persistence.memory_scores import whiten
from fracstat.series.sample import as_sample
from fracstat.simulate import arfima, changing_arfi, garch


@pytest.fixture(scope="module")
def series(reference, real):
    minima = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"].to_numpy()
    inflation = 1200 * np.log(real("cpiaucsl_2020")["1969-12":"2019-12"]).diff().dropna()
    return {"N": minima[:660], "P": inflation, "R": real("realint")[:100]}


def literal_ratios(y, robust=False):
    z = np.array([sum(y[t - j] / j for j in range(1, t + 1)) for t in range(len(y))])
    ratios = []
    for k in range(len(y) // 5, 4 * len(y) // 5 + 1):
        if robust:
            scores = ((y - z * (y @ z) / (z @ z)) * z)[:k]
            ratios.append(scores.sum() / np.linalg.norm(scores))
        else:
            slope, rss = np.linalg.lstsq(z[1:k, None], y[1:k])[:2]
            ratios.append(slope[0] / np.sqrt(rss[0] / (k - 2) / (z[:k] @ z[:k])))
    return np.array(ratios)


@pytest.mark.parametrize("d", [-0.2, 0.3, 1.0, 1.3])
def test_the_regression_equals_its_literal_twin(rng, d):
    x = 7 + arfima(rng, 83, d)
    y, ones = fs.fracdiff(x, d), fs.fracdiff(np.ones(83), d)
    y -= ones * (y @ ones) / (ones @ ones)
    f, r = literal_ratios(y), literal_ratios(y[::-1])
    expected = {"increase": f.min(), "decrease": r.min(), "either": max(*f**2, *r**2)}
    for direction, value in expected.items():
        assert fs.memory_change_test(x, d=d, direction=direction).statistic == pytest.approx(value)


def test_the_robust_ratios_equal_their_literal_twin(rng):
    sample = as_sample(arfima(rng, 83, 0.4, ar=[0.4]))
    shocks, details = whiten(sample.values)[0], fs.memory_change_test(sample).details
    assert details["forward"] == pytest.approx(literal_ratios(shocks, True))
    assert details["backward"] == pytest.approx(literal_ratios(shocks[::-1], True))


@pytest.mark.parametrize("d", [0.0, 0.5, 1.3])
def test_the_filter_recovers_the_shocks(rng, d):
    shocks = rng.standard_normal(3000)
    found, estimate, _ = whiten(arfima(rng, 3000, d, ar=[-0.5], innovations=shocks))
    assert estimate == pytest.approx(d, abs=0.07)
    assert np.corrcoef(found, shocks)[0, 1] > 0.98


@pytest.mark.parametrize(
    ("name", "d", "expected"),
    [
        ("N", 0.33656372, (-2.16284, 1.58778, 1.92897, 4.00737)),
        ("P", 0.366654, (0.95080, 2.50386, -0.82197, 2.11790)),
    ],
)
def test_a_given_d_gives_the_ratios_of_memochange(series, name, d, expected):
    result = fs.memory_change_test(series[name], d=d)
    f, r = result.details["forward"], result.details["backward"]
    assert (f.min(), f.max(), r.min(), r.max()) == pytest.approx(expected, abs=1e-5)
    assert "taken as true" in result.notes[0]


def test_us_inflation_lost_memory_in_the_1980s(series):
    result = fs.memory_change_test(series["P"])
    assert result.rejects()
    assert result.details["direction"] == "decrease"
    assert 1980 <= result.break_dates[0].year < 1990


def test_units_level_and_trend_do_not_matter(rng):
    y = arfima(rng, 300, 0.6)
    moved = fs.memory_change_test(1e9 - 1e5 * y + 3e4 * np.arange(300))
    assert moved.statistic == pytest.approx(fs.memory_change_test(y).statistic)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: arfima(rng, 500, 0.4),
        lambda rng: arfima(rng, 500, 1.0, ar=[0.5], innovations=garch(rng, 500)),
        lambda rng: rng.standard_normal(500) * np.repeat([3, 1], 250),
    ],
)
def test_size(rng, draw):
    assert 0.02 <= np.mean([fs.memory_change_test(draw(rng)).rejects() for _ in range(400)]) <= 0.09


@pytest.mark.parametrize(
    ("ds", "right", "wrong"),
    [((0, 0.5), "increase", "decrease"), ((1, 0.5), "decrease", "increase")],
)
def test_power_direction_and_date(rng, ds, right, wrong):
    ys = [changing_arfi(rng, 500, [200], ds) for _ in range(30)]
    results = [fs.memory_change_test(y) for y in ys]
    assert sum(r.rejects() and r.details["direction"] == right for r in results) >= 27
    assert np.median([abs(r.break_positions[0] - 200) for r in results]) < 20
    assert sum(fs.memory_change_test(y, direction=right).rejects() for y in ys) >= 27
    assert sum(fs.memory_change_test(y, direction=wrong).rejects() for y in ys) <= 2


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (np.arange(100.0), {}, "constant around"),
        (np.append(np.zeros(30), np.sin(np.arange(70) ** 2)), {}, "cut it off"),
        (np.sin(np.arange(70) ** 2), {"d": 3}, "d must lie"),
        (np.sin(np.arange(70) ** 2), {"direction": "up"}, "direction must"),
    ],
)
def test_bad_input_is_refused(y, options, message):
    with pytest.raises(fs.InputError, match=message):
        fs.memory_change_test(y, **options)


def test_a_series_that_seldom_moves_gets_a_note(rng):
    y = np.repeat(rng.standard_normal(100), 3)
    assert "repeat" in fs.memory_change_test(y).notes[0]


def literal_cusums(x, trend, lags):
    values = []
    for k in range(len(x) // 5, 4 * len(x) // 5 + 1):
        time = np.arange(k)
        e = x[:k] - np.polyval(np.polyfit(time, x[:k], len(trend) - 1), time)
        u, variance = np.diff(e), 1.0
        if lags is not None:
            covariances = [(1 - j / (lags + 1)) * u[j:] @ u[:-j] for j in range(1, lags + 1)]
            variance = (u @ u + 2 * sum(covariances)) / k
        values.append(e @ e / k**2 / variance)
    return np.array(values)


def unit_root_cusum(y, **options):
    return fs.persistence_test(y, statistic="cusum_squares", **options)


def memory_cusum(y, **options):
    return fs.memory_change_test(y, statistic="cusum_squares", **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 3])
def test_the_unit_root_cusum_equals_its_literal_twin(rng, trend, lags):
    y = 50 + arfima(rng, 83, 1.0)
    f, b = literal_cusums(y, trend, lags), literal_cusums(y[::-1], trend, lags)
    for direction, position in (("to_i1", 16 + f.argmin()), ("to_i0", 83 - 16 - b.argmin())):
        result = unit_root_cusum(y, trend=trend, lags=lags, direction=direction)
        assert result.statistic == pytest.approx(f.min() / b.min())
        assert result.break_positions == (position,)


@pytest.mark.parametrize(("d", "trend"), [(0.2, "ct"), (0.9, "c")])
def test_the_memory_cusum_equals_its_literal_twin(rng, d, trend):
    y = 50 + arfima(rng, 83, d)
    x = np.cumsum(y) if d < 0.5 else y
    expected = literal_cusums(x, trend, None).min() / literal_cusums(x[::-1], trend, None).min()
    assert memory_cusum(y, d=d).statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "unit_root", "d", "memory"),
    [
        ("N", (0.79380, 0.97297, 0.82037), 0.42096, 0.45766),
        ("P", (1.42890, 1.46134, 1.22203), 0.42769, 10.01553),
        ("R", (0.49593, 0.63033, 0.49090), 0.60088, 0.18982),
    ],
)
def test_the_cusums_match_outside_values(series, name, unit_root, d, memory):
    y, designs = series[name], (("c", 0), ("c", 4), ("ct", 0))
    found = [unit_root_cusum(y, trend=trend, lags=lags).statistic for trend, lags in designs]
    assert found == pytest.approx(unit_root, abs=1e-5)
    result = memory_cusum(y)
    assert (result.settings["d"], result.statistic) == pytest.approx((d, memory), abs=1e-5)


@pytest.mark.parametrize(
    ("d", "trend", "lower", "upper"),
    [
        (None, "c", 0.23, 4.32),
        (None, "ct", 0.38, 2.67),
        (0.6, "c", 0.631, 1.63),
        (1.4, "c", 0.052, 17.7),
        (0.8, "ct", 0.526, 1.90),
        (1.4, "ct", 0.203, 5.20),
    ],
)
def test_published_cusum_quantiles_have_their_level(d, trend, lower, upper):
    null = null_at(UNIT_ROOT_CUSUM if d is None else FRACTIONAL_CUSUM, trend, 1000, d)
    tails = null.significance(lower, True)["pvalue"], null.significance(upper)["pvalue"]
    assert tails == pytest.approx((0.05, 0.05), abs=0.011)


@pytest.mark.parametrize(
    ("test", "d"), [(unit_root_cusum, 1), (memory_cusum, 0.2), (memory_cusum, 1.3)]
)
def test_size_of_the_cusums(rng, test, d):
    results = [test(arfima(rng, 500, d, kind="I")) for _ in range(500)]
    assert 0.02 <= np.mean([r.rejects() for r in results]) <= 0.09
    for r in results:
        beyond = abs(np.log(r.statistic)) > abs(np.log(r.critical_values[0.05]))
        assert r.rejects() == beyond


@pytest.mark.parametrize(
    ("test", "rise", "fall"),
    [(unit_root_cusum, "to_i1", "to_i0"), (memory_cusum, "increase", "decrease")],
)
def test_power_and_direction_of_the_cusums(rng, test, rise, fall):
    ys = [np.append(rng.standard_normal(250), arfima(rng, 250, 1.0)) for _ in range(40)]
    for step, direction in ((1, rise), (-1, fall)):
        results = [test(y[::step]) for y in ys]
        assert sum(r.rejects() and r.details["direction"] == direction for r in results) >= 32
        assert np.median([abs(r.break_positions[0] - 250) for r in results]) < 30
    assert not any(test(y, direction=fall).rejects() for y in ys)


def test_the_memory_cusum_warns_of_a_changing_variance(rng):
    y = rng.standard_normal(500)
    assert not memory_cusum(y).notes
    assert "twice as much" in memory_cusum(y * np.repeat([3, 1], 250)).notes[0]


@pytest.mark.parametrize(
    "option", [{"at": 50}, {"trend": "ctt"}, {"broken": True}, {"functional": "max"}]
)
def test_the_unit_root_cusum_refuses_what_it_cannot_honour(rng, option):
    with pytest.raises(fs.InputError, match="CUSUM of squares test takes no"):
        unit_root_cusum(rng.standard_normal(100), **option)


@pytest.mark.parametrize("test", [unit_root_cusum, memory_cusum])
def test_the_cusums_refuse_a_constant_end(rng, test):
    with pytest.raises(fs.InputError, match="cut it off"):
        test(np.append(rng.standard_normal(70), np.ones(30)))
