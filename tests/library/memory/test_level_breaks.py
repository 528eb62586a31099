import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from tests.support.statistics import assert_rate, literal_periodogram, ols_residuals


def t_values(y, counts, **options):
    return [round(fs.memory_test(y, breaks=k, **options).statistic, 2) for k in counts]


def days(fit):
    return [str(date.date()) for date in fit.dates]


@pytest.mark.parametrize("d0", [-0.3, 0, 0.4])
def test_equals_its_literal_twin(rng, d0):
    y, m = fs.simulate.arfima(rng, 211, 0.2), 30
    t = np.arange(211)
    frequencies, ordinates = literal_periodogram(
        ols_residuals(y, t >= 0, t >= 60, 1.0 * (t >= 150)), m
    )
    nu = np.log(np.arange(1, m + 1)) - np.log(np.arange(1, m + 1)).mean()
    terms = frequencies ** (2 * d0) * ordinates
    expected = -(nu @ terms / np.sqrt(m)) / terms.mean()
    result = fs.memory_test(y, d0, at=[60, 150], bandwidth=m)
    assert result.statistic == pytest.approx(expected)
    assert result.details["lm"] == pytest.approx(expected**2)


def test_bitcoin(real):
    y = np.log(real("btc_usd")[:"2019"]).diff().dropna()
    assert len(y) == 1931
    assert t_values(y, range(4), bandwidth=43) == [1.19, 0.80, -0.30, -0.43]
    assert t_values(y, range(4), bandwidth=93) == [2.02, 1.54, 0.33, 0.10]
    assert t_values(y, range(4)) == [1.62, 1.17, 0.13, -0.16]
    assert fs.memory_test(y, max_breaks=3).settings["bandwidth"] == 510
    search = fs.find_breaks(y, max_breaks=3)
    assert search.select("bic").n_breaks == 0
    assert days(search.select("hqic")) == ["2017-03-24", "2017-12-16"]


def test_inflation(real):
    y = 1200 * np.log(real("cpiaucsl_2020")["1970":"2019"]).diff().dropna()
    assert len(y) == 599
    assert t_values(y, range(6), bandwidth=24) == [6.59, 2.80, 1.56, 0.50, 0.15, 0.25]
    assert t_values(y, range(6)) == [7.66, 4.46, 2.99, 2.05, 1.62, 1.77]
    bandwidths = [fs.memory_test(y, breaks=k).settings["bandwidth"] for k in range(6)]
    assert bandwidths == [28, 41, 45, 47, 48, 48]
    search = fs.find_breaks(y)
    assert search.select("bic").n_breaks == 3
    assert days(search.select("hqic")) == ["1977-08-01", "1982-07-01", "1991-01-01", "2008-07-01"]


def test_vix(real):
    y = real("vix")["2000":"2019"]
    options = {"bandwidth": 70, "spacing": 0.05}
    assert len(y) == 5031
    assert t_values(y, range(6), **options) == [13.39, 11.35, 10.46, 8.24, 5.63, 3.38]
    assert t_values(y, range(6), d0=0.4, **options) == [4.34, 3.49, 1.94, 0.70, 0.25, -0.53]
    search = fs.find_breaks(y, max_breaks=10, spacing=0.05)
    assert search.select("hqic").n_breaks == search.select("bic").n_breaks == 10


def test_gdp_breaks(real):
    y = np.log(real("gdpc1_2020")).diff().dropna()
    assert days(fs.find_breaks(y).fits[3]) == ["1973-04-01", "1982-10-01", "2000-04-01"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "breaks", "published"), [(0, 0, 0.027), (0, 1, 0.022), (0.15, 0, 0.526), (0.15, 1, 0.219)]
)
def test_size_and_power_match_tables_s1_and_s13(d, breaks, published):
    def run(rng):
        y = fs.simulate.arfima(rng, 512, d, kind="I")
        return fs.memory_test(y, breaks=breaks, max_breaks=1, bandwidth=57)

    assert_rate(run, published, 3000)


def test_one_sided_pvalues_and_critical_values(rng):
    y = fs.simulate.arfima(rng, 300, 0.2)
    both, up, down = (fs.memory_test(y, alternative=a) for a in ("two-sided", "greater", "less"))
    assert up.pvalue + down.pvalue == pytest.approx(1)
    assert both.pvalue == pytest.approx(2 * min(up.pvalue, down.pvalue))
    critical = [result.critical_values[0.05] for result in (both, up, down)]
    assert critical == pytest.approx([1.960, 1.645, -1.645], abs=1e-3)


@pytest.mark.parametrize(
    "at", ["1994-06", "1994Q2", pd.Timestamp("1994-06-01"), 54, [np.int64(54)]]
)
def test_a_known_date_is_the_last_of_the_old_regime(rng, at):
    y = pd.Series(rng.standard_normal(120), pd.date_range("1990", periods=120, freq="MS"))
    result = fs.memory_test(y, at=at)
    assert result.break_positions == (54,)
    assert result.break_dates == (pd.Timestamp("1994-06-01"),)


def test_automatic_bandwidth_stays_below_the_nyquist_frequency():
    y = np.tile([1.0, 0, -1, 0], 10) + np.linspace(0, 0.01, 40)
    assert fs.memory_test(y, breaks=0).settings["bandwidth"] == 19


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"d0": 0.5}, "d0"),
        ({"bandwidth": 50}, "bandwidth"),
        ({"bandwidth": 0.65}, "bandwidth"),
        ({"breaks": "aic"}, "hqic"),
        ({"breaks": 9}, "do not fit"),
        ({"at": 100}, "inside the sample"),
        ({"at": [40, 40]}, "distinct"),
        ({"at": 0.5}, "whole positions"),
        ({"at": "1990"}, "has none"),
        ({"alternative": "up"}, "alternative"),
        ({"trim": 0.5}, "trim"),
    ],
)
def test_bad_options_name_their_cause(rng, options, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.memory_test(rng.standard_normal(100), **options)
