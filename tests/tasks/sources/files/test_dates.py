"""Dates that are absent, spread over cells, or written with spaces or in other scripts."""

import pandas as pd
import pytest

from fracstat import InputError
from tests.support.steps import as_dict, dated

MONTHLY = dated([round(20.1 + 0.7 * i, 1) for i in range(30)], "2017-11-01")
QUARTERLY = dated(MONTHLY.to_numpy(), "2012-04-01", "QS")
DAILY = dated(MONTHLY.to_numpy(), "2019-04-15", "B")


def rows(form, series=MONTHLY):
    return "".join(form.format(d=day, v=value) + "\n" for day, value in series.items())


BODY = rows("{d:%F},{v}")


@pytest.mark.parametrize(
    "cell", ["", "#NAME?", "#N/A", "#BEZUG!", "#N/A Requesting Data...", "#####"]
)
@pytest.mark.parametrize(
    ("form", "line"),
    [
        ("Dates,PX_LAST\n{0},19.4\n{1}", 2),
        ("Dates,PX_LAST\n{0},19\n{1}", 2),
        ("{0},19.4\n{1}", 1),
        ("Dates,PX_LAST\n{1}{0},41.1\n", 32),
    ],
)
def test_a_value_without_a_date_is_left_out_with_a_note(load, cell, form, line):
    prepared = load(form.format(cell, BODY))
    assert as_dict(prepared.values) == as_dict(MONTHLY)
    assert f"Left out line {line}" in prepared.notes[0]


def test_a_formulas_error_among_the_dates_leaves_a_gap(load):
    notes = load("date,x\n" + BODY.replace("2018-02-01", "#REF!")).notes
    assert "line 5 ('#REF!')" in notes[0]
    assert "2018-02" in notes[1]


def test_a_column_without_a_date_is_left_out_with_a_note(load):
    top, values = (rows(form).replace("\n", ",") for form in ("{d:%Y-%m}", "{v}"))
    prepared = load(f"Series,{top}#REF!\nA,{values}7.5\n")
    assert as_dict(prepared.values) == as_dict(MONTHLY)
    assert "Left out column 32" in prepared.notes[0]


@pytest.mark.parametrize("title", ["", "Yields\n", ",Bond,Bond,Bond\n"])
@pytest.mark.parametrize(
    "names", [("1", "5", "10"), ("0.5", "0.25", "1"), ("10107", "14593", "10001")]
)
def test_numbers_that_head_columns_are_no_lost_values(load, title, names):
    content = f"{title},{','.join(names)}\n" + rows("{d:%F},1.5,{v},2.5")
    prepared = load(content, column=names[1])
    assert as_dict(prepared.values) == as_dict(MONTHLY)
    assert "Left out" not in " ".join(prepared.notes)


def test_whole_values_without_a_date_are_noted_too(load):
    content = "Date,A,B\n,19,205\n" + rows("{d:%F},{v:.0f},210")
    assert "Left out line 2" in load(content, column="A").notes[0]


def once(form, later, series=MONTHLY):
    """With `form` where a year begins, and `later` elsewhere."""
    begins = ~series.index.year.duplicated()
    forms = (form if flag else later for flag in begins)
    return "".join(rows(own, series[i : i + 1]) for i, own in enumerate(forms))


@pytest.mark.parametrize(
    ("content", "series"),
    [
        ("Table 1\n;;x\n;;2018=100\n" + rows("{d.year};{d:%B};{v}"), MONTHLY),
        (rows("{d:%b},{d.year},{v}"), MONTHLY),
        (rows("Berlin,{d.year},{d:%b},{v}", MONTHLY[::-1]), MONTHLY),
        (";;x\n" + rows("{d.year};{d.quarter}. Quartal;{v}", QUARTERLY), QUARTERLY),
        (";;x;\n" + once("{d.year};{d:%B};{v};e", ";{d:%B};{v};e"), MONTHLY),
        (";;x\n" + once("{d.year};{d:%B};{v}", ";{d:%B};{v}", MONTHLY[::-1]), MONTHLY),
        (",,x\n" + once("{d.year},{d.month},{v}", ",{d.month},{v}"), MONTHLY),
        (
            "Year,,x\n" + once("{d.year},Q{d.quarter},{v}", ",Q{d.quarter},{v}", QUARTERLY),
            QUARTERLY,
        ),
        (",,x\n" + once("{d.year},,\n,{d:%b},{v}", ",{d:%b},{v}"), MONTHLY),
        ("Period,x\n" + once("{d.year},\n{d:%B},{v}", "{d:%B},{v}"), MONTHLY),
        ("Period,x\n" + once("{d.year},7.5\n{d:%b}.,{v}", "{d:%b}.,{v}"), MONTHLY),
        (",x\n" + once("{d.year} {d:%b},{v}", "{d:%b},{v}"), MONTHLY),
        (",x\n2015,1.5\n2016,2.5\n" + once("{d.year}: {d:%b},{v}", "{d:%b},{v}"), MONTHLY),
        (",,x\n" + once("{d.year},{d:%b},{v}\n,Total,7.5", ",{d:%b},{v}"), MONTHLY),
        (",x\n" + once("{d.year} Q{d.quarter},{v}", "Q{d.quarter},{v}", QUARTERLY), QUARTERLY),
        (",x\n" + once("{d.year}年{d.month}月,{v}", "{d.month}月,{v}"), MONTHLY),
        (",,x\n" + once("{d.year}年,{d.month}月,{v}", ",{d.month}月,{v}"), MONTHLY),
    ],
    ids=lambda content: "",
)
def test_years_and_periods_without_a_heading(load, content, series):
    assert as_dict(load(content).values) == as_dict(series)


