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


def levels(*arrays, names=None):
    return pd.MultiIndex.from_arrays(arrays, names=names)


FIRMS, TWENTY_YEARS = np.tile([1, 2, 3, 4], 20), np.repeat(np.arange(1990, 2010), 4)


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_product([["DE", "FR"], MONTHS[:40]]),
        pd.MultiIndex.from_product([MONTHS[:40], ["DE", "FR"]], names=["date", "country"]),
        pd.MultiIndex.from_product([["DE", "FR"], range(1970, 2010)]),
        pd.MultiIndex.from_product([range(1970, 2010), [1, 2]]),
        pd.MultiIndex.from_product([range(2), range(40)]),
        levels(TWENTY_YEARS, FIRMS, names=["year", "firm"]),
        levels(["DE"] * 40 + ["FR"] * 40, [*MONTHS[:40].year] * 2, [*MONTHS[:40].month] * 2),
        levels([*MONTHS[:40].year] * 2, [*MONTHS[:40].month] * 2, names=["year", "month"]),
    ],
)
def test_a_panel_is_refused(shifted, index):
    for function in (
        fs.diagnose,
        fs.exact_local_whittle,
        fs.minimum_d,
        lambda y: fs.fracdiff(y, 0.3),
    ):
        with pytest.raises(fs.InputError, match="panel"):
            function(pd.Series(shifted, index))


DAYS = pd.date_range("1999-12-01", periods=80)


@pytest.mark.parametrize(
    ("index", "dates"),
    [
        (levels(MONTHS.year, MONTHS.month), MONTHS),
        (levels(MONTHS.month, MONTHS.year, names=["month", "year"]), MONTHS),
        (levels(MONTHS.year, MONTHS.month_name()), MONTHS),
        (levels(["DE"] * 80, QUARTERS.year, QUARTERS.quarter), QUARTERS),
        (levels(DAYS.year, DAYS.month, DAYS.day), DAYS),
        (levels(["DE"] * 80, MONTHS), MONTHS),
        (levels(["old"] * 30 + ["new"] * 50, MONTHS), MONTHS),
        (levels(np.repeat([2001, 2002], 40), [*range(1, 41)] * 2, names=["year", "week"]), None),
    ],
)
def test_one_series_may_have_several_levels(shifted, index, dates):
    result = fs.memory_test(pd.Series(shifted, index), breaks=1)
    assert result.break_dates == (() if dates is None else (dates[39],))


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (
            pd.date_range("1990", periods=140, freq="MS").delete(range(40, 100)),
            "1993-05 to 1998-04",
        ),
        (pd.Index(np.delete(np.arange(1930, 2015), range(10, 15)), name="year"), "1940 to 1944"),
        (DAYS[:40].append(DAYS[40:] + pd.Timedelta(days=366)), "2000-01-09 and 2001-01-10"),
        (range(1900, 1980), "assumed to hold years"),
        (pd.RangeIndex(1900, 1980, name="year"), None),
        (pd.bdate_range("2001-08-01", periods=85).delete(range(29, 34)), None),
        (MONTHS, None),
        (range(80), None),
    ],
)
def test_the_verdict_says_what_it_assumed_of_the_dates(shifted, index, words):
    notes = fs.diagnose(pd.Series(shifted, index)).notes
    said = [note for note in notes if note.startswith(("The dates", "The index"))]
    assert [words in note for note in said] == [True] * bool(words)
