import pytest

from fracstat_tasks import load
from tests.support.steps import dated

GDP = {"title": "Real GDP", "units": "Billions of Chained 2017 Dollars"}


@pytest.fixture(autouse=True)
def gdp(quick_fred, rng):
    quick_fred.series["GDP"] = values = dated(100 + rng.standard_normal(60))
    quick_fred.descriptions["GDP"] = GDP
    return values


def about(**options):
    found = load("fred:GDP", **options).attrs
    return found["title"], found["units"]


def test_freds_title_and_the_units_after_the_transforms():
    assert about() == ("Real GDP", "Billions of Chained 2017 Dollars")
    assert about(transform="yoy") == ("Real GDP", "percent over a year")


def test_an_annual_rate_is_part_of_the_units(quick_fred):
    adjusted = {"units": "Dollars", "seasonal_adjustment": "Seasonally Adjusted Annual Rate"}
    quick_fred.descriptions["GDP"] = GDP | adjusted
    assert about()[1] == "Dollars at an annual rate"


def test_with_no_key_nothing_is_asked(quick_fred, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    assert about() == (None, None)
    assert len(quick_fred.requests) == 1


@pytest.mark.parametrize(
    "reply", [(500, ""), (429, ""), (404, ""), (200, "<html>"), (200, "<seriess/>"), "hang"]
)
def test_a_failure_to_get_them_fails_nothing(quick_fred, monkeypatch, reply):
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "1" if reply == "hang" else "10")
    quick_fred.description = lambda query: reply
    assert about() == (None, None)
    assert len(quick_fred.requests) == 2


def test_each_vintage_has_the_units_of_its_day_from_one_request(quick_fred, gdp):
    quick_fred.vintages = {"2010-01-01": gdp}
    quick_fred.descriptions["GDP"] = [
        GDP | {"realtime_start": "2010-01-01", "units": "2009 Dollars"},
        GDP | {"realtime_start": "2018-07-27", "units": "2012 Dollars"},
    ]
    units = [about(vintage=day)[1] for day in ("2018-07-26", "2018-07-27")]
    assert units == ["2009 Dollars", "2012 Dollars"]
    assert [path for path, _ in quick_fred.requests].count("/fred/series") == 1
