import gzip
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fracstat import InputError
from fracstat_tasks.sources.files import grid
from fracstat_tasks.sources.watchlist import load_specs
from tests.support.steps import as_dict, dated, read

MONTHLY = dated(np.round(995.25 + 3.5 * np.arange(30), 2), "1998-11-01")
CLEAN = "date,value\n" + "".join(f"{day:%Y-%m-%d},{value}\n" for day, value in MONTHLY.items())


def lines(series, day="{:%Y-%m-%d}".format, value=str, separator=","):
    return "".join(f"{day(d)}{separator}{value(v)}\n" for d, v in series.items())


@pytest.mark.parametrize(
    ("name", "rows", "first", "last"),
    [
        ("bundesbank_semicolon", 488, ("1999-01-04", 1.1789), ("2000-11-21", 0.8474)),
        ("fred_DATE_dot_missing", 122, ("2017-09-18", 2.23), ("2018-03-14", 2.81)),
        ("fred_observation_date_empty", 670, ("1962-01-02", 4.06), ("1964-09-04", 4.22)),
        ("fred_excel_resaved", 287, ("1947-01-01", 2033.061), ("2018-07-01", 18664.973)),
        ("investing_com_sp500", 699, ("2022-06-08", 4115.77), ("2025-03-21", 5667.56)),
        ("ons_title_rows", 410, ("1988-01-01", 46.9), ("2022-02-01", 115.4)),
        ("yahoo_website_null", 659, ("1965-01-05", 1257.719971), ("1967-09-08", 1337.48999)),
        ("yfinance_history_tz", 662, ("2022-01-03", 32.630737), ("2024-08-21", 71.889999)),
        ("yfinance_three_row_header", 697, ("2010-01-04", 1132.98999), ("2012-10-05", 1460.930054)),
        ("nile_minima_years", 663, ("0622-01-01", 1157), ("1284-01-01", 1097)),
    ],
)
def test_real_users_files(reference, name, rows, first, last):
    items = list(as_dict(read(reference / "files" / f"{name}.csv").values).items())
    assert len(items) == rows
    assert dict([items[0], items[-1]]) == pytest.approx(dict([first, last]), abs=1e-6)


def test_a_panel_gives_a_series_for_each_column(reference):
    path = reference / "series" / "fred_md.csv"
    specs = load_specs([str(path)], {"column": "*", "transform": "fred_md", "gaps": "interpolate"})
    assert len({spec.series for spec in specs}) == 126
    assert min(len(read(**spec.model_dump()).values) for spec in specs) > 300
    growth = np.log(pd.read_csv(path, skiprows=[1])["INDPRO"]).diff().dropna()
    assert read(**specs[5].model_dump()).values.tolist() == pytest.approx(growth.tolist())
    forward = read(reference / "series" / "forward.csv", column="usdbp").values
    assert (forward.index[0], forward.iloc[0], len(forward)) == (1, 2.0415, 276)


