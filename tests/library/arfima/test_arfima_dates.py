import numpy as np
import pandas as pd
import pytest

import fracstat as fs

RULES = ["MS", "ME", "BME", "BMS", "QS", "QE", "QS-FEB", "6MS", "YS", "YE", "YE-JUN", "W-FRI"]
CALENDARS = {
    **{rule: pd.date_range("1950", periods=90, freq=rule) for rule in RULES},
    **{rule: pd.date_range("2020", periods=90, freq=rule) for rule in ("B", "D", "h", "4W", "bh")},
    "mid-month": pd.date_range("1990", periods=90, freq="MS") + pd.Timedelta(days=14),
    "Sunday to Thursday": pd.bdate_range("2020", periods=90, freq="C", weekmask="1111001"),
    "zoned days": pd.date_range("2021-01-01 16:00", periods=90, freq="B", tz="America/New_York"),
    "zoned hours": pd.date_range("2021-03-11", periods=90, freq="h", tz="America/New_York"),
    "months": pd.period_range("1990-01", periods=90, freq="M"),
    "fiscal quarters": pd.period_range("1990Q1", periods=90, freq="Q-MAR"),
    "weeks": pd.period_range("1990-01-01", periods=90, freq="W"),
    "row numbers": pd.RangeIndex(1, 91),
}


def fit_on(index, rng):
    return fs.fit_arfima(pd.Series(rng.standard_normal(len(index)), index))


@pytest.mark.parametrize("name", CALENDARS)
def test_forecasts_continue_the_index(rng, name):
    index = CALENDARS[name]
    assert list(fit_on(index[:70], rng).forecast(20).index) == list(index[70:])


@pytest.mark.parametrize("name", ["MS", "ME", "BME", "QE", "YS", "W-FRI", "B", "D"])
def test_gaps_do_not_hide_the_calendar(rng, name):
    index = CALENDARS[name]
    fit = fit_on(index[:70].delete([20, 68]), rng)
    assert list(fit.forecast(20).index) == list(index[70:])
    assert ("2 gaps" in repr(fit)) == (name not in ("B", "D"))


def test_a_holiday_does_not_move_the_weekday(rng):
    index = CALENDARS["W-FRI"]
    moved = index[:69].append(index[69:70] - pd.Timedelta(days=1))
    assert fit_on(moved, rng).forecast(1).index[0] == index[70]


def test_without_a_calendar_forecasts_have_positions(rng):
    assert list(fs.fit_arfima(rng.standard_normal(50)).forecast(2).index) == [50, 51]
    days = pd.to_timedelta(np.cumsum(rng.integers(10, 25, 50)), unit="D")
    fit = fit_on(pd.Timestamp("2000") + days, rng)
    assert list(fit.forecast(2).index) == [50, 51]
    assert "labelled by position" in repr(fit)
