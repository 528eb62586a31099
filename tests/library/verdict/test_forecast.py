import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fracstat as fs
from tests.support.steps import dated


def widths(frame):
    return (frame["upper"] - frame["lower"]).to_numpy()


def test_the_frame_is_that_of_an_arfima_fit(rng):
    values = fs.simulate.arfima(rng, 150, 0.3)
    for y in (values, dated(values), dated(values).to_period(), pd.Series(values, range(5, 155))):
        ours, theirs = fs.forecast(y, 3), fs.fit_arfima(y).forecast(3)
        assert list(ours.columns) == list(theirs.columns)
        pd.testing.assert_index_equal(ours.index, theirs.index)
        pd.testing.assert_frame_equal(fs.analyse(y).verdict.forecast(3), ours)


def test_quantiles_are_columns_that_agree_with_the_interval(rng):
    frame = fs.forecast(rng.standard_normal(120), 5, coverage=0.8, quantiles=[0.9, 0.5, 1e-9, 0.1])
    assert list(frame.columns[4:]) == [0.9, 0.5, 1e-9, 0.1]
    assert frame[[0.1, 0.5, 0.9]].to_numpy() == pytest.approx(
        frame[["lower", "forecast", "upper"]].to_numpy()
    )
    assert (frame[1e-9] < frame[0.1]).all()


