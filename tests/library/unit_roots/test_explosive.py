import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF

import fracstat as fs
from benchmarks.explosive import bubble
from fracstat.series.sample import as_sample
from fracstat.unit_roots.explosive import quick_explosive_test
from fracstat.unit_roots.explosive_null import fit_walk
from tests.support.statistics import rejection_rate
from tests.support.steps import dated


def literal_ratio(y, lags):
    steps = np.diff(y)
    past = [steps[lags - j : len(steps) - j] for j in range(1, lags + 1)]
    design = np.column_stack([y[lags:-1], np.ones(len(steps) - lags), *past])
    slopes, rss, *_ = np.linalg.lstsq(design, steps[lags:])
    variance = rss[0] / (len(design) - design.shape[1])
    return slopes[0] / np.sqrt(variance * np.linalg.inv(design.T @ design)[0, 0])


@pytest.mark.parametrize("lags", [0, 1, 3])
@pytest.mark.parametrize("statistic", ["gsadf", "sadf"])
def test_each_ratio_is_the_largest_of_one_regression_for_each_window(rng, statistic, lags):
    y = bubble(rng, 50, 1.05, 0.5, 0.8)
    result = fs.explosive_test(y, statistic=statistic, lags=lags, min_window=12)
    ends = range(13 + lags, 51)
    starts = {end: range(end - 12 - lags if statistic == "gsadf" else 1) for end in ends}
    expected = [max(literal_ratio(y[s:end], lags) for s in starts[end]) for end in ends]
    assert list(result.details["positions"]) == list(ends)
    assert result.details["sequence"] == pytest.approx(expected)
    assert result.statistic == pytest.approx(max(expected))


@pytest.mark.parametrize("lags", [0, 2])
def test_the_only_window_gives_archs_adf(nile, lags):
    result = fs.explosive_test(nile, lags=lags, min_window=len(nile) - 1 - lags, bootstrap=19)
    assert result.statistic == pytest.approx(ADF(nile, lags=lags).stat)


def test_the_price_dividend_ratio_of_the_sp500(reference):
    sheet = pd.read_excel(
        reference / "forms" / "real_shiller.xls", "Data", header=None, skiprows=8, nrows=1680
    )
    y = dated((sheet[1] / sheet[2]).to_numpy(float), "1871")
    gsadf, sadf = (
        fs.explosive_test(y, statistic=name, min_window=90, bootstrap=19)
        for name in ("gsadf", "sadf")
    )
    assert (gsadf.statistic, sadf.statistic) == pytest.approx((4.1603, 3.4619), abs=5e-5)
    assert gsadf.details["peak"] == pd.Timestamp("1998-04")


def test_the_p_value_and_the_episodes_come_from_the_same_draws(rng):
    y = bubble(rng, 80, 1.06, 0.5, 0.8)
    result = fs.explosive_test(y, bootstrap=19, seed=3)
    walks = fit_walk(as_sample(y).values).draws(np.random.default_rng(3), 19)
    draws = np.array([fs.explosive_test(x, bootstrap=19).details["sequence"] for x in walks])
    assert result.pvalue == (1 + np.sum(draws.max(axis=1) >= result.statistic)) / 20
    assert result.details["critical_sequence"] == pytest.approx(draws.max(axis=0))
    above = set(result.details["positions"][result.details["sequence"] > draws.max(axis=0)])
    assert result.details["episodes"]
    for first, last in result.details["episodes"]:
        assert above & set(range(first - 1, last + 2)) == set(range(first, last + 1))
        assert last - first + 1 >= np.log(80)


NULLS = {
    "plain": lambda rng: rng.standard_normal(100),
    "drift": lambda rng: 1 + rng.standard_normal(100),
    "autocorrelated": lambda rng: fs.simulate.arfima(rng, 100, ar=[0.5]),
    "volatility triples": lambda rng: rng.standard_normal(100) * np.repeat([1, 3], [70, 30]),
}


@pytest.mark.slow
@pytest.mark.parametrize("steps", NULLS)
def test_size(steps):
    def run(rng):
        return fs.explosive_test(NULLS[steps](rng).cumsum(), seed=int(rng.integers(1000)))

    assert rejection_rate(run, 200) <= 0.10


def test_the_papers_null_holds_only_under_a_constant_variance(rng):
    critical = fs.explosive_test(rng.standard_normal(100).cumsum(), bootstrap=0).critical_values
    plain, volatile = (
        np.mean(
            [
                fs.explosive_test(NULLS[steps](rng).cumsum(), bootstrap=19).statistic
                > critical[0.05]
                for _ in range(400)
            ]
        )
        for steps in ("plain", "volatility triples")
    )
    assert 0.02 < plain < 0.08 and volatile > 0.2


def test_a_bubble_is_found_and_dated(rng):
    results = [fs.explosive_test(bubble(rng, 200, 1.04, 0.4, 0.6)) for _ in range(20)]
    dated_rightly = [
        any(80 < first < 115 and 118 <= last <= 122 for first, last in r.details["episodes"])
        for r in results
    ]
    assert np.mean([result.rejects() for result in results]) >= 0.8
    assert np.mean(dated_rightly) >= 0.8


def test_a_flat_stretch_has_no_ratio_and_the_units_do_not_matter(rng):
    y = np.append(np.zeros(40), rng.standard_normal(80).cumsum())
    result, rescaled = fs.explosive_test(y), fs.explosive_test(1e9 + 1e6 * y)
    assert result.details["positions"][0] > 40
    assert rescaled.statistic == pytest.approx(result.statistic)
    assert rescaled.pvalue == result.pvalue


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"statistic": "adf"}, "gsadf"),
        ({"min_window": 3}, "min_window must be from 4 to 99"),
        ({"lags": 60}, "at most 47 lags"),
        ({"bootstrap": 5}, "raise bootstrap"),
    ],
)
def test_a_bad_option_is_named(nile, options, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.explosive_test(nile, **options)


def test_the_quick_test_is_the_test_of_evenly_spaced_values_with_the_whole_samples_dates(rng):
    y = dated(bubble(rng, 590, 1.02, 0.7, 1), "1970")
    quick, exact = quick_explosive_test(as_sample(y)), fs.explosive_test(y.iloc[1::3])
    assert (quick.statistic, quick.pvalue) == pytest.approx((exact.statistic, exact.pvalue))
    assert quick.details["episodes"] == exact.details["episodes"] != ()
    assert "one value in 3, 197 in all" in quick.notes[-1]


def test_the_quick_test_stops_early_only_where_the_full_one_does_not_reject(rng):
    walks = rng.standard_normal((40, 60)).cumsum(axis=1)
    pairs = [(quick_explosive_test(as_sample(y)), fs.explosive_test(y)) for y in walks]
    assert [quick.rejects() for quick, _ in pairs] == [full.rejects() for _, full in pairs]
    assert np.median([quick.details["draws"] for quick, _ in pairs]) < 60
