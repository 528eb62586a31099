from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import fracstat as fs
from tests.support.statistics import (
    assert_rate,
    lag,
    literal_fracdiff,
    ols_residuals,
    rejection_rate,
)

ALL = ("memory", "ar", "level")
changing = fs.simulate.changing_arfi


def ar_filter(u, ar):
    return u - sum((a * lag(u, j) for j, a in enumerate(ar, 1)), 0 * u)


def errors(w, d, ar):
    return ar_filter(literal_fracdiff(w, d), ar)


def least_squares(residuals, start):
    """Over d, the AR terms and a level, from several values of d."""
    bound = np.array([0.49] + [np.inf] * (len(start) - 1))
    tight = {"xtol": 1e-13, "ftol": 1e-13, "gtol": 1e-13, "bounds": (-bound, bound)}
    fits = [optimize.least_squares(residuals, [d, *start[1:]], **tight) for d in (-0.45, 0, 0.45)]
    best = min(fits, key=lambda fit: fit.cost)
    return best.x, 2 * best.cost


def literal_regressors(y, null, k, parameters=ALL, d1=None, jump=0.0):
    d, ar, x, after = null.d, null.ar, y - null.mean, 1.0 * (np.arange(len(y)) >= k)
    e = errors(x, d, ar)
    if d1 is None:
        d1, memory = d, sum(lag(e, j) / j for j in range(1, len(y)))
    else:
        memory = (e - errors(x, d1, ar)) / (d1 - d)
    u = literal_fracdiff(x - jump * after, d1)
    columns = {
        "memory": [after * memory],
        "ar": [after * lag(u, j + 1) for j in range(len(ar))],
        "level": [errors(after, d1, ar)],
    }
    return [column for name in parameters for column in columns[name]]


def explained_and_rss(y, null, regressors):
    e, scores = errors(y - null.mean, null.d, null.ar), literal_regressors(y, null, 0)
    rss = np.sum(ols_residuals(e, *scores) ** 2)
    return rss - np.sum(ols_residuals(e, *scores, *regressors) ** 2), rss


@pytest.fixture
def y(rng):
    return 3 + 2 * changing(rng, 120, [60], [-0.1, 0.15], [0, 0.5], [[-0.3], [-0.1]])


@pytest.mark.parametrize("order", [0, 1, 2])
def test_fit_arfi_equals_its_literal_twin(y, order):
    fit = fs.fit_arfi(y, ar=order)
    expected, css = least_squares(lambda v: errors(y - v[-1], v[0], v[1:-1]), [0] * (order + 2))
    assert [fit.d, *fit.ar, fit.mean] == pytest.approx(expected, abs=1e-4)
    assert fit.sigma2 == pytest.approx(css / 120)


def test_fit_arfi_recovers_its_process(rng):
    fit = fs.fit_arfi(7 + fs.simulate.arfima(rng, 20_000, 0.2, ar=[-0.4]), ar=1)
    assert (fit.d, *fit.ar, fit.sigma2) == pytest.approx((0.2, -0.4, 1), abs=0.03)
    assert fs.fit_arfi(fs.simulate.arfima(rng, 5000, 0.9)).d == pytest.approx(0.9, abs=0.04)


def test_fit_arfi_finds_the_lower_of_two_minima(reference):
    levels = pd.read_csv(reference / "series" / "fred_md.csv", skiprows=[1])["INDPRO"]
    growth = 100 * np.diff(np.log(levels.dropna()))
    fit = fs.fit_arfi(growth, ar=2)
    _, css = least_squares(lambda v: errors(growth - v[-1], v[0], v[1:-1]), [0, 0.5, 0, 0])
    assert fit.sigma2 == pytest.approx(css / len(growth))
    assert bool(fit.notes) == (fit.d == -0.49)


@pytest.mark.parametrize(
    ("order", "parameters"), [(0, ALL), (2, ALL), (1, ("level",)), (1, ("memory", "ar"))]
)
def test_lm_equals_its_literal_twin_at_every_date(y, order, parameters):
    null, result = (
        fs.fit_arfi(y, ar=order),
        fs.joint_break_test(y, statistic="lm", ar=order, parameters=parameters),
    )
    parts = [
        explained_and_rss(y, null, literal_regressors(y, null, k, parameters))
        for k in range(18, 103)
    ]
    expected = [120 * explained / rss for explained, rss in parts]
    assert result.details["sequence"] == pytest.approx(expected, rel=1e-6, abs=1e-8)
    assert result.break_positions == (18 + np.argmax(expected),)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("k", [25, 60, 95])
