import numpy as np
import pytest

import fracstat as fs
from tests.support.statistics import (
    assert_rate,
    detrended,
    literal_long_run_variance,
    ols_residuals,
    rejection_rate,
)

change = fs.simulate.persistence_change


def literal_pair(y, statistic, k, trend, lags, broken=False):
    n, early, late = len(y), detrended(y[:k], trend), detrended(y[k:], trend)
    if statistic == "lbi":
        e = np.append(early, late) if broken else detrended(y, trend)
        squares = np.array([e[t:].sum() ** 2 for t in range(n)]) / literal_long_run_variance(
            e, lags
        )
        return squares[k:].sum() / (n - k) ** 2, squares[:k].sum() / k**2
    top, bottom = (np.sum(np.cumsum(e) ** 2) / len(e) ** 2 for e in (late, early))
    if statistic == "ratio":
        return top / bottom, bottom / top
    return top / literal_long_run_variance(late, lags), bottom / literal_long_run_variance(
        early, lags
    )


@pytest.mark.parametrize("statistic", ["lbi", "ratio", "kpss"])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 5])
def test_equals_its_literal_twin(rng, statistic, trend, lags):
    y = change(rng, 103, 50, signal_sd=0.3)
    options = {"statistic": statistic, "trend": trend, "lags": lags}
    expected = np.array([literal_pair(y, statistic, k, trend, lags) for k in range(20, 83)]).T
    functionals = {
        "mean": expected.mean(1),
        "max": expected.max(1),
        "exp": np.log(np.exp(expected).mean(1) / 2),
    }
    for functional, values in functionals.items():
        for direction, value in zip(
            ("to_i1", "to_i0", "either"), (*values, max(values)), strict=True
        ):
            result = fs.persistence_test(y, direction=direction, functional=functional, **options)
            assert result.statistic == pytest.approx(value)
    assert np.array([result.details["to_i1"], result.details["to_i0"]]) == pytest.approx(expected)
    assert fs.persistence_test(y, at=40, **options).statistic == pytest.approx(
        expected[:, 20].max()
    )

    k = min(
        range(20, 83),
        key=lambda k: sum(np.sum(detrended(part, trend) ** 2) for part in np.split(y, [k])),
    )
    two_stage = fs.persistence_test(y, broken=True, **options)
    assert two_stage.break_positions == (k,)
    assert two_stage.statistic == pytest.approx(
        max(literal_pair(y, statistic, k, trend, lags, True))
    )


def test_long_series_keep_their_precision(rng):
    y = change(rng, 200_000, 100_000, "to_i0")
    result = fs.persistence_test(y, statistic="ratio", trend="ct", functional="exp")
    assert result.details["to_i0"][80_000] == pytest.approx(
        literal_pair(y, "ratio", 120_000, "ct", 0)[1]
    )


@pytest.mark.parametrize(
    ("functional", "expected"),
    [
        ("mean", [0.350042, 22.025893, 2.060281, 7.353840]),
        ("max", [3.151453, 49.794506, 3.638701, 10.247677]),
    ],
)
def test_nile_matches_memochange(nile, functional, expected):
    ours = [
        fs.persistence_test(
            nile, statistic=statistic, direction=direction, functional=functional, lags=0
        ).statistic
        for statistic in ("ratio", "lbi")
        for direction in ("to_i1", "to_i0")
    ]
    assert ours == pytest.approx(expected, abs=1e-6)


def test_us_inflation(real):
    y = np.log(real("cpiaucsl_2020").resample("QS").mean()).diff()["1960-04":"2000"]
    options = {"lags": 0, "direction": "to_i0", "functional": "max"}
    assert round(fs.persistence_test(y, statistic="nm", lags=0).statistic, 3) == 2.089
    assert round(fs.persistence_test(y, **options).statistic, 3) == 9.199
    assert round(fs.persistence_test(y, statistic="ratio", **options).statistic, 1) == 155.5
    found = fs.find_persistence_change(y, method="ratio")
    assert (found.direction, str(found.date.date())) == ("to_i0", "1990-10-01")


@pytest.mark.parametrize(
    ("options", "signal", "published"),
    [
        ({"statistic": "lbi"}, 0, 0.0542),
        ({"statistic": "ratio"}, 0, 0.0536),
        ({"statistic": "lbi"}, 0.1, 0.4752),
        ({"statistic": "lbi", "at": 50}, 0.1, 0.4779),
        ({"statistic": "ratio"}, 0.25, 0.7068),
        ({"statistic": "kpss"}, 0.1, 0.3928),
    ],
)
def test_size_and_power_match_table_5_1(options, signal, published):
    assert_rate(
        lambda rng: fs.persistence_test(
            change(rng, 100, 50, signal_sd=signal), direction="to_i1", lags=0, **options
        ),
        published,
        2000,
    )


def test_any_trimming_has_a_pvalue():
    assert_rate(
        lambda rng: fs.persistence_test(rng.standard_normal(300), statistic="ratio", trim=0.33),
        0.05,
        2000,
    )


def test_the_bootstrap_mends_the_ratio_test_when_the_spread_triples():
    def rate(bootstrap):
        spread = np.repeat([1, 3], 100)
        return rejection_rate(
            lambda rng: fs.persistence_test(
                spread * rng.standard_normal(200), statistic="ratio", bootstrap=bootstrap
            ),
            1000,
        )

    assert rate(0) > 0.5
    assert 0.02 < rate(199) < 0.09


def test_the_bootstrap_is_seeded_and_has_power(rng):
    y = change(rng, 300, 150)
    first, again, other = (
        fs.persistence_test(y, statistic="ratio", bootstrap=99, seed=s) for s in (1, 1, 2)
    )
    assert first.critical_values == again.critical_values != other.critical_values
    assert (first.pvalue_bound, first.pvalue) == ("<", 0.01)


def test_dates_equal_their_literal_twins(rng):
    y = change(rng, 100, 50)

    def rss(now, past):
        return np.sum(ols_residuals(now, past**0, past) ** 2)

    least = min(range(20, 81), key=lambda k: rss(y[1:k], y[: k - 1]) + rss(y[k:], y[k - 1 : -1]))
    ratio = max(range(20, 81), key=lambda k: y[k:].var() / (100 - k) / (y[:k].var() / k))
    assert fs.find_persistence_change(y).position == least
    assert fs.find_persistence_change(y, direction="to_i1", method="ratio").position == ratio


@pytest.mark.parametrize("direction", ["to_i1", "to_i0"])
def test_least_squares_dates_a_change_better_than_the_ratio(rng, direction):
    samples = [change(rng, 200, 100, direction) for _ in range(200)]
    least, ratio = (
        np.mean(
            [
                abs(
                    fs.find_persistence_change(y, direction=direction, method=method).position - 100
                )
                for y in samples
            ]
        )
        for method in ("least_squares", "ratio")
    )
    assert least < min(ratio, 10)


def test_a_constant_stretch_is_refused(rng):
    y = np.append(np.zeros(40), rng.standard_normal(60))
    with pytest.raises(fs.InputError, match="no variation"):
        fs.persistence_test(y, statistic="ratio")
    with pytest.raises(fs.InputError, match="constant"):
        fs.find_persistence_change(y)


def test_only_the_two_direction_sub_sample_nm_test_warns_of_low_power(rng):
    y = rng.standard_normal(100)
    assert "footnote 5" in fs.persistence_test(y, statistic="kpss").notes[0]
    assert not fs.persistence_test(y, statistic="kpss", direction="to_i1").notes
    assert not fs.persistence_test(y).notes
