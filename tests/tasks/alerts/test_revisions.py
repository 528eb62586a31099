"""What the monitor says when a source changes its past."""

import numpy as np
import pandas as pd
import pytest

from fracstat_tasks.alerts import changes
from fracstat_tasks.battery.methods import methods_of
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.transform.prepare import stored_spec
from tests.support.steps import dated, look_at, run, save


def revision(*both, **options):
    found = changes.revision(*both, **options)
    return found.message if found else ""


def revisions(store, look, baseline):
    before = stored_spec(baseline), store.raw(baseline)
    found = changes.revisions(*before, look.spec, look.raw, methods_of(baseline))
    return [one.message for one in found]


def test_a_revision_names_its_largest_change():
    old = dated(np.arange(10.0), "2020")
    new = old + np.array([0, 0.1, 0, -2, 0, 0.5, 0, 0, 0, 0])
    assert revision(old, new, adjusted=False) == (
        "3 past values were revised (2020-02 to 2020-06); most at 2020-04, 3 to 1."
    )


def test_a_dividend_is_no_revision_but_a_corrected_price_is(rng):
    old = dated(100 + rng.random(300), freq="B")
    rescaled = (old * 0.9937).astype(np.float32).astype(float)
    assert revision(old[:-1], rescaled, adjusted=True) == ""
    assert revision(old, rescaled.where(old.index < old.index[-3], old), adjusted=True) == ""
    assert revision(old, rescaled, adjusted=False).startswith("Every past value")
    assert revision(old.round(2), rescaled.round(2), adjusted=True) == ""
    for row in (0, 150, 299):
        corrected = old.copy()
        corrected.iloc[row] += 1
        assert revision(old, corrected, adjusted=True).startswith("1 past")
    assert revision(old, old[5:], adjusted=False) == ""


@pytest.mark.parametrize("decimals", [2, 12])
@pytest.mark.parametrize("spared", [0, 4])
@pytest.mark.parametrize("row", [0, 150, 298])
def test_a_dividend_does_not_hide_in_the_count_of_revisions(rng, decimals, spared, row):
    old = dated(100 + rng.random(300), freq="B").round(decimals)
    new = (old * np.repeat([0.9937, 1], [300 - spared, spared])).round(decimals)
    assert revision(old, new, adjusted=True) == ""
    corrected = new.copy()
    corrected.iloc[row] += 2
    message = revision(old, corrected, adjusted=True)
    assert message.startswith(f"1 past value was revised ({old.index[row]:%Y-%m-%d})")
    assert "scaled prices by 0.993" in message
    if row:
        assert revision(old, new.drop(new.index[row]), adjusted=True).startswith("1 past")


@pytest.mark.parametrize("decimals", [1, 3, 12])
def test_a_new_base_is_one_factor(rng, decimals):
    exact = dated(100 * np.exp(np.cumsum(0.002 + 0.01 * rng.standard_normal(300))))
    old, new = exact.round(decimals), (exact * 0.8125).round(decimals)
    message = revision(old, new, adjusted=False)
    lead, _, factor = message.rstrip(".").rpartition(" ")
    assert lead == "Every past value (1990-01 to 2014-12) was multiplied by one factor,"
    assert float(factor) == pytest.approx(0.8125, abs=10.0 ** -(decimals + 2))
    new.iloc[-2] += 1
    assert "Beyond that, 1 past value was revised (2014-11)" in revision(old, new, adjusted=False)
    drifting = (exact * np.linspace(0.7, 0.9, 300)).round(decimals)
    assert revision(old, drifting, adjusted=False).startswith("300 past values were revised")


def test_two_real_vintages_of_cpi(real):
    message = revision(real("cpiaucsl_2020_jan"), real("cpiaucsl_2020"), adjusted=False)
    assert message.startswith("60 past values were revised (2015-01 to 2019-12)")


@pytest.fixture
def months(rng):
    return dated(rng.standard_normal(400))


def said(old, new, **options):
    return revision(old, new, adjusted=False, **options)


def undated(values):
    return pd.Series(np.asarray(values), pd.RangeIndex(1, len(values) + 1))


def test_most_of_the_history_is_dropped(rng):
    days = dated(rng.standard_normal(9647), "1988-01-01", "B")
    day = days.index.strftime("%Y-%m-%d")
    assert said(days[:-1], days[-780:]) == (
        f"8,867 of 9,646 values were dropped from the start (1988-01-01 to {day[8866]}); "
        f"the data now begin at {day[8867]}."
    )


@pytest.mark.parametrize("blank", [False, True])
def test_the_last_values_are_withdrawn(months, blank):
    new = months[:-3].reindex(months.index) if blank else months[:-3]
    assert said(months, new) == (
        "3 of 400 values were withdrawn from the end (2023-02 to 2023-04); "
        "the data now end at 2023-01."
    )
    assert said(months, months[:-1]).startswith("1 of 400 values was withdrawn from the end")


@pytest.mark.parametrize("form", [pd.Series, undated])
@pytest.mark.parametrize(
    ("lost", "gained", "is_news"),
    [(5, 0, False), (6, 0, True), (1, 1, False), (107, 100, False), (108, 100, True)],
)
def test_a_window_may_slide_by_its_gain_and_a_few_more(months, form, lost, gained, is_news):
    message = said(form(months[:300]), form(months[lost : 300 + gained]))
    assert message.startswith(f"{lost} of 300 values were dropped") if is_news else not message


def test_a_window_slides_even_if_its_gain_lies_after_the_end(months):
    assert said(months[:300], months[50:350], within=((None, months.index[200].date()),)) == ""


