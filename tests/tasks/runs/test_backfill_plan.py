"""What a backfill plans to do, against the stand-ins and without Prefect."""

from datetime import date

import numpy as np
import pytest

from fracstat import InputError
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.runs import backfill
from fracstat_tasks.runs.backfill import (
    Tally,
    analyse_chunk,
    backfill_dates,
    commit_chunk,
    plan_chunks,
)
from fracstat_tasks.runs.planning import stored_look
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store
from tests.support.services import chart
from tests.support.steps import dated

pytestmark = pytest.mark.slow

DATES = backfill_dates("2020-01", "2020-04", "month")


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def fill(store, spec, dates=DATES, vintages=False):
    tally = Tally(spec.series)
    for chunk in plan_chunks(store, spec, dates, vintages, fetch, tally):
        commit_chunk(store, chunk, analyse_chunk(chunk.jobs), tally)
    return tally


@pytest.fixture
def revised(service, fred_key, rng):
    service.series["X"] = values = dated(rng.standard_normal(40), "2016-09-01")
    service.vintages = {"2020-01-10": values}
    return make_spec({"source": "fred:X", "bootstrap": 0})


def failing(service, monkeypatch, reply, when):
    true_reply = service.observations
    monkeypatch.setattr(service, "observations", lambda q: reply if when(q) else true_reply(q))


@pytest.mark.parametrize(
    ("reply", "fails"),
    [((504, "<html>"), True), ((200, '<observations count="0"></observations>'), False)],
)
def test_one_bad_vintage_costs_that_date_only(store, revised, service, monkeypatch, reply, fails):
    with monkeypatch.context() as patch:
        failing(service, patch, reply, lambda query: query.get("realtime_end") == "2020-03-31")
        outcome = fill(store, revised, vintages=True).outcome()
    assert {row["vintage"] for row in store.rows("analyses")} == {*DATES} - {date(2020, 3, 31)}
    assert bool(outcome.error) == fails
    assert "2020-03-31" in (outcome.error or outcome.notes[-1])
    again = fill(store, revised, vintages=True)
    assert (again.analysed, again.stored) == (1, 3)


def test_an_outage_ends_the_series_and_keeps_its_work(store, revised, service, monkeypatch):
    monkeypatch.setattr(backfill, "FAILURES_BEFORE_CHECK", 1)
    failing(
        service,
        monkeypatch,
        (503, ""),
        lambda _: any(q.get("realtime_end") == "2020-02-29" for _, q in service.requests),
    )
    with pytest.raises(ServiceError):
        fill(store, revised, vintages=True)
    assert [row["vintage"] for row in store.rows("analyses")] == DATES[:1]
    assert not [query for _, query in service.requests if query.get("realtime_end") == "2020-03-31"]


def test_dates_before_the_first_vintage_are_not_asked_for(store, revised, service):
    service.vintages = {"2020-04-02": service.series["X"]}
    assert "3 dates before the first vintage" in fill(store, revised, vintages=True).notes[0]
    asked = [
        q["realtime_end"] for path, q in service.requests if "obs" in path and "realtime_end" in q
    ]
    assert asked == ["2020-04-30"]
    with pytest.raises(InputError, match="first vintage is of 2020-04-02"):
        fill(store, revised, DATES[:2], vintages=True)
    service.vintages = {}
    with pytest.raises(InputError, match="vintages"):
        fill(store, revised, vintages=True)


@pytest.mark.parametrize(("transform", "repeated"), [("returns", 0), ("log", 2)])
def test_restated_prices_are_not_analysed_again(store, service, rng, transform, repeated):
    prices = dated(50 * np.exp(0.01 * rng.standard_normal(100).cumsum()), "2019-12-02", "B")
    options = {"source": "yahoo:X", "transform": transform, "bootstrap": 0}
    spec, dates = make_spec(options), DATES[:2]

    def analysed(closes):
        service.charts["X"] = chart(closes * (1 + 1e-6 * rng.uniform(-1, 1, len(closes))))
        return fill(store, spec, dates).analysed

    assert analysed(prices[:80]) == 2
    assert analysed(prices) == 0
    assert analysed(0.993 * prices) == repeated

    one = make_spec({**options, "end": "2020-01"})
    look = stored_look(store, one, fetch(one))
    assert look.outcome.analysis_id in store.analysis_ids(one.series)

    prices["2020-02-12"] += 0.02
    assert analysed(0.993 * prices) == 1
