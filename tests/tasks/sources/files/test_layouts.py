"""The publishers' layouts: the reference files, and others of their kinds."""

import io
import shlex
import zipfile

import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks.sources.watchlist import load_specs
from tests.support.steps import as_dict, dated, read

BEA = "GDP in billions of current dollars"
MONTHLY = dated([round(1.5 + 0.25 * i, 2) for i in range(24)], "2001-01-01")
MONTHS = [f"{day:%b}" for day in MONTHLY.index[:12]]
YEARS = {2001: list(map(str, MONTHLY[:12])), 2002: list(map(str, MONTHLY[12:]))}


@pytest.mark.parametrize(
    ("name", "options", "rows", "first", "last"),
    [
        (
            "real_bea_gdp.xls",
            {"column": f"{BEA} (column 2)"},
            87,
            ("1929", 104.6),
            ("2015", 18036.6),
        ),
        (
            "real_bea_gdp.xls",
            {"column": f"{BEA} (column 6)"},
            278,
            ("1947", 243.1),
            ("2016-04", 18450.1),
        ),
        (
            "real_bea_gdp.xls",
            {"column": BEA, "table": 2},
            278,
            ("1947", 243.1),
            ("2016-04", 18450.1),
        ),
        (
            "real_shiller.xls",
            {"sheet": "Data", "column": "CAPE"},
            1720,
            ("1881-01", 18.474),
            ("2024-04", 34.413),
        ),
        (
            "real_french_factors.csv",
            {"column": "SMB"},
            1146,
            ("1926-07", -2.38),
            ("2021-12", -1.58),
        ),
        (
            "real_french_factors.csv",
            {"column": "SMB", "table": 2},
            95,
            ("1927", -2.83),
            ("2021", -3.81),
        ),
        (
            "real_world_bank_gdp.csv",
            {"column": "United States"},
            55,
            ("1960", 5.433e11),
            ("2014", 1.7419e13),
        ),
        (
            "real_world_bank_gdp.csv",
            {"where": "Country Code=USA"},
            55,
            ("1960", 5.433e11),
            ("2014", 1.7419e13),
        ),
        (
            "side_by_side_annual_quarterly.csv",
            {"column": "Real (column 3)"},
            12,
            ("1980", 300.5),
            ("1991", 355.5),
        ),
        ("stacked_header_cape.csv", {"column": "CAPE"}, 24, ("1950-01", 16.05), ("1951-12", 14.85)),
        (
            "monthly_then_annual_tables.csv",
            {"column": "AAA"},
            24,
            ("2001-01", 1.73),
            ("2002-12", 1.59),
        ),
        (
            "monthly_then_annual_tables.csv",
            {"column": "AAA", "table": 2},
            2,
            ("2001", 3.1),
            ("2002", -2.4),
        ),
        ("years_across_top.csv", {"column": "Land A"}, 20, ("1990", 98.47), ("2009", 96.45)),
        (
            "years_across_top_databank.csv",
            {"column": "Item B"},
            20,
            ("1990", 105.73),
            ("2009", 107.47),
        ),
        ("months_across_top.csv", {"column": "Group A"}, 24, ("2019-01", 95.6), ("2020-12", 95.7)),
        ("year_by_month_stars.csv", {}, 145, ("2001-01", -0.08), ("2013-01", 0.41)),
        ("year_by_month_stars.csv", {"column": "Jan"}, 13, ("2001", -0.08), ("2013", 0.41)),
        (
            "long_two_countries.csv",
            {"where": {"LOCATION": "BBB"}},
            12,
            ("2000", -1.13),
            ("2011", 1.4),
        ),
        ("year_and_period_codes.csv", {}, 24, ("2001-01", 100), ("2002-12", 104.8)),
        ("quarters_with_colon.csv", {}, 24, ("1990-01", 3.95), ("1995-10", 3.67)),
        (
            "hash_comments_year_month.csv",
            {"column": "average"},
            8,
            ("2001-09", 50),
            ("2002-04", 51.34),
        ),
        (
            "headerless_year_month.csv",
            {"column": "column 4"},
            36,
            ("1901-01", 60.9),
            ("1903-12", 45.8),
        ),
        ("period_index.parquet", {}, 24, ("2000-01", -0.27), ("2001-12", 0.24)),
        ("stata.dta", {}, 24, ("2000-01", -0.27), ("2001-12", 0.24)),
        (
            "one_negative_price.csv",
            {"transform": "realized_vol:month", "end": "2021-02"},
            1,
            ("2021-02", 2.0011),
            ("2021-02", 2.0011),
        ),
    ],
)
def test_reference_forms(reference, name, options, rows, first, last):
    values = read(reference / "forms" / name, **options).values
    assert len(values) == rows
    assert list(values.index[[0, -1]]) == [pd.Timestamp(first[0]), pd.Timestamp(last[0])]
    assert list(values.iloc[[0, -1]]) == pytest.approx([first[1], last[1]], rel=3e-5)


