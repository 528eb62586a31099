"""Codes, letters and dashes in a column of numbers."""

import numpy as np
import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec

RNG = np.random.default_rng(3)
SPREADS = RNG.uniform(0.2, 1.4, 60).round(2)
ANOMALIES = RNG.normal(0, 1, 60).round(2)
COUNTS = RNG.integers(40, 200, 60)
CHANGES = RNG.normal(0.1, 0.25, 120).round(1)


@pytest.fixture
def load(tmp_path):
    def load(cells, footer="", **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        months = pd.period_range("1990-01", periods=len(cells), freq="M")
        rows = "".join(f"{month};{cell}\n" for month, cell in zip(months, cells, strict=True))
        path.write_text(f"date;x\n{rows}{footer}", encoding="utf-8")
        (raw,) = fetch(make_spec({"source": str(path), **options}))
        return raw.values.to_numpy(), " ".join(raw.notes)

    return load


def planted(values, *marks):
    cells = list(values)
    for i, mark in enumerate(marks):
        cells[5 + 7 * i] = mark
    return cells


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (SPREADS, [-9.99]),
        (SPREADS, [-0.99] * 2),
        (SPREADS, [-1] * 3),
        (SPREADS, [9.99] * 2),
        (COUNTS, [-1] * 2),
        (np.where(COUNTS < 70, 0, COUNTS), [-1] * 4),
        (COUNTS, [999] * 2),
        (COUNTS, [9999]),
        (COUNTS * 100, [-99] * 2),
        (COUNTS // 4, [99.9] * 3),
        (COUNTS % 5 + 1, [-9] * 2),
        (ANOMALIES, [-9.9] * 2),
        (ANOMALIES, [99.99, 99.99, -999]),
        (ANOMALIES / 50, [-66, -66, -99, -88]),
        (ANOMALIES, [1e20]),
        (ANOMALIES, [-32768]),
    ],
)
def test_a_code_is_missing_and_named(load, values, codes):
    cells = planted(values, *codes)
    found, notes = load(cells)
    np.testing.assert_array_equal(found, planted(values, *[np.nan] * len(codes)))
    assert all(f"of {code:g} as missing" in notes for code in codes)
    np.testing.assert_array_equal(load(cells, missing="none")[0], cells)


@pytest.mark.parametrize(
    "cells",
    [
        planted(COUNTS % 4, -1, -1, -1),
        planted(COUNTS % 2, -1, -1, -1),
        planted(COUNTS % 12, -1, -1),
        planted([0] * 50 + [1, 2, 4, 9, 30], -1, -1, -1),
        planted(COUNTS % 3 / 4, -1, -1),
        planted(ANOMALIES / 3, -1, -1),
        planted(ANOMALIES * 4 % 19 - 9.5, -9.99, -9.99),
        planted(SPREADS + 98, 99.9, 99.9),
        planted(COUNTS * 4 + 150, 999, 999),
        planted(SPREADS, 0, 0),
        planted(SPREADS - 0.5, -1),
        planted(SPREADS, -0.1, -0.1, -0.1),
        planted(COUNTS * -4 - 150, -999),
    ],
)
def test_values_that_look_like_codes_stay_without_a_word(load, cells):
    found, notes = load(cells)
    np.testing.assert_array_equal(found, cells)
    assert not notes


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        (planted(SPREADS * 2, -9.9), "-9.9"),
        ([4.99] * 20 + [5.99] * 20 + [9.99] * 20, "9.99"),
        (planted(SPREADS + 50, 0, 0), "0"),
    ],
)
def test_a_number_in_doubt_stays_with_the_option_that_removes_it(load, cells, code):
    found, notes = load(cells)
    np.testing.assert_array_equal(found, cells)
    assert notes.endswith((f"--missing {code}.", f"--missing={code}."))
    assert np.isnan(load(cells, missing=code)[0]).sum() == cells.count(float(code))