def test_lmw_equals_its_literal_twin(y, order, k):
    null, after, start = (
        fs.fit_arfi(y, ar=order),
        np.arange(120) >= k,
        [0] * (order + 1) + [y.mean()],
    )
    first, css0 = least_squares(lambda v: errors(y - v[-1], v[0], v[1:-1])[:k], start)
    second, css1 = least_squares(
        lambda v: errors(y - np.where(after, v[-1], first[-1]), v[0], v[1:-1])[k:], start
    )
    regressors = literal_regressors(y, null, k, d1=second[0], jump=second[-1] - null.mean)
    expected = 120 * explained_and_rss(y, null, regressors)[0] / (css0 + css1)
    assert fs.joint_break_test(y, ar=order).details["sequence"][k - 18] == pytest.approx(
        expected, rel=1e-4
    )
    assert fs.joint_break_test(y, ar=order, at=k).statistic == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "parameters", [(ALL, ALL), (("memory",), ("level",)), (("level",), ("ar", "level"))]
)
def test_two_breaks_equal_their_literal_twin(y, parameters):
    y = y[30:90]
    null = fs.fit_arfi(y, ar=1)
    columns = [
        {k: literal_regressors(y, null, k, names) for k in range(9, 52)} for names in parameters
    ]
    values = {
        (a, b): 60 * np.divide(*explained_and_rss(y, null, columns[0][a] + columns[1][b]))
        for a in range(9, 43)
        for b in range(a + 9, 52)
    }
    result = fs.joint_break_test(y, statistic="lm", ar=1, breaks=2, parameters=parameters)
    assert result.break_positions == max(values, key=values.get)
    assert result.statistic == pytest.approx(max(values.values()))


