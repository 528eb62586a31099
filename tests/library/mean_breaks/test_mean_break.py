import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat import simulate
from fracstat.mean_breaks.shift_statistics import STATISTICS, shift_path
from fracstat.mean_breaks.under_memory_null import MEAN_BREAK
from tests.library.nulls.test_null_tables import assert_critical_values


def literal(x, statistic, k, width):
    n, shift = len(x), x[:k].mean() - x[k:].mean()
    e = np.concatenate([x[:k] - x[:k].mean(), x[k:] - x[k:].mean()])
    if statistic == "self_normalised":
        return n**1.5 * abs(shift) / np.sqrt(np.sum(np.cumsum(e) ** 2))
    omega = (e @ e + 2 * sum((1 - j / width) * e[j:] @ e[:-j] for j in range(1, width))) / n
    return k * (n - k) / n * shift**2 / omega


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("width", [1, 9, 40, 96])
def test_the_path_against_its_literal_twin(rng, statistic, width):
    x = simulate.arfima(rng, 97, 0.3)
    expected = [literal(x, statistic, k, width) for k in range(2, 96)]
    assert shift_path(x, statistic, 2, 95, width) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("size", [1, 1e8])
def test_the_result_in_any_units_and_for_any_shift(rng, statistic, size):
    x = rng.standard_normal(200) + simulate.level_breaks(200, [80], [size])
    y = pd.Series(5 - 1e-3 * x, pd.date_range("2000-01-01", periods=200, freq="MS"))
    result = fs.mean_break_test(y, statistic=statistic)
    expected = max(literal(x, statistic, k, 20) for k in range(30, 171))
    assert result.statistic == pytest.approx(expected, rel=1e-6)
    fit = fs.find_breaks(y).fits[1]
    assert (result.break_positions, result.break_dates) == (fit.positions, fit.dates)
    assert result.details["means"] == pytest.approx(fit.means)


def test_memochanges_values(reference, real):
    nile = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"].to_numpy()[:660]
    inflation = 1200 * np.log(real("cpiaucsl_2020")["1969-12":"2019-12"]).diff().dropna()
    for y, normalised, fixed_b in (
        (nile, 24.40689, 8.83152),
        (inflation, 32.08004, 47.02329),
        (real("realint").iloc[:100], 23.84242, 26.04883),
    ):
        result = fs.mean_break_test(y, statistic="self_normalised")
        assert result.statistic == pytest.approx(normalised, abs=1e-5)
        # memochange's Bartlett weights reach one lag further.
        path = shift_path(
            np.asarray(y, float), "fixed_b", *fs.find_breaks(y).window, len(y) // 10 + 1
        )
        assert path.max() == pytest.approx(fixed_b, abs=1e-5)
    assert fs.mean_break_test(nile).statistic == pytest.approx(8.8632, abs=1e-4)


@pytest.mark.parametrize(
    ("d", "normalised", "fixed_b"),
    [
        (0.0, (28.71, 33.42, 43.32), (11.96, 15.39, 23.84)),
        (0.2, (34.83, 40.43, 53.82), (18.51, 24.59, 39.88)),
        (0.4, (40.58, 48.17, 65.38), (29.19, 39.10, 62.63)),
    ],
)
def test_published_critical_values(d, normalised, fixed_b):
    assert_critical_values(MEAN_BREAK.null("self_normalised", d, 1000), normalised, 10_000)
    assert_critical_values(MEAN_BREAK.null("fixed_b", d, 1000), fixed_b, 10_000)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_size_and_power(rng, statistic):
    def rate(d, shift, count):
        step = simulate.level_breaks(500, [250], [shift])
        series = (simulate.arfima(rng, 500, d, kind="I") + step for _ in range(count))
        return np.mean([fs.mean_break_test(y, statistic=statistic).rejects() for y in series])

    assert 0.02 <= rate(0, 0, 500) <= 0.09
    assert 0.02 <= rate(0.35, 0, 500) <= 0.09
    assert rate(0, 1, 50) > 0.8


def test_other_settings_get_their_own_null(rng):
    y = rng.standard_normal(60)
    usual, wide = fs.mean_break_test(y, d=0), fs.mean_break_test(y, d=0, b=0.5)
    assert wide.statistic == pytest.approx(max(literal(y, "fixed_b", k, 30) for k in range(9, 52)))
    assert wide.critical_values[0.05] > 2 * usual.critical_values[0.05]


def test_memory_outside_the_range_is_noted(rng):
    e = rng.standard_normal(500)
    assert not fs.mean_break_test(e).notes
    walk = fs.mean_break_test(np.cumsum(e))
    assert walk.settings["d"] == 0.49
    assert "needs d < 0.5" in walk.notes[0]
    assert "overdifferenced" in fs.mean_break_test(np.diff(e)).notes[0]


@pytest.mark.parametrize(
    "options",
    [{"d": 0.5}, {"statistic": "cusum"}, {"b": 0.001}, {"b": 1}, {"trim": 0.5}, {"bandwidth": 1}],
)
def test_bad_options(rng, options):
    with pytest.raises(fs.InputError, match=f"^{next(iter(options))}"):
        fs.mean_break_test(rng.standard_normal(100), **options)


def test_a_bare_step_is_refused():
    with pytest.raises(fs.InputError, match="constant between"):
        fs.mean_break_test(np.repeat([0.0, 1.0], 50))