def test_named_codes_replace_the_guessing(load):
    cells = planted(COUNTS, 7, "withheld", -999, -999)
    for missing in ([7, "Withheld"], "7.0, withheld"):
        expected = planted(COUNTS, np.nan, np.nan, -999, -999)
        np.testing.assert_array_equal(load(cells, missing=missing)[0], expected)
    with pytest.raises(InputError, match="pass --missing withheld"):
        load(cells)
    with pytest.raises(InputError, match="one code or two"):
        load(cells, missing="-9,99")


def test_a_code_that_the_file_declares(load):
    found, _ = load(planted(ANOMALIES, -5), "Missing values are coded as -5.\n")
    np.testing.assert_array_equal(found, planted(ANOMALIES, np.nan))


def test_the_options_are_stored_only_when_set():
    plain, off = (make_spec({"source": "x.csv", **own}) for own in ({}, {"missing": "none"}))
    assert not {"missing", "dash"} & plain.model_dump(exclude_none=True).keys()
    assert off.series == plain.series
    assert type(off).model_validate_json(off.model_dump_json(exclude_none=True)).missing == ()


@pytest.mark.parametrize(
    "marks", [["N/E"], ["B", "C"], ["s.d."], ["[c]"], ["/"], ["#NAME?"], ["Bank holiday"] * 2]
)
def test_a_publishers_own_letters(load, marks):
    found, notes = load(planted(SPREADS, *marks))
    np.testing.assert_array_equal(found, planted(SPREADS, *[np.nan] * len(marks)))
    assert all(repr(mark) in notes for mark in marks)


def test_letters_may_outnumber_the_values(load):
    np.testing.assert_array_equal(load(["N/E"] * 200 + list(SPREADS))[0][200:], SPREADS)


@pytest.mark.parametrize("fault", ["1.2x", "twelve", "inf", "<0.5"])
def test_a_faulty_number_is_no_mark(load, fault):
    with pytest.raises(InputError, match="Line 7 has"):
        load(planted(SPREADS, fault))


def dashed(values):
    return ["-" if value == 0 else value for value in values]


@pytest.mark.parametrize(
    ("cells", "footer", "reason"),
    [
        ([*dashed(CHANGES[:30]), "..."], "", "another mark"),
        (dashed(CHANGES), "", "but no zero"),
        (planted(COUNTS, "-"), "- nil or rounded to zero\n", "legend"),
        (planted(COUNTS, "–"), "Zeichen: – = nichts vorhanden\n", "legend"),
    ],
)
def test_a_dash_that_is_zero(load, cells, footer, reason):
    places = [i for i, cell in enumerate(cells) if cell in ("-", "–")]
    found, notes = load(cells, footer)
    assert places
    assert (found[places] == 0).all()
    assert reason in notes
    for options in ({"dash": "missing"}, {"missing": "-"}):
        assert np.isnan(load(cells, footer, **options)[0][places]).all()


@pytest.mark.parametrize(
    ("cells", "footer", "reason"),
    [
        (planted(SPREADS + 100, "-", "..."), "", "far from"),
        (planted(ANOMALIES, "-"), "", "assumed"),
        (planted(CHANGES, "-"), "", "assumed"),
        (["-"] * 12 + [*CHANGES, "..."], "", "assumed"),
        (dashed(CHANGES), "- not available\n", "legend"),
    ],
)
def test_a_dash_that_is_missing(load, cells, footer, reason):
    places = [i for i, cell in enumerate(cells) if cell == "-"]
    found, notes = load(cells, footer)
    assert np.isnan(found[places]).all()
    assert reason in notes
    assert (load(cells, footer, dash="zero")[0][places] == 0).all()


def test_a_long_run_of_dashes_before_the_series_begins_is_no_zero(load):
    found, notes = load(["-"] * 24 + [*dashed(CHANGES[:40]), "..."])
    np.testing.assert_array_equal(found, [*[np.nan] * 24, *CHANGES[:40], np.nan])
    assert "Assumed that 24 dashes" in notes
