import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.persistence.modification import j_statistics
from fracstat.persistence.nulls import modification_constants
from fracstat.persistence.sequences import DIRECTIONS, FUNCTIONALS, sequences, summarise
from tests.support.statistics import assert_rate, detrended, rejection_rate

ORDER = ("to_i1", "to_i0", "either")
# b of the mean functional at 10%, 5% and 1%, as memochange 1.1.2 tabulates it.
PUBLISHED_B = {
    "c": ((0.239, 0.293, 0.389), (0.237, 0.290, 0.392), (0.290, 0.336, 0.431)),
    "ct": ((0.511, 0.595, 0.773), (0.497, 0.577, 0.714), (0.579, 0.658, 0.812)),
}


def modified(y, **options):
    return fs.persistence_test(y, statistic="modified_ratio", **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("functional", FUNCTIONALS)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_equals_its_literal_twin(rng, direction, functional, trend):
    y, t = fs.simulate.persistence_change(rng, 90, 45, signal_sd=0.5), np.arange(90)
    options = {"direction": direction, "functional": functional, "trend": trend}
    rest = y - np.polynomial.Polynomial.fit(t, y, 9)(t)
    j = 80 / 90 * (np.sum(detrended(y, trend) ** 2) / np.sum(rest**2) - 1)
    plain = fs.persistence_test(y, statistic="ratio", **options)
    result = modified(y, **options)
    assert (result.details["j"], result.details["unmodified"]) == pytest.approx(
        (j, plain.statistic)
    )
    assert result.statistic == pytest.approx(plain.statistic * np.exp(-result.details["b"] * j))
    assert result.critical_values[0.05] == pytest.approx(plain.critical_values[0.05])
    assert result.null == "I(0) throughout or I(1) throughout"
    for level, critical, b in zip(*modification_constants(**options, trim=0.2), strict=True):
        assert result.rejects(level) == (plain.statistic * np.exp(-b * j) > critical)
    for level, critical in result.critical_values.items():
        assert result.rejects(level) == (result.statistic > critical)


def test_real_series_match_memochange(reference, real):
    nile = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"][:660]
    inflation = np.log(real("cpiaucsl_2020")["1969-12":"2019-12"]).diff().dropna()
    for y, j, expected in (
        (nile, 0.4052, (1.364, 1.041, 1.340)),
        (inflation, 0.5108, (0.212, 26.278, 25.668)),
        (real("realint")[:100], 1.2737, (50.675, 0.964, 47.974)),
    ):
        for direction, value, (_, b, _) in zip(ORDER, expected, PUBLISHED_B["c"], strict=True):
            result = modified(y, direction=direction)
            assert result.details["j"] == pytest.approx(j, abs=5e-5)
            # With their b in place of ours, which the next test compares.
            theirs = result.statistic * np.exp((result.details["b"] - b) * result.details["j"])
            assert theirs == pytest.approx(value, abs=5e-4)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_our_b_and_the_published_one_reject_random_walks_at_the_level(rng, trend):
    walks = np.cumsum(rng.standard_normal((3000, 500)), axis=1)
    ratios = summarise(sequences(walks, ["ratio"], (100, 400), trend, 0)["ratio"], "mean")
    j = j_statistics(walks, trend)
    for direction, published in zip(ORDER, PUBLISHED_B[trend], strict=True):
        levels, critical, ours = modification_constants(direction, "mean", trend, 0.2)
        for level, theirs in zip((0.1, 0.05, 0.01), published, strict=True):
            i, error = levels.index(level), np.sqrt(level * (1 - level) * (1 / 3000 + 1 / 10_000))
            # Reversing time gives both directions one b. The published "ct" ones differ, and the
            # lower, to I(0), rejects 5.8% of 30,000 walks at 5%: a known mismatch.
            mismatch = (trend, direction) == ("ct", "to_i0")
            for b in (ours[i],) if mismatch else (ours[i], theirs):
                rate = np.mean(ratios[direction] * np.exp(-b * j) > critical[i])
                assert abs(rate - level) < 3.5 * error


def test_size_under_both_nulls_and_power():
    assert_rate(lambda rng: modified(rng.standard_normal(500)), 0.05, 500)
    assert_rate(
        lambda rng: modified(np.cumsum(rng.standard_normal(200)), direction="to_i1"), 0.056, 500
    )
    change = fs.simulate.persistence_change
    assert rejection_rate(lambda rng: modified(change(rng, 200, 100)), 200) > 0.7


def test_any_trimming_has_a_pvalue():
    assert_rate(lambda rng: modified(np.cumsum(rng.standard_normal(300)), trim=0.33), 0.05, 500)


def test_a_smooth_series_has_a_huge_j_and_is_not_rejected():
    result = modified(np.linspace(0, 1, 100) ** 4)
    assert (result.statistic, result.pvalue_bound) == (0, ">")
    assert np.isfinite(list(result.critical_values.values())).all()


@pytest.mark.parametrize(
    "option",
    [
        {"at": 50},
        {"broken": True},
        {"break_at": 30},
        {"lags": 2},
        {"bootstrap": 9},
        {"trend": "ctt"},
    ],
)
def test_options_that_do_not_apply_are_refused(rng, option):
    with pytest.raises(fs.InputError, match=f"takes no {next(iter(option))}"):
        modified(rng.standard_normal(100), **option)
