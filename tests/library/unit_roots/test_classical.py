"""ADF, Phillips-Perron and KPSS against arch."""

import numpy as np
import pytest
from arch import unitroot

import fracstat as fs
from fracstat.nulls.pvalues import LEVELS
from fracstat.unit_roots.classical_nulls import dickey_fuller_null, kpss_null
from fracstat.unit_roots.unit_root import most_adf_lags

ARCH = {"adf": unitroot.ADF, "pp": unitroot.PhillipsPerron, "kpss": unitroot.KPSS}


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", ARCH)
@pytest.mark.parametrize("lags", [None, 0, 5])
def test_every_figure_is_archs(rng, name, trend, lags):
    for n, d, ar in [(30, 1, 0), (90, 0, 0.9), (300, 1, 0.6), (800, 0.4, 0), (300, 2, 0.9)]:
        y = fs.simulate.arfima(rng, n, d, ar=[ar], ma=[0.4])
        search = {"max_lags": most_adf_lags(n)} if name == "adf" and lags is None else {}
        theirs = ARCH[name](y, trend=trend, lags=lags, **search)
        ours = fs.unit_root_test(y, statistic=name, trend=trend, lags=lags)
        assert ours.statistic == pytest.approx(theirs.stat, rel=1e-7)
        assert ours.settings["lags"] == theirs.lags
        assert ours.pvalue == pytest.approx(np.clip(theirs.pvalue, 0.0001, 0.999), rel=1e-6)
        assert ours.critical_values == pytest.approx(
            {size: theirs.critical_values[f"{size:.0%}"] for size in LEVELS}, rel=1e-12
        )


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_pvalues_are_archs_over_their_whole_range(trend):
    for t in np.linspace(-8, 4, 100):
        theirs = unitroot.unitroot.mackinnonp(t, trend)
        assert dickey_fuller_null(t, trend, 100)[0] == pytest.approx(theirs, rel=1e-10)
    for value in np.geomspace(0.005, 3, 1000):
        assert kpss_null(value, trend)[0] == pytest.approx(
            unitroot.unitroot.kpss_crit(value, trend)[0], rel=1e-12
        )


def test_nearly_collinear_lags_keep_their_digits(rng):
    y = np.sin(np.arange(400) / 3) + 1e-6 * rng.standard_normal(400)
    theirs = unitroot.ADF(y, lags=6).stat
    assert fs.unit_root_test(y, lags=6).statistic == pytest.approx(theirs, rel=1e-7)


@pytest.mark.parametrize("name", ["adf", "pp"])
@pytest.mark.parametrize("y", [np.arange(100.0), np.arange(100) % 2, np.eye(100)[-1]])
def test_a_singular_or_exact_regression_is_refused(name, y):
    with pytest.raises(fs.InputError, match="singular or fits exactly"):
        fs.unit_root_test(y, statistic=name)


@pytest.mark.parametrize(("name", "most"), [("adf", 48), ("pp", 99), ("kpss", 100)])
def test_too_many_lags_are_refused(nile, name, most):
    assert np.isfinite(fs.unit_root_test(nile, statistic=name, lags=most).statistic)
    with pytest.raises(fs.InputError, match=f"allows {most}"):
        fs.unit_root_test(nile, statistic=name, lags=most + 1)