def test_holes_are_named_and_so_is_their_filling(months):
    holed = months.drop(months.index[[12, 13, 14, 120]])
    assert said(months, holed) == "4 past values were withdrawn (1991-01 to 1991-03, 2000-01)."
    assert said(holed, months) == "4 past values were filled in (1991-01 to 1991-03, 2000-01)."
    assert said(months, months.drop(months.index[12:61:12])) == (
        "5 past values were withdrawn (in 5 places, 1991-01 to 1995-01)."
    )
    assert said(months[:121], holed[12:]).endswith("1 past value was withdrawn (2000-01).")


def test_spans_that_no_longer_overlap(months):
    assert said(months[:120], months[120:240]) == (
        "All 120 values were withdrawn (1990-01 to 1999-12); "
        "the data now run from 2000-01 to 2009-12."
    )


def test_one_message_tells_all_that_happened(months):
    new = months[120:-1].drop(months.index[200])
    new.iloc[0] += 1
    starts = [sentence.partition(" (")[0] for sentence in said(months, new).split(". ")]
    assert starts == [
        "120 of 400 values were dropped from the start",
        "1 of 400 values was withdrawn from the end",
        "1 past value was withdrawn",
        "1 past value was revised",
    ]


def test_more_history_and_other_days_for_the_same_months_are_no_news(months):
    assert said(months[100:], months) == ""
    assert said(months, months.set_axis(months.index + pd.offsets.MonthEnd())) == ""
    assert said(months, undated(months)) == ""


@pytest.mark.parametrize("decimals", [0, 1, 12])
def test_an_undated_series_is_matched_by_its_values(months, decimals):
    y = (3 * months).round(decimals).to_numpy()
    old = undated(y)
    assert said(old, undated(y[300:])) == (
        "300 of 400 values were dropped from the start (position 1 to position 300)."
    )
    assert said(old, old[:-2]) == (
        "2 of 400 values were withdrawn from the end (position 399 to position 400)."
    )
    assert said(old, undated(np.delete(y, range(50, 60)))).startswith("10 past values were withd")
    assert said(old, old.drop(51)) == "1 past value was withdrawn (position 51)."
    assert said(old, old + 100).startswith("400 past values were revised")
    slid = undated(np.append(y[2:], [1, 2]))
    slid[1] += 50
    assert said(old, slid).startswith("1 past value was revised (position 3), from")


def compare(store, spec, *values):
    look = Look(spec, Outcome(spec.series, "analysed"), tuple(map(Fetched, values)))
    return list(revisions(store, look, store.current("x")))


def test_the_users_own_start_and_end_are_no_revision(months, tmp_path):
    store, path = Store(tmp_path / "data"), save(tmp_path / "x.csv", months)
    run(store, path, name="x", start="1995", end="2010")

    def after(new, **options):
        return compare(store, make_spec({"source": str(path), "name": "x", **options}), new)

    for options in ({"start": "2005"}, {"end": "2000"}, {"start": "2015"}, {}):
        assert after(months, **options) == []
    assert after(months["1995":"2010"]) == after(months["2005":], start="2005") == []
    assert after(months["2005":], start="2004") == [
        "12 of 84 values were dropped from the start (2004-01 to 2004-12); "
        "the data now begin at 2005-01."
    ]


def test_with_minus_the_message_names_the_source(months, rng, tmp_path):
    store, other = Store(tmp_path / "data"), dated(rng.standard_normal(400))
    path, minus = save(tmp_path / "x.csv", months), {"source": str(tmp_path / "y.csv")}
    save(tmp_path / "y.csv", other)
    run(store, path, name="x", minus=minus)
    save(tmp_path / "y.csv", other[:-2])
    (message,) = revisions(store, look_at(path, name="x", minus=minus), store.current("x"))
    assert message.startswith("In y.csv: 2 of 400 values were withdrawn from the end")


@pytest.mark.parametrize(
    ("source", "options", "lost", "alerts"),
    [
        ("yahoo:SPY", {}, 1, 0),
        ("yahoo:SPY", {}, 2, 1),
        ("fred:SP500", {}, 1, 1),
        ("fred:SP500", {"vintage": "2020"}, 40, 0),
    ],
)
def test_who_may_take_back_the_last_values(months, tmp_path, source, options, lost, alerts):
    store = Store(tmp_path / "data")
    run(store, save(tmp_path / "x.csv", months), name="x")
    baseline = store.current("x") | {"spec": make_spec({"source": source}).model_dump_json()}
    spec = make_spec({"source": source, **options})
    look = Look(spec, Outcome("x", "analysed"), (Fetched(store.raw(baseline)[0].values[:-lost]),))
    messages = list(revisions(store, look, baseline))
    assert [message.partition(" of")[0] for message in messages] == [str(lost)] * alerts


@pytest.mark.parametrize(("methods", "withdrawn"), [("2", False), ("3", True)])
def test_codes_that_an_older_release_kept_are_no_withdrawal(months, tmp_path, methods, withdrawn):
    store = Store(tmp_path / "data")
    run(store, save(tmp_path / "x.csv", months))
    baseline = store.current("x.csv") | {"versions": f'{{"methods": "{methods}"}}'}
    values = store.raw(baseline)[0].values.copy()
    values.iloc[[10, 20]] = float("nan"), 50.0
    raw = Fetched(values, ("Read 1 value of -9.99 as missing.",))
    look = Look(make_spec({"source": "x.csv"}), Outcome("x.csv", "analysed"), (raw,))
    (message,) = revisions(store, look, baseline)
    assert "revised" in message
    assert ("withdrawn" in message) == withdrawn