def test_robust_lm_equals_its_literal_twin(y):
    after = np.arange(120) >= 60
    (d, before, later), css = least_squares(
        lambda v: errors(y - np.where(after, v[2], v[1]), v[0], []), [0, 3, 3]
    )
    e = errors(y - np.where(after, later, before), d, [])
    memory = sum(lag(e, j) / j for j in range(1, 120))
    rest = ols_residuals(e, memory, after * memory, errors(y**0, d, []), errors(1.0 * after, d, []))
    result = fs.joint_break_test(y, statistic="lm", ar=0, parameters="memory", at=60, robust=True)
    assert result.statistic == pytest.approx(120 * (1 - rest @ rest / css), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("statistic", ["lm", "lmw"])
@pytest.mark.parametrize("nobs", [200, 1000])
@pytest.mark.parametrize("d", [-0.4, 0, 0.4])
def test_size(statistic, nobs, d):
    def run(rng):
        return fs.joint_break_test(fs.simulate.arfima(rng, nobs, d), statistic=statistic, ar=0)

    assert 0.03 <= rejection_rate(run, 500) <= 0.09


@pytest.mark.parametrize(
    ("d", "level", "published"), [(0, 0, 0.064), (0, 0.5, 0.658), (0.4, 0, 0.534)]
)
def test_lm_matches_table_2_at_the_papers_critical_values(d, level, published):
    def run(rng):
        result = fs.joint_break_test(
            changing(rng, 200, [100], [0, d], [0, level]), statistic="lm", ar=0
        )
        critical = np.interp(
            result.details["d"], [-0.4, 0, 0.1, 0.2, 0.3, 0.4], [10.9, 11.8, 12.4, 13.5, 15.4, 18.0]
        )
        return replace(result, pvalue=float(result.statistic < critical), pvalue_bound=None)

    assert_rate(run, published, 400)


def test_lmw_is_the_more_powerful_against_a_change_in_memory():
    """As in Table 2. Its LMW cells are not matched: docs/simulations.md says by how much."""

    def rate(statistic):
        return rejection_rate(
            lambda rng: fs.joint_break_test(
                changing(rng, 200, [100], [0, 0.4]), statistic=statistic, ar=0
            ),
            200,
        )

    assert rate("lmw") > rate("lm") > 0.4


@pytest.mark.parametrize("statistic", ["lm", "lmw"])
def test_robust_tests_name_the_parameter_that_broke(statistic):
    def rate(parameters):
        def run(rng):
            y = changing(rng, 500, [250], [0, 0], [0, 1])
            return fs.joint_break_test(
                y, statistic=statistic, ar=0, parameters=parameters, robust=True
            )

        return rejection_rate(run, 60)

    assert rate("memory") < 0.15
    assert rate("level") > 0.95


def test_two_breaks_have_size_and_power():
    def rate(levels):
        return rejection_rate(
            lambda rng: fs.joint_break_test(
                changing(rng, 100, [33, 66], [0] * 3, levels),
                statistic="lm",
                ar=0,
                breaks=2,
                parameters="level",
            ),
            60,
        )

    assert rate([0, 0, 0]) < 0.12
    assert rate([0, 2, 0]) > 0.6


def test_breusch_godfrey_picks_the_order(rng):
    for ar in ([], [-0.6], [0.3, -0.5]):
        orders = [
            fs.joint_break_test(fs.simulate.arfima(rng, 500, 0.1, ar=ar)).settings["ar"]
            for _ in range(15)
        ]
        assert np.mean(np.equal(orders, len(ar))) > 0.7


def test_a_nonstationary_series_is_differenced_and_keeps_its_dates(rng):
    steps = changing(rng, 399, [199], [0, 0], [0, 3])
    y = pd.Series(np.cumsum(np.append(0, steps)), pd.date_range("1980", periods=400, freq="MS"))
    result, direct = (
        fs.joint_break_test(y, ar=0),
        fs.joint_break_test(steps, ar=0, difference=False),
    )
    assert "first difference" in result.notes[0]
    assert result.statistic == pytest.approx(direct.statistic, rel=1e-5)
    assert result.break_dates == (y.index[direct.break_positions[0]],)
    assert fs.find_joint_breaks(y, ar=0, max_breaks=1).dates == result.break_dates


@pytest.mark.slow
def test_the_bootstrap_is_seeded_and_mends_the_size_under_a_change_of_variance():
    def test(rng, **options):
        y = rng.standard_normal(100) * np.where(np.arange(100) < 80, 1, 4)
        return fs.joint_break_test(y, statistic="lm", ar=0, **options)

    assert rejection_rate(test, 100) > 0.3
    assert rejection_rate(lambda rng: test(rng, bootstrap=19), 100) < 0.12
    first, second = (test(np.random.default_rng(1), bootstrap=19, seed=3) for _ in range(2))
    assert first.critical_values == second.critical_values
    assert "variance is unstable" in test(np.random.default_rng(1)).notes[0]


def test_the_sequential_procedure_finds_dates_sources_and_regimes(rng):
    y = changing(rng, 3000, [1000, 2000], [-0.2, -0.2, 0.25], [5, 6, 6])
    found = fs.find_joint_breaks(y, ar=0, level=0.01)
    assert found.positions == pytest.approx([1000, 2000], abs=60)
    assert [one.sources for one in found.breaks] == [("level",), ("memory",)]
    assert [regime.d for regime in found.regimes] == pytest.approx([-0.2, -0.2, 0.25], abs=0.08)
    assert [regime.level for regime in found.regimes] == pytest.approx([5, 6, 6], abs=0.4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameters": "ar", "ar": 0}, "nothing to test"),
        ({"ar": 9}, "too short"),
        ({"breaks": 3}, "breaks"),
        ({"parameters": ["mean"]}, "level"),
    ],
)
def test_bad_options_name_their_cause(y, options, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.joint_break_test(y, **options)


def test_a_robust_test_at_a_searched_date_keeps_its_size():
    def run(rng):
        return fs.joint_break_test(
            rng.standard_normal(100), statistic="lm", ar=0, parameters="level", robust=True
        )

    assert rejection_rate(run, 60) < 0.12


def test_a_large_level_shift_is_not_differenced_away(rng):
    found = fs.find_joint_breaks(
        rng.standard_normal(200) + np.repeat([0, 6], 100), ar=0, level=0.01
    )
    assert (found.differenced, found.positions) == (False, (100,))


def test_a_regime_at_the_boundary_is_noted(rng):
    found = fs.find_joint_breaks(fs.simulate.persistence_change(rng, 400, 200), ar=0)
    assert any("Regime 1's d is at the boundary" in note for note in found.notes)