@pytest.mark.parametrize("seasons", [0, 3])
def test_it_is_deterministic_and_follows_the_units(rng, seasons):
    y = fs.simulate.arfima(rng, 240, 0.3) + fs.simulate.level_breaks(240, [150], [2])
    y = dated(y + seasons * np.sin(np.arange(240) * np.pi / 6) * np.linspace(1, 2, 240))
    verdict = fs.diagnose(y)
    plain, moved = verdict.forecast(30), fs.forecast(7e9 - 1e5 * y, 30)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(verdict)).forecast(30), plain)
    assert verdict.forecast(4).to_numpy() == pytest.approx(plain.to_numpy()[:4])
    back = (7e9 - moved[["forecast", "upper", "lower"]].to_numpy()) / 1e5
    assert back == pytest.approx(plain.to_numpy()[:, :3], abs=1e-6)
    assert moved["se"].to_numpy() == pytest.approx(1e5 * plain["se"].to_numpy())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(
            ({"horizon": h}, "horizon must be a whole number from 1 to 2000")
            for h in (0, 2.5, True, 2001)
        ),
        ({"horizon": 1, "coverage": 95}, "coverage"),
        ({"horizon": 1, "quantiles": 0.1}, "a list"),
        ({"horizon": 1, "quantiles": [0.1, 1]}, "each of quantiles"),
    ],
)
def test_bad_arguments_are_named(nile, options, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.forecast(nile, **options)


def test_a_series_with_no_verdict_has_no_forecast():
    with pytest.raises(fs.InputError, match=r"no verdict.*fixed path"):
        fs.forecast(np.arange(200.0), 3)


@pytest.mark.parametrize("process", [{"ar": [0.7]}, {"d": 0.4}, {"d": 1, "ma": [-0.4]}])
def test_a_long_sample_gives_the_processes_own_forecast(rng, process):
    shocks = np.append(rng.standard_normal(5000), np.zeros(12))
    y = fs.simulate.arfima(rng, 5012, **process, innovations=shocks)
    response = fs.simulate.arfima(rng, 12, **process, innovations=np.eye(1, 12)[0])
    sds = np.sqrt(np.cumsum(response**2))
    frame = fs.forecast(y[:5000], 12)
    assert (frame["forecast"] - y[5000:]).to_numpy() / sds == pytest.approx(0, abs=0.15)
    assert frame["se"].to_numpy() == pytest.approx(sds, rel=0.08)
    assert widths(frame) == pytest.approx(2 * stats.norm.ppf(0.975) * sds, rel=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("process", [{"ar": [0.5]}, {"d": 0.45}, {"d": 1}])
def test_the_bands_hold_their_share(rng, process):
    samples = [fs.simulate.arfima(rng, 162, **process) for _ in range(150)]
    frames = [fs.forecast(y[:150], 12, quantiles=[0.1, 0.9]) for y in samples]
    for low, high, share in ((0.1, 0.9, 0.8), ("lower", "upper", 0.95)):
        held = [
            (f[low] < y[150:]) & (y[150:] < f[high]) for f, y in zip(frames, samples, strict=True)
        ]
        error = np.std(np.mean(held, axis=1)) / np.sqrt(150)
        assert np.mean(held) == pytest.approx(share, abs=3.5 * error)


def test_the_bands_start_from_todays_volatility_and_return_to_the_usual(rng):
    spells = np.resize(np.repeat([1, 3], 20), 600)
    y = rng.standard_normal(600) * spells
    stormy, calm = widths(fs.forecast(y, 60)), widths(fs.forecast(y[:580], 60))
    assert stormy[0] > 1.6 * calm[0]
    assert stormy[-1] < stormy[0]
    assert calm[-1] > calm[0]


def test_fat_tails_widen_the_far_quantiles(rng):
    def reach(y):
        frame = fs.forecast(y, 1, quantiles=[0.75, 0.999]).iloc[0]
        return (frame[0.999] - frame["forecast"]) / (frame[0.75] - frame["forecast"])

    assert reach(rng.standard_normal(2000)) == pytest.approx(3.09 / 0.674, rel=0.12)
    expected = stats.t.ppf(0.999, 4) / stats.t.ppf(0.75, 4)
    assert reach(rng.standard_t(4, 2000)) == pytest.approx(expected, rel=0.25)


def test_a_series_that_has_broken_may_break_again(rng):
    noise = rng.standard_normal(400)
    frame = fs.forecast(noise + fs.simulate.level_breaks(400, [90, 200, 300], [6, -6, 6]), 40)
    assert frame["forecast"].to_numpy() == pytest.approx(6, abs=0.4)
    # Three and a quarter breaks of 6 in 400 periods add a variance of 11 over 40.
    assert frame["se"].iloc[-1] == pytest.approx(np.sqrt(12), rel=0.15)
    assert fs.forecast(noise, 40)["se"].iloc[-1] < 1.2


def test_a_break_too_late_for_the_search_moves_the_forecast(rng):
    y = rng.standard_normal(1000) + fs.simulate.level_breaks(1000, [300, 600, 988], [3, -3, 3])
    assert fs.forecast(y, 24)["forecast"].iloc[-1] == pytest.approx(3, abs=0.8)


def test_after_a_change_in_persistence_the_last_regime_goes_on(rng):
    walking = fs.simulate.persistence_change(rng, 600, 300)
    frame = fs.forecast(walking, 25)
    assert frame["forecast"].to_numpy() == pytest.approx(walking[-1], abs=1)
    assert frame["se"].iloc[-1] == pytest.approx(5, rel=0.25)
    settled = fs.forecast(walking[::-1], 25)
    assert settled["forecast"].iloc[-1] == pytest.approx(walking[:300].mean(), abs=0.2)
    assert settled["se"].iloc[-1] == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize(
    ("step", "pattern"),
    [
        ("MS", lambda dates, t: 8.0 * (dates.month == 12)),
        ("QS", lambda dates, t: t * (1 + 0.2 * np.cos(np.pi * dates.quarter / 2))),
        ("B", lambda dates, t: 3.0 * (dates.day_of_week == 0)),
        ("YS", lambda dates, t: 4 * np.sin(2 * np.pi * t / 17.3)),
    ],
)
def test_seasons_and_cycles_are_put_back(rng, step, pattern):
    dates = pd.date_range("1701-03-01", periods=425, freq=step)
    path = pd.Series(pattern(dates, np.arange(425.0)), dates)
    frame = fs.forecast(path[:401] + rng.standard_normal(401), 24)
    assert frame.index.equals(dates[401:])
    assert np.std(frame["forecast"] - path[401:]) < 0.15 * path[401:].std()


def test_skewed_shocks_give_a_walk_no_drift(rng):
    walks = (np.cumsum(rng.lognormal(size=600) - np.exp(0.5)) for _ in range(20))
    moves = [(f["forecast"] - y[-1]) / f["se"] for y in walks for f in [fs.forecast(y, 400)]]
    assert abs(np.mean(moves, axis=0)[-1]) < 0.4


def test_bands_grow_with_the_seasons_of_a_multiplicative_series(rng):
    level = np.linspace(10, 100, 200) * np.resize([1.5, 1, 0.5, 1], 200)
    y = pd.Series(
        level * (1 + 0.03 * rng.standard_normal(200)),
        pd.period_range("1970Q1", periods=200, freq="Q"),
    )
    assert fs.forecast(y, 4)["se"].to_numpy() == pytest.approx(0.03 * level[-4:], rel=0.35)
