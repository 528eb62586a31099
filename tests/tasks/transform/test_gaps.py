import numpy as np
import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks.transform.gaps import close_gaps
from tests.support.steps import as_dict, dated, read


@pytest.mark.parametrize(
    ("freq", "labels"),
    [
        ("W-WED", "1990-02-21, 1990-02-28"),
        ("MS", "1990-08, 1990-09"),
        ("ME", "1990-08, 1990-09"),
        ("QS", "1991Q4, 1992Q1"),
        ("QE", "1991Q4, 1992Q1"),
        ("YS", "1997, 1998"),
    ],
)
@pytest.mark.parametrize("absent", [True, False])
def test_a_short_hole_is_filled_and_reported(freq, labels, absent):
    whole, notes = dated(np.arange(20), freq=freq), []
    holed = whole.where(~whole.isin([0, 7, 8, 19]))
    filled = close_gaps(holed.dropna() if absent else holed, "auto", notes)
    assert as_dict(filled) == as_dict(whole[1:19])
    assert notes == [f"Interpolated 2 missing values: {labels}."]


def test_a_long_hole_is_an_error_unless_told_otherwise():
    whole = dated(np.arange(20))
    holed = whole.drop(whole.index[5:8])
    with pytest.raises(InputError, match="3 values are missing from 1990-06 to 1990-08; choose"):
        close_gaps(holed, "auto", [])
    assert as_dict(close_gaps(holed, "interpolate", [])) == as_dict(whole)
    assert as_dict(close_gaps(holed, "drop", [])) == as_dict(holed)
    with pytest.raises(InputError, match="1 value is missing at 1990-06;"):
        close_gaps(whole.drop(whole.index[5]), "error", [])


def test_weekends_and_holidays_are_no_gaps_but_months_are():
    days, notes = dated(np.arange(200), "2024-01-01", "B"), []
    holidays = days.drop(pd.to_datetime(["2024-03-29", "2024-04-01"]))
    assert as_dict(close_gaps(holidays, "error", notes)) == as_dict(holidays)
    assert notes == []
    closed = days.drop(days["2024-05":"2024-06"].index)
    with pytest.raises(InputError, match="between 2024-04-30 and 2024-07-01"):
        close_gaps(closed, "auto", [])
    assert close_gaps(closed, "interpolate", []).index.equals(days.index)


def test_a_holiday_may_move_a_weekly_date():
    weeks, notes = dated(np.arange(20), "2024-01-05", "W-FRI"), []
    moved = weeks.rename({pd.Timestamp("2024-03-29"): pd.Timestamp("2024-03-28")})
    assert as_dict(close_gaps(moved, "error", notes)) == as_dict(moved)
    assert notes == []


def test_october_2025_does_not_pass_two_months_off_as_one(reference, real):
    prepared, cpi = (
        read(reference / "series" / "cpiaucsl_recent.csv", transform="diff"),
        real("cpiaucsl_recent"),
    )
    half = (cpi["2025-11-01"] - cpi["2025-09-01"]) / 2
    assert prepared.values["2025-10":"2025-11"].tolist() == pytest.approx([half, half])
    assert "Interpolated 1 missing value: 2025-10." in prepared.notes


def test_weekly_data_that_turn_daily_and_absent_days_in_seven_day_data():
    mixed = pd.concat([dated(np.arange(20), "2020", "W"), dated(np.arange(200), "2020-05-18", "B")])
    with pytest.raises(InputError, match="not daily from 2020-01-05 to 2020-05-17"):
        close_gaps(mixed, "auto", [])
    days, notes = dated(np.arange(100), "2020", "D"), []
    close_gaps(days.drop(days.index[10:13]), "auto", notes)
    assert "between 2020-01-10 and 2020-01-14" in notes[0]
