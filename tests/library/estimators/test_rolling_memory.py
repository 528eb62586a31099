import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat import simulate


def test_each_row_is_the_estimate_of_the_window_that_ends_there(rng):
    y = pd.Series(simulate.arfima(rng, 250, 0.4), pd.date_range("1990", periods=250, freq="MS"))
    frame = fs.rolling_memory(y, 100, step=40)
    assert frame.columns.tolist() == ["d", "lower", "upper"]
    assert frame.index.tolist() == y.index[[129, 169, 209, 249]].tolist()
    for date, row in frame.iterrows():
        expected = fs.exact_local_whittle(y[:date].iloc[-100:])
        assert row.tolist() == pytest.approx([expected.d, *expected.interval()])
    assert fs.rolling_memory(y.to_numpy(), 248).index.tolist() == [248, 249, 250]


def test_follows_a_change_from_noise_to_a_walk(rng):
    y = np.append(rng.standard_normal(10_000), rng.standard_normal(10_000).cumsum())
    d = fs.rolling_memory(y, 500, step=500)["d"]
    assert (d.iloc[:20].mean(), d.iloc[20:].mean()) == pytest.approx((0, 1), abs=0.05)


@pytest.mark.parametrize(
    ("stretch", "cause"),
    [
        (np.full(100, 0.1), "constant there"),
        (np.append(np.ones(98), [2, 3]), "fewer than 10"),
        (np.linspace(0, 1, 100), "straight line"),
    ],
)
def test_a_window_without_an_estimate_is_missing_and_named(rng, stretch, cause):
    y = np.concatenate([rng.standard_normal(100), stretch, rng.standard_normal(100)])
    with pytest.warns(RuntimeWarning, match=f"1 of 3 windows, ending at observation 200.*{cause}"):
        frame = fs.rolling_memory(y, 100, step=100)
    assert frame.isna().sum(axis=1).tolist() == [0, 3, 0]
    assert cause in frame.attrs["notes"][0]


def test_no_estimate_at_all_is_an_error():
    with pytest.raises(fs.InputError, match="No d for 3 of 3 windows"):
        fs.rolling_memory(np.repeat([1.0, 2, 3], 50), 50, step=50)


@pytest.mark.parametrize(
    "options",
    [{"window": 29}, {"window": 101}, {"step": 0}, {"bandwidth": 30}, {"trend": "n"}],
)
def test_bad_arguments_are_named(rng, options):
    with pytest.raises(fs.InputError, match=f"^{next(iter(options))} must"):
        fs.rolling_memory(rng.standard_normal(100), **{"window": 50} | options)