@given(
    values=st.lists(st.integers(-(10**8), 10**8), min_size=26, max_size=40),
    start=st.dates(date(1950, 1, 1), date(2015, 1, 1)),
    freq=st.sampled_from(["B", "W-FRI", "MS", "ME", "QS"]),
    day=st.sampled_from(
        [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%Y%m%d",
            "%d-%b-%Y",
            '"%B %d, %Y"',
            "%Y-%m-%dT23:30:00-08:00",
        ]
    ),
    number=st.sampled_from(["{:.2f}", '"{:,.2f}"', '"${:,.2f}"', "{:.2f}%", " {:.2f} €"]),
    separator=st.sampled_from(",;\t|"),
    european=st.booleans(),
    header=st.sampled_from(
        ["", "Date{0}Wert\n", "My export\nUnit{0}Index\n\nDATE{0}Prix à Köln\n"]
    ),
    footer=st.sampled_from(["", "\n\n", "{0}\nSource: statistics office, 2024\n"]),
    newest_first=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_usual_spelling_gives_the_same_series(
    tmp_path_factory,
    values,
    start,
    freq,
    day,
    number,
    separator,
    european,
    header,
    footer,
    newest_first,
    ending,
    encoding,
):
    series = dated(np.array(values) / 100, start, freq)
    marks = str.maketrans(",.", ".,") if european and separator != "," else {}
    body = lines(
        series[::-1] if newest_first else series,
        lambda d: d.strftime(day),
        lambda v: number.format(v).translate(marks),
        separator,
    )
    text = header.format(separator) + body + footer.format(separator)
    path = tmp_path_factory.mktemp("spelling") / "x.csv"
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    assert as_dict(read(path, missing="none").values) == as_dict(series)


@pytest.mark.parametrize(
    "day",
    [
        *(
            f"{{:{form}}}".format
            for form in (
                "%Y-%m",
                "%YM%m",
                "%Y%m",
                "%b %Y",
                "%b-%y",
                "%Y %B",
                "%m/%Y",
                "%m/%d/%y",
                "%d%b%Y",
                "%Y年%m月",
            )
        ),
        lambda d: (d - pd.Timestamp("1899-12-30")).days,
        lambda d: f"{d.year + (d.month - 1) / 12:.3f}",
        lambda d: int(d.timestamp()),
    ],
)
def test_ways_to_write_a_month(load, day):
    assert as_dict(load("date,value\n" + lines(MONTHLY, day)).values) == as_dict(MONTHLY)


@pytest.mark.parametrize(
    "form", ["{y}Q{q}", "{y}-Q{q}", "Q{q} {y}", "{y} q{q}", "{y}:{q}", "{y}{q}", "{y}.{q}"]
)
def test_ways_to_write_a_quarter(load, form):
    series = dated(np.arange(12) / 2, freq="QS")
    text = lines(series, lambda d: form.format(y=d.year, q=d.quarter))
    assert as_dict(load("period,value\n" + text).values) == as_dict(series)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN.encode()),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# exported 2024-01-31\n" + CLEAN.replace(",", "   "),
        "2024-01-31\n" + CLEAN + "Total,123456\n",
        CLEAN.replace("\n", ",,\n").replace("2000-01", ",,,\n2000-01"),
        CLEAN + CLEAN,
        "value,date\n" + "".join(f"{v},{d.date()}\n" for d, v in MONTHLY.items()),
        "Year,Month,CPI\n" + lines(MONTHLY, "{0.year},{0:%b}".format),
        MONTHLY.to_frame("cpi").reset_index(names="when").to_csv(),
        "realtime_start,date,value\n" + lines(MONTHLY, "2024-01-31,{:%Y-%m-%d}".format),
        "date;value\n"
        + lines(
            MONTHLY,
            value=lambda v: f"{v:,}".replace(",", "\u202f").replace(".", ","),
            separator=";",
        ),
    ],
    ids=lambda content: "",
)
def test_layouts(load, content):
    assert as_dict(load(content).values) == as_dict(MONTHLY)


def test_workbooks_and_parquet(tmp_path):
    frame = MONTHLY.to_frame("cpi")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"About": ["Downloaded", "Rows"], "": ["today", 30]}).to_excel(
            book, sheet_name="README", index=False
        )
        frame.to_excel(book, sheet_name="Monthly", startrow=3, startcol=1)
    frame.to_parquet(tmp_path / "index.parquet")
    frame.to_period("M").to_parquet(tmp_path / "period.parquet")
    frame.tz_localize("Asia/Tokyo").reset_index(names="date").to_parquet(tmp_path / "zone.parquet")
    for path in tmp_path.iterdir():
        assert as_dict(read(path).values) == as_dict(MONTHLY), path.name

    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        frame.to_excel(book, sheet_name="A")
        (-frame).to_excel(book, sheet_name="B")
    with pytest.raises(InputError, match="--sheet: A, B"):
        read(tmp_path / "two.xlsx")
    assert as_dict(read(tmp_path / "two.xlsx", sheet="B").values) == as_dict(-MONTHLY)


@pytest.mark.parametrize("mark", ["", ".", "NA", "#N/A", "null", "NaN", "..", "-", "-999"])
def test_marks_for_a_missing_value(load, mark):
    prepared = load(CLEAN.replace("1002.25", mark))
    assert as_dict(prepared.values) == as_dict(MONTHLY)
    assert "Interpolated 1 missing value: 1999-01." in prepared.notes


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n-2.5\n4\n",
        "x\n1.5\n-2.5\n4\n",
        "x\n1,5\n-2,5\n4\n",
        ",0\n0,1.5\n1,-2.5\n2,4\n",
        "t;x\n1;1,5\n2;(2,5)\n3;4\n",
    ],
)
def test_positions_stand_in_for_dates(load, content):
    assert load(content).values.to_dict() == {1: 1.5, 2: -2.5, 3: 4}


