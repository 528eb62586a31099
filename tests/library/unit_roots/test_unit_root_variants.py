import numpy as np
import pandas as pd
import pytest
from arch import unitroot

import fracstat as fs
from fracstat import simulate


def t_ratio(x, lags, deterministic):
    rows, steps = np.arange(lags + 1, len(x)), np.diff(x, prepend=np.nan)
    columns = [x[rows - 1], *(steps[rows - j] for j in range(1, lags + 1))]
    design = np.column_stack([*columns, *(term[rows] for term in deterministic)])
    slopes, rss, *_ = np.linalg.lstsq(design, steps[rows])
    variance = rss[0] / (len(rows) - len(slopes)) * np.linalg.inv(design.T @ design)[0, 0]
    return slopes[0] / np.sqrt(variance)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 3, 16])
def test_zivot_andrews_against_a_literal_search(rng, trend, lags):
    x, t = np.cumsum(rng.standard_normal(123)), np.arange(1.0, 124)
    value, position = min(
        (t_ratio(x, lags, [t**0, t, t > k, (t > k) * (t - k)][: 2 + len(trend)]), k)
        for k in range(19, 106)
    )
    result = fs.unit_root_test(9 - 1e-7 * x, statistic="zivot_andrews", trend=trend, lags=lags)
    assert (result.statistic, result.break_positions) == (pytest.approx(value), (position,))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_dfgls_against_its_literal_twin(rng, trend):
    x, root = np.cumsum(rng.standard_normal(150)), 1 - {"c": 7, "ct": 13.5}[trend] / 150
    terms = np.vander(np.arange(1.0, 151), len(trend))
    quasi = np.eye(150) - root * np.eye(150, k=-1)
    detrended = x - terms @ np.linalg.lstsq(quasi @ terms, quasi @ x)[0]
    result = fs.unit_root_test(1e4 + 3 * x, statistic="dfgls", trend=trend, lags=2)
    assert result.statistic == pytest.approx(t_ratio(detrended, 2, []))


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("statistic", "peer"), [("dfgls", unitroot.DFGLS), ("zivot_andrews", unitroot.ZivotAndrews)]
)
def test_archs_values(real, statistic, peer, trend):
    y = np.log(real("gdpc1_2020"))
    ours, theirs = fs.unit_root_test(y, statistic=statistic, trend=trend), peer(y, trend=trend)
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.stat, min(theirs.pvalue, 0.999)))
    assert ours.settings["lags"] == theirs.lags
    assert ours.critical_values[0.05] == pytest.approx(theirs.critical_values["5%"])


def test_the_date_is_the_last_before_the_break(rng):
    x = rng.standard_normal(200) + simulate.level_breaks(200, [120], [10])
    y = pd.Series(x, pd.date_range("2000-01-01", periods=200, freq="MS"))
    result = fs.unit_root_test(y, statistic="zivot_andrews")
    assert (result.break_positions, result.break_dates) == ((120,), (y.index[119],))
    assert (result.pvalue, result.pvalue_bound) == (0.001, "<")


@pytest.mark.parametrize("statistic", ["dfgls", "zivot_andrews"])
def test_size_and_power(rng, statistic):
    def rate(root, count):
        series = (simulate.arfima(rng, 500, ar=[root]) for _ in range(count))
        return np.mean(
            [fs.unit_root_test(y, statistic=statistic, lags=1).rejects() for y in series]
        )

    assert 0.02 <= rate(1, 400) <= 0.09
    assert rate(0.85, 30) > 0.9


def test_short_samples_are_noted(rng):
    assert (
        "only 30"
        in fs.unit_root_test(
            np.tile([0, 9], 15) + rng.random(30), statistic="zivot_andrews", lags=0
        ).notes[0]
    )
    walks = np.cumsum(rng.standard_normal((60, 30)), axis=1)
    results = [fs.unit_root_test(y, statistic="dfgls", lags=0) for y in walks]
    torn = [r for r in results if r.rejects() and r.statistic > r.critical_values[0.05]]
    assert torn
    assert all("asymptotic" in r.notes[0] for r in torn)


@pytest.mark.parametrize("statistic", ["dfgls", "zivot_andrews"])
@pytest.mark.parametrize("lags", [None, 0, 2])
def test_a_bare_line_is_refused(statistic, lags):
    with pytest.raises(fs.InputError):
        fs.unit_root_test(np.arange(100.0), statistic=statistic, trend="ct", lags=lags)


def test_zivot_andrews_refuses_what_it_cannot_fit(rng):
    with pytest.raises(fs.InputError, match="room for 14 lags"):
        fs.unit_root_test(rng.standard_normal(100), statistic="zivot_andrews", lags=15)
    with pytest.raises(fs.InputError, match="exactly"):
        fs.unit_root_test(np.repeat([0.0, 1.0], 50), statistic="zivot_andrews", lags=0)
