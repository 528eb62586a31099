import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.series.periods import period_label
from fracstat.series.sample import as_sample


@pytest.mark.parametrize(
    ("day", "frequency", "label"),
    [
        (date(1981, 9, 30), "monthly", "1981-09"),
        (date(1980, 7, 1), "quarterly", "1980Q3"),
        (date(1980, 9, 30), "quarterly", "1980Q3"),
        (date(1980, 6, 30), "half-yearly", "1980H1"),
        (date(1980, 7, 1), "half-yearly", "1980H2"),
        (date(1898, 1, 1), "yearly", "1898"),
        (date(622, 1, 1), "yearly", "622"),
        (date(622, 3, 1), "monthly", "0622-03"),
        (date(622, 3, 4), "irregular", "0622-03-04"),
        (pd.Timestamp("2020-03-16 09:30"), "daily", "2020-03-16"),
    ],
)
def test_a_date_is_written_as_its_period(day, frequency, label):
    assert period_label(day, frequency) == label


@pytest.mark.parametrize(
    ("step", "name", "per_year", "tenth"),
    [
        ("h", "irregular", 0, "1990-01-01"),
        ("B", "daily", 252, "1990-01-12"),
        ("D", "daily", 365, "1990-01-10"),
        ("W", "weekly", 52, "1990-03-11"),
        ("17D", "irregular", 0, "1990-06-03"),
        ("ME", "monthly", 12, "1990-10"),
        ("2ME", "two-monthly", 6, "1991-07"),
        ("QS", "quarterly", 4, "1992Q2"),
        ("4MS", "four-monthly", 3, "1993-01"),
        ("6MS", "half-yearly", 2, "1994H2"),
        ("YS", "yearly", 1, "1999"),
    ],
)
def test_a_sample_knows_its_frequency(rng, step, name, per_year, tenth):
    y = pd.Series(rng.standard_normal(70), pd.date_range("1990", periods=70, freq=step))
    sample = as_sample(y)
    assert (sample.frequency.name, sample.frequency.per_year) == (name, per_year)
    assert sample.describe(10) == tenth


def test_a_sample_without_dates_counts_observations(rng):
    sample = as_sample(rng.standard_normal(70))
    assert (sample.frequency.name, sample.describe(10)) == ("undated", "observation 10")


def test_results_and_errors_write_periods(rng):
    y = pd.Series(rng.standard_normal(100), pd.date_range("1970", periods=100, freq="QS"))
    result = fs.memory_test(y, at="1980Q3")
    assert result.break_dates == (pd.Timestamp("1980-07-01"),)
    assert "breaks           1980Q3" in repr(pickle.loads(pickle.dumps(result)))
    y.iloc[5] = np.nan
    with pytest.raises(fs.InputError, match="1 NaN or infinite value, the first at 1971Q2"):
        fs.memory_test(y)
