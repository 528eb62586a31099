import pytest

from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.transform.units import title_of, units_in_words, units_of
from tests.support.steps import dated


def raw(**meta):
    return Fetched(dated([1.0]), meta={key: text for key, text in meta.items() if text})


@pytest.mark.parametrize(
    ("steps", "given", "units"),
    [
        ("", "Billions of Dollars", "Billions of Dollars"),
        ("", None, None),
        ("diff", None, None),
        ("diff", "Billions of Dollars", "change in Billions of Dollars"),
        ("diff", "Percent", "percentage points"),
        ("inflation", "Index 1982-1984=100", "percent a year"),
        ("inflation,diff", None, "change in percent a year"),
        ("deseasonalize,resample:quarter", "Persons", "Persons"),
        ("resample:month,log,diff", "Dollars", "change in natural logs"),
        ("returns,abs", None, "percent, absolute"),
        ("returns,fracdiff:0.4", None, "percent after fracdiff"),
        ("diff", "{0} of {x}", "change in {0} of {x}"),
    ],
)
def test_units_follow_the_transforms(steps, given, units):
    assert units_of(SeriesSpec(source="x", transform=steps), [raw(units=given)]) == units


@pytest.mark.parametrize(
    ("code", "units"),
    [
        ("1", "the source's units"),
        ("2", "change in the source's units"),
        ("5", "change in natural logs"),
        ("7", "change in rate of growth per period"),
    ],
)
def test_units_follow_a_fred_md_code(code, units):
    spec = SeriesSpec(source="x", transform="fred_md")
    assert units_in_words(spec, [raw(fred_md_code=code)]) == units


@pytest.mark.parametrize(
    ("steps", "given", "units"),
    [
        ("", "Percent", "percentage points"),
        ("inflation", "Index", "Percent minus percent a year"),
        ("", None, None),
    ],
)
def test_a_difference_has_the_units_of_both_series(steps, given, units):
    spec = SeriesSpec(source="fred:A", minus={"source": "fred:B", "transform": steps})
    both = raw(title="Yield", units="Percent"), raw(units=given)
    assert units_of(spec, both) == units
    assert title_of(spec, both) == "Yield minus fred:B"