def pasted(line):
    words = shlex.split(line.rpartition("  (")[0] or line)
    options = {"where": []}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        options[flag[2:]] = [*options["where"], value] if flag == "--where" else value
    return options


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("real_bea_gdp.xls", {}, "(1929 to 2015)"),
        ("real_bea_gdp.xls", {"column": "GNP"}, "(1947Q1 to 2016Q2)"),
        ("stacked_header_cape.csv", {"column": "Price"}, "Several series are called"),
        ("real_world_bank_gdp.csv", {}, "more"),
        ("real_world_bank_gdp.csv", {"column": "Untied States"}, "did you mean 'United States'"),
        ("months_across_top.csv", {"column": "March 2019"}, "(2019-01 to 2020-12)"),
        ("long_two_countries.csv", {}, "--where LOCATION=BBB  (2000 to 2011)"),
        ("long_two_countries.csv", {"where": "LOCATION=CCC"}, "--where LOCATION=AAA"),
    ],
)
def test_a_question_lists_options_that_work_when_pasted(reference, name, options, said):
    with pytest.raises(InputError) as caught:
        read(reference / "forms" / name, **options)
    assert said in str(caught.value)
    offered = [line for line in str(caught.value).splitlines() if line.startswith("  --")]
    assert 2 <= len(offered) <= 30
    for line in offered:
        assert len(read(reference / "forms" / name, gaps="drop", **pasted(line)).values) > 1


def rows(form, series=MONTHLY):
    return "".join(form.format(d=day, v=value) + "\n" for day, value in series.items())


def across(form, separator=","):
    return separator.join(form.format(d=day, v=value) for day, value in MONTHLY.items())


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


def by_year(separator, total=""):
    return "".join(separator.join([str(y), *v]) + total + "\n" for y, v in YEARS.items())


PLAIN = "date,x\n" + rows("{d:%Y-%m},{v}")
OTHERS = {
    "Eurostat": (
        "freq,unit,geo\\TIME_PERIOD\t" + across("{d:%Y-%m} ", "\t") + "\nM,PC,AT\t"
        + across(": c", "\t") + "\nM,PC,DE\t" + across("{v} p", "\t") + "\nM,I15,DE\t"
        + across("7 ", "\t"),
        {"where": ["geo=DE", "unit=PC"]},
    ),
    "months under years": (
        "Table 2\nLine,," + ",".join(["2001", *[""] * 11, "2002"]) + "\nLine,,"
        + across("{d:%b}").upper() + "\n1,Income," + across("{v}") + "\n2,Wages," + across("9"),
        {"column": "Income"},
    ),
    "months down, years across": (
        "Month,2001,2002,2003\n"
        + "".join(f"{m},{a},{b},\n" for m, a, b in zip(MONTHS, *YEARS.values(), strict=True)),
        {},
    ),
    "BLS": (
        "Series Id:,CUUR0\nYears:,2001 to 2002\n\nYear," + ",".join(MONTHS) + ",HALF1,HALF2\n"
        + by_year(",", ",7,8"),
        {},
    ),
    "GISS as text": (
        "   Index in 0.01 degrees, base period 1951-1980\n\nYear   " + "  ".join(MONTHS)
        + "   J-D  Year\n" + by_year("  ", "  ****  2001") + "\nDivide by 100 to get degrees.\n",
        {},
    ),
    "NOAA's indices": (
        " 2001   2003\n" + by_year("   ") + "2003" + "   -9.90" * 12 + "\n -9.90\n Nino 3.4\n",
        {},
    ),
    "comments and a blank in aligned columns": (
        '# It is "quoted, 1 2; 3\n' * 400 + "# year  month   early  average\n"
        + rows("  {d.year}  {d.month:5}          {v:7.2f}", MONTHLY[:6])
        + rows("  {d.year}  {d.month:5}    9.99  {v:7.2f}", MONTHLY[6:]),
        {"column": "average"},
    ),
    "notes without a mark": (
        "These data were revised in 2019, and again later\n" * 150 + "year,month,value\n"
        + rows("{d.year},{d.month},{v}"),
        {},
    ),
    "French's portfolios": (
        "Value weighted\n,Lo,Hi\n" + rows("{d:%Y%m},7,8") + "\n\nEqual weighted\n,Lo,Hi\n"
        + rows("{d:%Y%m},7,{v}"),
        {"column": "Hi", "table": 2},
    ),
    "a year only beside its first month": (
        "Year,Month,x\n" + rows("{d.year},{d:%B},{v}").replace("\n2001", "\n")
        .replace("\n2002", "\n").replace("\n,January", "\n2002,January"),
        {},
    ),
    "a remark among the rows": (PLAIN.replace("2002-01", ",new method\n2002-01"), {}),
    "two keys, and frequencies": (
        "LOCATION,SUBJECT,TIME,Value,Flag\n" + rows("USA,A,{d:%Y-%m},3,")
        + rows("USA,B,{d:%Y-%m},{v},E")
        + "USA,B,2001,5,\nUSA,B,2002,6,\n" + rows("FRA,B,{d:%Y-%m},no data,"),
        {"where": {"location": "USA", "SUBJECT": "B"}},
    ),
    "a numeric key": (
        "id,date,x\n" + rows("111,{d:%Y-%m},3\n112,{d:%Y-%m},{v}"),
        {"where": {"id": 112}},
    ),
    "a zip with metadata": (zipped(API_X=PLAIN, Metadata_Country="a,b\n1,2\n"), {}),
    "a zip of two": (zipped(a="1\n2\n", b=PLAIN), {"sheet": "b.csv"}),
}  # fmt: skip


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("name", OTHERS)
def test_other_files_of_these_kinds(write, name):
    content, options = OTHERS[name]
    assert as_dict(read(write(content), **options).values) == as_dict(MONTHLY)


