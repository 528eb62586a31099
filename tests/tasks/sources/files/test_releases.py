"""Tables that hold every release of a series."""

import random

import pandas as pd
import pytest

from fracstat import InputError
from tests.support.steps import as_dict, dated, read

FINAL = dated([100.5 + 1.25 * i for i in range(16)], "2010-01-01", "QS")
# Each quarter is published three times, and is right only the last time.
HISTORY = [
    {"d": day, "r": day + pd.DateOffset(months=lag, days=26), "v": value - (5 - lag) / 4, "n": n}
    for n, (day, value, lag) in enumerate((d, v, k) for d, v in FINAL.items() for k in (3, 4, 5))
]


def write(path, header, form, rows=HISTORY):
    path = path / "releases.csv"
    path.write_text("\n".join([header, *(form.format(**row) for row in rows)]))
    return path


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        (",realtime_start,date,value", "{n},{r},{d},{v}"),
        (",date,value,realtime_start", "{n},{d},{v},{r}"),
        ("realtime_start,realtime_end,date,value", "{r:%F},9999-12-31,{d:%F},{v}"),
        ("period_start_date,GDP,realtime_start_date,realtime_end_date", "{d:%F},{v},{r:%F},"),
        ("observation_date\tGDP\trealtime_start_date", "{d:%F}\t{v}\t{r:%F}"),
        ("vintage,date,gdp", "{serial},{d:%F},{v}"),
        ("vintage,quarter,gdp", "{r:%Y%m%d},{d.year}Q{d.quarter},{v}"),
        ("Release date,Year,Quarter,Estimate,gdp", "{r:%m/%d/%Y},{d.year},{d.quarter},e{n},{v}"),
        ("Edition,TIME,Value", "{r:%B %Y},{d.year}-Q{d.quarter},{v}"),
    ],
)
def test_each_dates_latest_release_is_read(tmp_path, header, form, shuffled):
    rows = random.Random(1).sample(HISTORY, len(HISTORY)) if shuffled else HISTORY
    epoch = pd.Timestamp("1899-12-30")
    rows = [row | {"n": n, "serial": (row["r"] - epoch).days} for n, row in enumerate(rows)]
    prepared = read(write(tmp_path, header, form, rows))
    assert as_dict(prepared.values) == as_dict(FINAL)
    assert "took the latest of each" in " ".join(prepared.notes)


@pytest.mark.parametrize(("key", "days_later"), [("series_id", 0), ("series_id", 1), ("id", 1)])
def test_the_releases_of_two_series_are_not_mixed(tmp_path, key, days_later):
    later = pd.Timedelta(days=days_later)
    rows = [row | {"k": "A"} for row in HISTORY]
    rows += [row | {"k": "B", "v": -row["v"], "r": row["r"] + later} for row in HISTORY]
    path = write(tmp_path, f"{key},realtime_start,date,value", "{k},{r:%F},{d:%F},{v}", rows)
    with pytest.raises(InputError, match=f"--where {key}=B"):
        read(path)
    assert as_dict(read(path, where=f"{key}=A").values) == as_dict(FINAL)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Release date,Actual", "{d:%F},{v}"),
        ("as_of,maturity,price", "{d:%F},{d.year}-12-31,{v}"),
        ("date,revised,realtime_start", "{d:%F},{v},2024-01-31"),
    ],
)
def test_a_release_date_may_be_the_date_or_say_nothing(tmp_path, header, form):
    prepared = read(write(tmp_path, header, form, HISTORY[2::3]))
    assert as_dict(prepared.values) == as_dict(FINAL)
    assert not prepared.notes


@pytest.mark.parametrize("revised_only", [False, True])
def test_a_column_for_each_vintage(tmp_path, revised_only):
    wide = pd.DataFrame(HISTORY).pivot(index="d", columns="r", values="v")
    wide = wide if revised_only else wide.ffill(axis=1)
    wide.rename(columns="GDP_{:%Y%m%d}".format).to_csv(tmp_path / "a.csv", index_label="date")
    assert as_dict(read(tmp_path / "a.csv").values) == as_dict(FINAL)
    assert read(tmp_path / "a.csv", column="GDP_20100427").values.tolist() == [100]


def test_row_numbers_do_not_stand_in_for_an_empty_column(tmp_path):
    with pytest.raises(InputError, match="no column of numbers"):
        read(write(tmp_path, ",realtime_start,date,value", "{n},{r},{d},"))
