"""Dates that are absent, spread over cells, or written with spaces or in other scripts."""

import pytest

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


def test_numbers_that_head_columns_are_no_lost_values(load):
    prepared = load("Yields\n,1,5,10\n" + rows("{d:%F},1.5,{v},2.5"), column="column 3")
    assert not prepared.notes