def test_the_usual_column_is_taken_and_named(load):
    prepared = load("date,OPEN,CLOSE,ADJ CLOSE\n2000-01-03,1,2,3\n2000-01-04,4,5,6\n")
    assert prepared.values.tolist() == [3, 6]
    assert "'ADJ CLOSE'" in prepared.notes[0]


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        (
            "d,x\n01/07/1990,1\n01/07/1991,2\n",
            "--date-order",
            {"date_order": "day-first"},
            {"1990-07-01": 1, "1991-07-01": 2},
        ),
        (
            'd,x\n1990,"1,234"\n1991,"2,345"\n1992,"3,456"\n',
            "--decimal",
            {"decimal": "."},
            {"1990-01-01": 1234, "1991-01-01": 2345, "1992-01-01": 3456},
        ),
        (
            "date,a,b\n1990-01,1,2\n1990-02,3,4\n",
            "--column with one of a, b",
            {"column": "B"},
            {"1990-01-01": 2, "1990-02-01": 4},
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(
    load, content, cause, options, expected
):
    with pytest.raises(InputError, match=cause):
        load(content)
    assert as_dict(load(content, **options).values) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("1002.25", "1O02.25"), "Line 4 has '1O02.25'"),
        (CLEAN.replace("1002.25", '"1002,25"'), "Line 4 .* decimal mark"),
        (CLEAN.replace("1002.25", "1,002.25"), "Line 4 has more values"),
        (CLEAN.replace("1999-01-01", "1999-02-30"), "Line 4 .* no date"),
        (CLEAN.replace("1999-01-01", ""), "Line 4 has a value"),
        (CLEAN.replace("1998-11-01", "1998-11-O1"), "Line 2 has a value"),
        (CLEAN.replace("1002.25", '"1002.25'), "quotation mark"),
        (CLEAN + "1999-01-01,7\n", "1999-01-01 appears more than once"),
        ("date,value\n" + lines(MONTHLY, "tammi {0.year}/x{0.month}".format), "as a date"),
        ("", "no numbers"),
        ("<html><body>1</body></html>", "not a table"),
        (b"PAR1 and then nothing", "damaged parquet"),
        (b"PK\x03\x04 and then nothing", "workbook"),
    ],
    ids=lambda content: "",
)
def test_a_fault_is_named_not_guessed_at(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


@given(st.text('0123456789,;./-\n\t" QMJan%', max_size=80))
def test_junk_never_crashes_the_reader(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("junk") / "x.csv"
    path.write_text(text)
    try:
        outcome = np.isfinite(read(path).values).all()
    except InputError as error:
        outcome = "x.csv" in str(error) or "missing" in str(error) or "more than once" in str(error)
    assert outcome


def test_limits(load, tmp_path):
    with pytest.raises(InputError, match="5,000,000 rows"):
        load(b"1\n" * (grid.MAX_ROWS + 2000))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(InputError, match="500 MB"):
        read(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    "content",
    [
        '"Low" "Close"\n' + lines(MONTHLY, '"{:%Y-%m-%d}" 1.5'.format, separator=" "),
        "Zeitraum;Value\n" + lines(MONTHLY[::-1], "{:%m.%Y}".format, separator=";"),
        "Date,Year,Quarter,V\n" + lines(MONTHLY, "{0:%Y-%m-%d},{0.year},{0.quarter}".format),
        "series_id,year,period,value\n" + lines(MONTHLY, "CUUR,{0.year},M{0:%m}".format),
        "# Source: ECB, 2024\n# date,gdp,close\n" + lines(MONTHLY, "{:%Y-%m-%d},1".format),
        "Date,Value,Note\n" + lines(MONTHLY, value="{},a; b".format),
        "date,value\n" + lines(MONTHLY[::-1], "{:%b %Y}".format).replace("2001,", "2001 (p),"),
        CLEAN + "2001-04-19,1100\n",
    ],
    ids=lambda content: "",
)
def test_exports_of_r_and_of_statistical_offices(load, content):
    assert as_dict(load(content).values) == as_dict(MONTHLY)


@pytest.mark.parametrize(
    "content",
    [
        '"M2"\n3,5\nNA\n4,5\n',
        "0\n3.5\n4.0\n4.5\n",
        "name,value\na,3.5\nb,4\nc,4.5\nTotal,12\n",
        "time,x\n7,3.5\n8,4\n9,4.5\n",
    ],
)
def test_headers_and_totals_are_no_observations(load, content):
    assert load(content).values.to_dict() == {1: 3.5, 2: 4, 3: 4.5}


def test_series_side_by_side_do_not_share_the_first_ones_dates(load):
    rows = "".join(f"2000-{m:02}-01,{m},200{m}-01-01,{m}\n" for m in range(1, 9))
    values = load("Date,A,Date,B\n" + rows, column="B").values
    assert as_dict(values) == {f"200{m}-01-01": m for m in range(1, 9)}


def test_a_release_date_does_not_pass_for_the_dates(load):
    content = "updated,year,value\n" + "".join(
        f"2024-01-31,{year},1.5\n" for year in range(1990, 1995)
    )
    assert load(content).values.index.year.tolist() == list(range(1990, 1995))


def test_an_empty_close_is_not_replaced_in_silence(load):
    assert load("date,Open,Close\n2000-01-03,1,\n2000-01-04,2,\n").notes == (
        "The column 'Close' is empty.",
    )
