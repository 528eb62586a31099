import numpy as np
import pandas as pd
import polars as pl
import pytest

import fracstat as fs

MONTHS = pd.date_range("1990-01-01", periods=80, freq="MS")
QUARTERS, YEARS = (pd.date_range("1930", periods=80, freq=freq) for freq in ("QS", "YS"))


@pytest.fixture
def shifted(rng):
    return rng.standard_normal(80) + np.repeat([0, 6], 40)


@pytest.mark.parametrize(
    ("index", "dates"),
    [
        *(
            (MONTHS.strftime(form), MONTHS)
            for form in (
                "%Y-%m-%d",
                "%Y-%m",
                "%YM%m",
                "%b %Y",
                "%b-%y",
                "%Y%m",
                "%m/%d/%Y",
                "%d/%m/%Y",
            )
        ),
        (QUARTERS.to_period().strftime("%Y Q%q"), QUARTERS),
        (1930 + np.arange(80) / 4, QUARTERS),
        (range(1930, 2010), YEARS),
        (YEARS.strftime("%Y"), YEARS),
    ],
)
def test_an_index_of_text_or_years_is_a_date_index(shifted, index, dates):
    series = pd.Series(shifted, index)
    assert fs.memory_test(series, breaks=1).break_dates == (dates[39],)
    for function in (fs.find_persistence_change, lambda y: fs.fracdiff(y, 0.3)):
        with pytest.raises(fs.InputError, match="must increase"):
            function(series[::-1])


@pytest.mark.parametrize(
    "index", [range(80), range(79, -1, -1), range(1000, 1080), list("ab") * 40]
)
def test_other_labels_are_no_dates(shifted, index):
    assert fs.memory_test(pd.Series(shifted, index), breaks=1).break_dates == ()


def test_frames_of_one_column_and_polars(shifted):
    expected = fs.memory_test(shifted, breaks=1).statistic
    frame = pd.DataFrame({"y": shifted}, MONTHS)
    for y in (frame, pl.Series(shifted), pl.DataFrame({"y": shifted})):
        assert fs.memory_test(y, breaks=1).statistic == expected
    assert fs.memory_test(frame, breaks=1).break_dates == (MONTHS[39],)
    with pytest.raises(fs.InputError, match="one of its columns"):
        fs.memory_test(frame.assign(z=1))
    with pytest.raises(fs.InputError, match="1 NaN"):
        fs.memory_test(pl.Series([None, *shifted]))
