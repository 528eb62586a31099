"""Workbooks, trading platforms, other scripts and abbreviated numbers."""

import csv
import shlex

import pandas as pd
import pytest

from fracstat import InputError
from tests.support.steps import as_dict, dated, read

DAILY = dated([round(20.1 + 0.7 * i, 1) for i in range(40)], "2019-04-15", "B")
QUARTERLY = dated(DAILY.to_numpy(), "2005-03-01", "3MS")


def rows(form, series=DAILY):
    return "".join(form.format(d=day, v=value) + "\n" for day, value in series.items())


def test_reference_layouts(reference):
    with (reference / "layouts" / "expected.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert cases
    for case in cases:
        words = shlex.split(case["options"])
        options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        prepared = read(reference / "layouts" / case["file"], **options)
        values = as_dict(prepared.values)
        days = list(values)
        found = len(days), values[days[0]], values[days[-1]], sum(values.values())
        expected = [float(case[key]) for key in ("rows", "first_value", "last_value", "total")]
        assert found == pytest.approx(expected, abs=1e-6), case["file"]
        assert (days[0], days[-1]) == (case["first_date"], case["last_date"]), case["file"]
        assert case["note_word"] in " ".join(prepared.notes), case["file"]


def workbook(path, **sheets):
    with pd.ExcelWriter(path / "book.xlsx") as book:
        for name, cells in sheets.items():
            pd.DataFrame(cells).to_excel(book, sheet_name=name, header=False, index=False)
    return path / "book.xlsx"


def described_series(ids, sign):
    """Facts about each series above its values, as Australia's publishers give them."""
    starts = list(QUARTERLY.index[: len(ids)])
    top = [
        ["", *(f"Index ; City {i} ;" for i in range(len(ids)))],
        ["Unit", *["Index Numbers"] * len(ids)],
        ["Series Start", *starts],
        ["Series End", *[QUARTERLY.index[-1]] * len(ids)],
        ["No. Obs", *range(40, 40 - len(ids), -1)],
        ["Series ID", *ids],
    ]
    return top + [
        [d, *(sign * v if d >= s else None for s in starts)] for d, v in QUARTERLY.items()
    ]


def test_a_series_is_found_by_its_id_on_any_sheet(tmp_path):
    first, second = ([f"A{sheet}00{i}K" for i in range(12)] for sheet in (1, 2))
    index = [["Description", "Series ID", "Series Start", "No. Obs."]]
    index += [["Index", id_, QUARTERLY.index[i % 12], 40] for i, id_ in enumerate(first + second)]
    path = workbook(
        tmp_path, Index=index, Data1=described_series(first, -1), Data2=described_series(second, 1)
    )
    prepared = read(path, column=second[0])
    assert as_dict(prepared.values) == as_dict(QUARTERLY)
    assert "'Data2'" in prepared.notes[0]
    assert as_dict(read(path, column=first[3], sheet="Data1").values) == as_dict(-QUARTERLY[3:])
    with pytest.raises(InputError, match=r"Several sheets have .* Data1, Data2"):
        read(path, column="Index ; City 1 ;")
    with pytest.raises(InputError, match="none has 'B1'"):
        read(path, column="B1")


DATA = [["date", "x"], *map(list, DAILY.items())]


@pytest.mark.parametrize(
    "other",
    [
        [["Notes"], *([f"Remark {i}"] for i in range(90))],
        [
            ["Code", "Name", "Region", "Group", "Base"],
            *(["AB", "Land", "East", "Low", 2010] for _ in range(90)),
        ],
        [["", "x"], *([day, f"Time: {day}"] for day in pd.date_range("2000", periods=90))],
    ],
    ids=["notes", "metadata", "tooltips"],
)
def test_a_longer_sheet_of_text_is_no_rival(tmp_path, other):
    assert as_dict(read(workbook(tmp_path, About=other, Data=DATA)).values) == as_dict(DAILY)


def test_data_that_cannot_be_read_are_not_passed_over(tmp_path):
    faulty = [*DATA[:20], ["soon", 1.5], *DATA[20:]]
    with pytest.raises(InputError, match="Line 21"):
        read(workbook(tmp_path, Summary=DATA[:13], Data=faulty))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("<DATE>\t<OPEN>\t<CLOSE>\t<VOL>", "{d:%Y.%m.%d}\t1.5\t{v}\t0"),
        ("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>", "AB.US,D,{d:%Y%m%d},000000,1.5,{v}"),
        ("<TICKER>;<PER>;<DATE>;<TIME>;<CLOSE>;<VOL>", "AB;1440;{d:%d/%m/%y};00:00:00;{v};9"),
        ("<Ticker>,<DTYYYYMMDD>,<Open>,<Close>", "AB,{d:%Y%m%d},1.5,{v}"),
        ("<TICKER>,<DTYYMMDD>,<OPEN>,<CLOSE>", "AB,{d:%y%m%d},1.5,{v}"),
        ("<DATE> <OPEN> <CLOSE>", "{d:%F} 1.5 {v}"),
    ],
)
def test_headers_in_angle_brackets(load, header, form):
    for options in ({}, {"column": "<CLOSE>"}, {"column": "close"}):
        assert as_dict(load(f"{header}\n{rows(form)}", **options).values) == as_dict(DAILY)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("gbk", "日期,开盘价,收盘价"),
        ("cp950", "日期,開盤價,收盤價"),
        ("cp932", "日付,始値,終値"),
        ("euc_jp", "日付,始値,終値"),
        ("cp949", "날짜,시가,종가"),
        ("cp1251", "Дата,Открытие,Цена"),
        ("cp1252", "Date,Été,Prix à Köln"),
        ("cp1252", "Datum,°C ±,Größe"),
        ("cp1252", "Data,Preço,Variação"),
    ],
)
def test_the_code_page_is_found(load, encoding, header):
    content = f"{header}\n{rows('{d:%F},1.5,{v}')}".encode(encoding)
    assert as_dict(load(content, column=header.split(",")[2]).values) == as_dict(DAILY)


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp950"])
def test_dates_alone_show_the_code_page(load, encoding):
    content = rows("{d.year}年{d.month}月,{v}", QUARTERLY).encode(encoding)
    assert as_dict(load(content).values) == as_dict(QUARTERLY)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["811.72K", "9.85M", "1.2B", "950"], [811_720, 9_850_000, 1.2e9, 950]),
        (["811,72K", "9,85M", "1,2B", "3M"], [811_720, 9_850_000, 1.2e9, 3e6]),
        (["-20K", "315K", "4,800K", "$1.5 bn"], [-20_000, 315_000, 4_800_000, 1.5e9]),
        (["1.5万", "2.25亿", "3.1T", "(2.5M)"], [15_000, 2.25e8, 3.1e12, -2.5e6]),
    ],
)
def test_thousands_millions_and_billions(load, cells, expected):
    content = "year;volume\n" + "".join(f"{2001 + i};{cell}\n" for i, cell in enumerate(cells))
    assert load(content).values.tolist() == expected


def test_months_and_flags_are_no_multiples(load):
    terms = "Date,1M,3M,12M\n" + rows("{d:%F},1,{v},2")
    assert as_dict(load(terms, column="3M").values) == as_dict(DAILY)
    stacked = "date,term,rate\n" + rows("{d:%F},3M,{v}\n{d:%F},6M,1")
    assert as_dict(load(stacked, where="term=3M").values) == as_dict(DAILY)
    with pytest.raises(InputError, match=r"Line 3 .* may be a flag"):
        load("date,x\n" + rows("{d:%F},{v}").replace("20.8", "20.8 B"))