@pytest.mark.parametrize("form", ["{y}H{h}", "{y}-S{h}", "H{h} {y}", "{y},S0{h}", "{y},{h}"])
def test_half_years(write, form):
    series = dated(range(10), "2001-01-01", "6MS") / 4
    text = "".join(f"{form.format(y=d.year, h=1 + d.month // 7)},{v}\n" for d, v in series.items())
    header = "year,period,x\n" if "," in form else "period,x\n"
    assert as_dict(read(write(header + text)).values) == as_dict(series)


def test_a_star_makes_a_series_of_each_group(write):
    path = write("geo,date,x\n" + rows("DE,{d:%Y-%m},3\nFR,{d:%Y-%m},{v}\nIT,{d:%Y-%m},"))
    specs = load_specs([str(path)], {"where": ["geo=*"], "name": "CPI"})
    assert [spec.series for spec in specs] == ["CPI DE", "CPI FR"]
    assert as_dict(read(**specs[1].model_dump()).values) == as_dict(MONTHLY)
    stored = type(specs[1]).model_validate_json(specs[1].model_dump_json(exclude_none=True))
    assert stored == specs[1]


def test_the_first_of_several_tables_is_read_with_a_note(write):
    path = write(PLAIN + "\nAnnual\ndate,x\n2001,5.5\n2002,6.5\n")
    assert "There are 2 tables; read table 1, 2001-01 to 2002-12" in read(path).notes[0]
    with pytest.raises(InputError, match=r"--table 2  \(x; 2001 to 2002\)"):
        read(path, table=3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Year," + ",".join(MONTHS[9:] + MONTHS[:9]) + "\n" + by_year(","), "run from Oct"),
        ("date a b\n" + rows("{d:%Y-%m} 1 {v}").replace("03 1 ", "03 ", 1), "Line 4 has 2 cells"),
        (
            "d,x\n" + "".join(f"{y}-0{m},1\n" for y in (2001, 2002, 2003) for m in (1, 2, 3, 4)),
            "most periods",
        ),
    ],
    ids=lambda content: "",
)
def test_a_refusal_names_the_true_cause(write, content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(write(content))
    assert "interpolate" not in str(caught.value)


def test_a_star_in_minus_follows_the_series(write):
    path = str(write("geo,date,a,b\n" + rows("DE,{d:%Y-%m},{v},0\nFR,{d:%Y-%m},{v},1")))
    entry = {"column": "A", "where": {"geo": "*"}}
    specs = load_specs([path], entry | {"minus": entry | {"source": path, "column": "b"}})
    assert [read(**spec.model_dump()).values.iloc[0] for spec in specs] == [1.5, 0.5]
    with pytest.raises(InputError, match="minus may have"):
        load_specs([path], entry | {"minus": {"source": path, "column": "*"}})


def test_series_that_are_joined_or_left_out_are_noted(write):
    assert "joined" in read(write("country,value\n" + "US,1.5\n" * 5 + "DE,2\n" * 5)).notes[-1]
    mixed = "country,date,value\n" + rows("US,{d:%Y-%m},{v}") + "DE,2001Q1,3\nDE,2001Q2,4\n"
    assert "only US was read" in read(write(mixed)).notes[-1]
