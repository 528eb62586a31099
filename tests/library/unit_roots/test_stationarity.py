import numpy as np
import pytest
from arch import unitroot
from arch.utility.exceptions import InfeasibleTestException

import fracstat as fs
from tests.support.statistics import assert_rate, detrended, literal_long_run_variance


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_equals_its_literal_twin(rng, trend):
    y = fs.simulate.arfima(rng, 120, ar=[0.4]) + fs.simulate.level_breaks(120, [50], [1])
    fits = {k: np.append(detrended(y[:k], trend), detrended(y[k:], trend)) for k in range(18, 103)}
    position = min(fits, key=lambda k: fits[k] @ fits[k])
    e = fits[position]
    result = fs.stationarity_test(y, trend=trend, lags=3)
    assert result.break_positions == (position,)
    assert result.statistic == pytest.approx(
        np.sum(np.cumsum(e) ** 2) / 120**2 / literal_long_run_variance(e, 3)
    )


@pytest.mark.parametrize(
    ("d", "at", "lags", "published"),
    [(0, 256, "auto", 0.047), (0, None, "auto", 0.045), (0.15, 256, 5, 0.313)],
)
def test_size_and_power_match_tables_s1_and_s13(d, at, lags, published):
    assert_rate(
        lambda rng: fs.stationarity_test(
            fs.simulate.arfima(rng, 512, d, kind="I"), at=at, lags=lags
        ),
        published,
        1500,
    )


def test_several_breaks_get_a_null_of_their_own():
    assert_rate(
        lambda rng: fs.stationarity_test(rng.standard_normal(500), at=[100, 350], lags=0),
        0.05,
        1000,
    )


@pytest.mark.parametrize(
    ("name", "test"),
    [("adf", unitroot.ADF), ("pp", unitroot.PhillipsPerron), ("kpss", unitroot.KPSS)],
)
def test_classical_tests_are_those_of_arch(nile, name, test):
    theirs, ours = test(nile), fs.unit_root_test(nile, statistic=name)
    assert (ours.statistic, ours.settings["lags"]) == (pytest.approx(theirs.stat), theirs.lags)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_never_refuses_a_negative_ma_term(rng, trend):
    refused_by_arch = 0
    for theta in np.repeat([-0.45, -0.5, -0.6, -0.8, -0.95], 100):
        y = fs.simulate.arfima(rng, 250, ma=[theta])
        result = fs.unit_root_test(y, statistic="kpss", trend=trend)
        assert result.statistic > 0 and 0 <= result.settings["lags"] <= 125
        try:
            unitroot.KPSS(y, trend=trend).summary()
        except InfeasibleTestException:
            refused_by_arch += 1
    # Otherwise these samples would not reach the fault.
    assert refused_by_arch > 0


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("process", [{}, {"ar": [0.7]}, {"ma": [0.5]}, {"ma": [-0.2]}, {"d": 1}])
def test_kpss_lags_are_archs_elsewhere(rng, trend, process):
    for n in np.repeat([100, 250, 1000], 5):
        y = fs.simulate.arfima(rng, n, **process)
        theirs = unitroot.KPSS(y, trend=trend)
        ours = fs.unit_root_test(y, statistic="kpss", trend=trend)
        assert (ours.statistic, ours.settings["lags"]) == (pytest.approx(theirs.stat), theirs.lags)


def test_a_pvalue_beyond_archs_table_is_a_bound(rng):
    result = fs.unit_root_test(fs.simulate.arfima(rng, 3000, 2), statistic="kpss")
    assert (result.pvalue_bound, result.pvalue) == ("<", 0.0001)
