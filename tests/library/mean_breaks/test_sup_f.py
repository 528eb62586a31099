from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat import simulate
from fracstat.mean_breaks.sup_f_null import SUP_F, largest_of
from tests.library.nulls.test_null_tables import assert_critical_values


def literal_variance(e):
    rho = e[1:] @ e[:-1] / (e[:-1] @ e[:-1])
    v = e[1:] - rho * e[:-1]
    n, a = len(v), v[1:] @ v[:-1] / (v[:-1] @ v[:-1])
    total, width = v @ v, 1.3221 * (4 * a**2 * n / (1 - a) ** 4) ** 0.2
    for j in range(1, n):
        z = 6 * np.pi * j / (5 * width)
        total += 6 * (np.sin(z) / z - np.cos(z)) / z**2 * (v[j:] @ v[:-j])
    return total / ((n - 1) * (1 - rho) ** 2)


def literal(x, k, h, robust):
    """Every partition, then the Wald statistic in matrix form."""
    n = len(x)
    rss, positions = min(
        (sum(len(part) * part.var() for part in np.split(x, at)), at)
        for at in combinations(range(h, n - h + 1), k)
        if all(b - a >= h for a, b in pairwise(at))
    )
    parts, contrasts = np.split(x, positions), np.diff(np.eye(k + 1), axis=0)
    variances = [(literal_variance(p - p.mean()) if robust else rss / n) / len(p) for p in parts]
    shifts = contrasts @ [p.mean() for p in parts]
    wald = shifts @ np.linalg.solve(contrasts @ np.diag(variances) @ contrasts.T, shifts)
    return (n - k - 1) / (k * n) * wald, positions


@pytest.mark.parametrize("robust", [False, True])
def test_against_the_literal_twin(rng, robust):
    x = rng.standard_normal(47) + simulate.level_breaks(47, [20], [2])
    y, twins = 7 - 1e5 * x, [literal(x, k, 7, robust) for k in (1, 2, 3)]
    for k, (value, positions) in enumerate(twins, 1):
        result = fs.sup_f_test(y, breaks=k, robust=robust)
        assert (result.statistic, result.break_positions) == (pytest.approx(value), positions)
    udmax = fs.sup_f_test(y, breaks="udmax", max_breaks=3, robust=robust)
    assert (udmax.statistic, udmax.break_positions) == (pytest.approx(max(twins)[0]), max(twins)[1])
    further = max(literal(part, 1, 7, robust)[0] for part in np.split(x, twins[0][1]))
    assert fs.sup_f_test(y, given=1, robust=robust).statistic == pytest.approx(further)


@pytest.mark.parametrize(
    ("name", "robust", "against_none", "sequential"),
    [
        ("realint", False, (89.245, 83.230, 57.059, 42.407, 33.019), (52.204, 7.414, 0.045, 0)),
        ("realint", True, (57.906, 43.014, 33.323, 24.771, 18.326), (33.927, 14.725, 0.033, 0)),
        ("nile", True, (28.061, 25.226, 17.021, 18.606, 15.615), (10.255, 7.973, 10.255, 2.160)),
    ],
)
def test_mbreaks_values(reference, name, robust, against_none, sequential):
    file = {"realint": "series/realint.csv", "nile": "files/nile_minima_years.csv"}[name]
    y = pd.read_csv(reference / file)["value"].to_numpy()
    ours = fs.sup_f_test(y, breaks="udmax", robust=robust).details["sup_f"]
    assert ours == pytest.approx(against_none, abs=1e-3)
    ours = [fs.sup_f_test(y, given=given, robust=robust).statistic for given in range(1, 5)]
    assert ours == pytest.approx(sequential, abs=1e-3)


def test_the_real_interest_rates_dates(real):
    result = fs.sup_f_test(real("realint"), given=2)
    assert result.break_positions == (24, 47, 79)
    assert result.details["added_positions"] == (24,)
    assert result.break_dates == tuple(real("realint").index[[23, 46, 78]])


def test_bai_and_perrons_critical_values():
    published = zip((8.58, 7.22, 5.96, 4.99, 3.91), (12.29, 9.36, 7.60, 6.19, 4.91), strict=True)
    for k, values in enumerate(published, 1):
        null = SUP_F.null(f"sup_f {k}", 0, 1000)
        assert_critical_values(null, values, 10_000, levels=(0.05, 0.01), rounding=0.005)
    assert_critical_values(SUP_F.null("udmax 5", 0, 1000), (7.46, 8.88, 12.37), 10_000)
    single = SUP_F.null("sup_f 1", 0, 1000)
    for count, value in enumerate((10.13, 11.14, 11.83, 12.25), 2):
        outcome = largest_of(count, single, value)
        error = count * np.sqrt(0.05 / count * (1 / 10_000 + 1 / single.draws))
        assert outcome["pvalue"] == pytest.approx(0.05, abs=3.5 * error)
        own = largest_of(count, single, outcome["critical_values"][0.05])
        assert own["pvalue"] == pytest.approx(0.05)


@pytest.mark.parametrize("options", [{}, {"breaks": "udmax", "robust": False}, {"given": 1}])
def test_size_and_power(rng, options):
    def rate(extra, count):
        mean = simulate.level_breaks(500, [170, 340], [2 * options.get("given", 0), extra])
        series = (rng.standard_normal(500) + mean for _ in range(count))
        return np.mean([fs.sup_f_test(y, **options).rejects() for y in series])

    assert 0.02 <= rate(0, 500) <= 0.09
    assert rate(0.6, 50) > 0.9


def test_notes(rng):
    y = rng.standard_normal(400) + simulate.level_breaks(400, [200], [2])
    assert not fs.sup_f_test(y).notes
    assert "as short as 15" in fs.sup_f_test(y[150:250]).notes[-1]
    notes = " ".join(fs.sup_f_test(np.cumsum(y), robust=False).notes)
    assert "robust=True" in notes
    assert "mean_break_test" in notes
    steps = y[:100] + simulate.level_breaks(100, [20, 40, 60, 80], [9] * 4)
    full = fs.sup_f_test(steps, given=4)
    assert (full.statistic, full.rejects(), full.break_positions) == (0, False, (20, 40, 60, 80))
    assert (full.pvalue_bound, full.pvalue) == (">", 0.999)
    assert "no power" in fs.sup_f_test(np.arange(400) + y).notes[0]
    assert "No regime" in full.notes[0]
    assert "Only 2 breaks" in fs.sup_f_test(y[:50], breaks="udmax", trim=0.3).notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": 0}, "breaks"),
        ({"breaks": "wdmax"}, "udmax"),
        ({"breaks": 6}, "do not fit"),
        ({"given": 5}, "do not fit"),
        ({"given": -1}, "given"),
        ({"given": 1, "breaks": "udmax"}, "one more"),
        ({"given": 1, "breaks": 3}, "one more"),
        ({"trim": 0.02}, "raise it"),
        ({"robust": "no"}, "robust"),
    ],
)
def test_bad_options(rng, options, message):
    with pytest.raises(fs.InputError, match=message):
        fs.sup_f_test(rng.standard_normal(100), **options)


def test_a_constant_regime_has_no_variance_of_its_own(rng):
    y = np.append(np.zeros(50), 9 + rng.standard_normal(50))
    with pytest.raises(fs.InputError, match="robust=False"):
        fs.sup_f_test(y)
    assert fs.sup_f_test(y, robust=False).break_positions == (50,)