def test_months_that_start_again_without_a_year_are_refused(load):
    content = ";;x\n" + once("{d.year};{d:%B};{v}", ";{d:%B};{v}").replace("2019;", ";")
    with pytest.raises(InputError, match="Line 16 has a value"):
        load(content)


@pytest.mark.parametrize("labels", [("M1", "M2", "M3"), ("S1", "S2"), ("MAR", "DEU", "FRA")])
def test_labels_that_look_like_periods_stay_labels(load, labels):
    body = "".join(
        f"{y},{label},{y % 7 + i}.5\n" for y in range(1990, 2020) for i, label in enumerate(labels)
    )
    assert len(load("year,kind,x\n" + body, where=f"kind={labels[1]}").values) == 30


@pytest.mark.parametrize(
    "header", ["", '"Index" "x" "y"\n', "x y\n", "Monthly figures as they came\n"]
)
@pytest.mark.parametrize(
    ("form", "series"),
    [
        ("{d:%b %Y}", MONTHLY),
        ("{d:%Y %B}", MONTHLY),
        ("{d.year} Q{d.quarter}", QUARTERLY),
        ("Q{d.quarter} {d.year}", QUARTERLY),
        ("{d:%F} 16:00:00", DAILY),
        ("{d:%m/%d/%Y} 4:00 PM", DAILY),
        ("{d.day} {d:%b %Y}", DAILY),
        ("{d:%b} {d.day} {d.year}", DAILY),
        ("{d:%b %d, %Y}", DAILY),
    ],
    ids=lambda content: "",
)
def test_dates_with_a_space_among_spaces(load, header, form, series):
    content = header + rows(form + " {v} 7", series)
    assert as_dict(load(content, column="x" if "x" in header else "column 2").values) == as_dict(
        series
    )


def test_a_small_whole_value_is_no_day(load):
    series = MONTHLY.round() - 19
    for header in ("", "date x y\n", "year month x y\n"):
        content = header + rows("{d:%Y %b} {v:.0f} 1.5", series)
        assert as_dict(load(content, column="x" if header else "column 2").values) == as_dict(
            series
        )


def era(day):
    return (
        ("令和", "R", day.year - 2018)
        if day >= pd.Timestamp("2019-05")
        else ("平成", "H", day.year - 1988)
    )


@pytest.mark.parametrize(
    ("write", "series"),
    [
        ("{0:%Y年%m月%d日}".format, DAILY),
        ("{0:%Y年%m月份}".format, MONTHLY),
        ("{0.year}년 {0.month}월".format, MONTHLY),
        (lambda d: f"{d:%Y年%m月}".translate({48 + i: 0xFF10 + i for i in range(10)}), MONTHLY),
        (lambda d: f"{era(d)[1]}{era(d)[2]}.{d.month}.{d.day}", DAILY),
        (lambda d: f"{era(d)[0]}{era(d)[2]}年{d.month}月".replace("和1年", "和元年"), MONTHLY),
        (lambda d: f"民國{d.year - 1911}年{d.month}月", MONTHLY),
        (lambda d: f"{d.year - 1911}/{d:%m/%d}", DAILY),
        (lambda d: f"{d:%b}-{d + pd.DateOffset(months=2):%b %Y}", QUARTERLY),
        ("{0.year}年第{0.quarter}季度".format, QUARTERLY),
        (lambda d: f"{d.year}年第{'一二三四'[d.quarter - 1]}季度", QUARTERLY),
        (lambda d: f"{d.year}年{d.month}～{d.month + 2}月期", QUARTERLY),
        (
            lambda d: (
                f"{d.year}/" * (d.month == 1 or d.year == 2012) + f"{d.month:2}-{d.month + 2:2}."
            ),
            QUARTERLY,
        ),
        ("{0.year}年".format, dated(MONTHLY.to_numpy(), "1990", "YS")),
    ],
    ids=lambda content: "",
)
def test_east_asian_dates(load, write, series):
    content = "時点,指数\n" + "".join(f"{write(day)},{value}\n" for day, value in series.items())
    assert as_dict(load(content).values) == as_dict(series)


def test_the_year_to_date_is_no_date(load):
    with pytest.raises(InputError, match="date"):
        load("时间,累计值\n" + rows("{d.year}年1-{d.month}月,{v}"))


@pytest.mark.parametrize(
    "form", ["{d.year}:{d.quarter}", "{d.year}:0{d.quarter}", "{d.year}.{d.quarter}"]
)
def test_a_listing_shows_counted_quarters_as_quarters(load, form):
    with pytest.raises(InputError, match=r"--column a  \(2012Q2 to 2019Q3\)"):
        load("date,a,b\n" + rows(form + ",{v},1", QUARTERLY))
