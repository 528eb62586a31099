"""Section 8 of Dolado, Rachinger and Velasco: did the dynamics break, or the level?"""

import numpy as np
import pytest
from scipy import optimize, stats

import fracstat as fs
from fracstat.battery.change import joint_cases
from fracstat.battery.interface import Context
from fracstat.joint.model import Model
from fracstat.joint.sources import component_tests
from fracstat.numerics.filters import ar_filter, difference
from fracstat.series.sample import as_sample
from fracstat.settings import Settings
from tests.library.joint.test_joint_breaks import changing, errors
from tests.support.statistics import lag, literal_fracdiff, ols_residuals


@pytest.mark.parametrize("component", ["dynamics", "level"])
def test_the_robust_lmw_equals_its_literal_twin(rng, component):
    y = changing(rng, 160, [80], [-0.1, 0.15], [0, 0.5], [[-0.4], [-0.1]])
    after = np.arange(160) >= 80

    def filtered(w, v):
        return np.where(after, errors(w, v[3], v[4:5]), errors(w, v[0], v[1:2]))

    def centred(v):
        return y - np.where(after, v[5], v[2])

    def fit(ties):
        def residuals(free):
            return filtered(centred(free[ties]), free[ties])

        tight = {"xtol": 1e-13, "ftol": 1e-13, "gtol": 1e-13}
        # The sum of squares has a second minimum in d, so the search starts on both sides.
        is_d = np.isin(range(max(ties) + 1), [ties[0], ties[3]])
        bound, fits = np.where(is_d, 0.49, np.inf), []
        for d, ar in ((0.1, -0.1), (-0.45, 0.6)):
            start = np.full(len(is_d), -0.1)
            start[[ties[3], ties[4]]] = d, ar
            fits.append(optimize.least_squares(residuals, start, bounds=(-bound, bound), **tight))
        free = min(fits, key=lambda one: one.cost).x
        return free[ties], residuals(free)

    # d, α and μ of each regime, as positions among the free parameters.
    null, e = fit([0, 1, 2, 0, 1, 3] if component == "dynamics" else [0, 1, 2, 3, 4, 2])
    full, unrestricted = fit([0, 1, 2, 3, 4, 5])
    w, moved = centred(null), np.array([*null[:3], full[3], null[4], full[5]])
    if component == "dynamics":
        memory, u = sum(lag(e, j) / j for j in range(1, 160)), literal_fracdiff(w, null[0])
        controls = [memory, lag(u, 1), filtered(1.0 * after, null), filtered(1.0 * ~after, null)]
        tested = [
            (e - filtered(w, moved)) / (full[3] - null[3]),
            after * lag(literal_fracdiff(centred(moved), full[3]), 1),
        ]
    else:
        controls = [filtered(y**0, null)]
        for inside, (d, ar) in ((~after, null[:2]), (after, null[3:5])):
            own = errors(w, d, [ar])
            controls += [inside * sum(lag(own, j) / j for j in range(1, 160))]
            controls += [inside * lag(literal_fracdiff(w, d), 1)]
        tested = [filtered(1.0 * after, moved)]
    rss = [np.sum(ols_residuals(e, *columns) ** 2) for columns in (controls, controls + tested)]
    expected = (rss[0] - rss[1]) / np.mean(unrestricted**2)

    result = component_tests(as_sample(y), 80, 1)[component]
    assert result.statistic == pytest.approx(expected, rel=1e-3)
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, len(tested)))


def test_the_level_scores_are_the_filtered_regimes(rng):
    model = Model((20, 45), np.array([[0.3, 0.5, 1], [-0.2, -0.4, 2], [0.1, 0.2, 0]]))
    scores, regimes = model.scores(rng.standard_normal(60)), np.repeat([0, 1, 2], [20, 25, 15])
    for i in range(3):
        step = 1.0 * (regimes == i)
        filtered = [ar_filter(difference(step, row[0]), row[1:-1]) for row in model.table]
        assert scores[:, i, -1] == pytest.approx(np.choose(regimes, filtered), abs=1e-12)


@pytest.mark.parametrize(
    ("d", "levels", "broke", "held"),
    [([0, 0], [0, 1.5], "level", "dynamics"), ([-0.3, 0.2], [0, 0], "dynamics", "level")],
)
def test_the_component_that_broke_is_named(rng, d, levels, broke, held):
    draws = [
        component_tests(as_sample(changing(rng, 400, [200], d, levels)), 200, 0) for _ in range(25)
    ]
    assert np.mean([tests[broke].rejects(0.05) for tests in draws]) > 0.9
    assert np.mean([tests[held].rejects(0.05) for tests in draws]) <= 0.2


def test_the_sequential_procedure_names_components(rng):
    y = changing(rng, 3000, [1000, 2000], [-0.2, -0.2, 0.25], [5, 6, 6])
    found = fs.find_joint_breaks(y, ar=0, level=0.01).breaks
    assert [one.components for one in found] == [("level",), ("dynamics",)]
    assert found[0].component_pvalues["level"] < 0.01 < found[0].component_pvalues["dynamics"]
    assert len(set(found)) == 2


def test_the_battery_adds_both_rows_after_a_rejection(rng):
    y = as_sample(changing(rng, 300, [150], [0, 0], [0, 1.5], [[-0.6], [-0.6]]))
    rows = [case() for case in joint_cases(Context(y, Settings(), fs.find_breaks(y)))]
    assert [(row.settings["statistic"], row.null) for row in rows] == [
        ("lm", "no break in memory or ar or level"),
        ("lmw", "no break in memory or ar or level"),
        ("lm", "no break in memory"),
        ("lm", "no break in ar"),
        ("lm", "no break in level"),
        ("lmw", "no break in memory or ar"),
        ("lmw", "no break in level"),
    ]
    (first,) = fs.find_joint_breaks(y, max_breaks=1).breaks
    assert list(first.component_pvalues.values()) == [row.pvalue for row in rows[-2:]]


def test_the_variance_note_serves_both_kinds_of_user(rng):
    y = rng.standard_normal(200) * np.repeat([1, 5], 100)
    (note,) = (note for note in fs.joint_break_test(y, ar=0).notes if "variance" in note)
    assert "headline test joint_break" in note
    assert "bootstrap= to joint_break_test" in note
