from dataclasses import replace
from datetime import date

import pytest

from fracstat_tasks.runs.outcomes import store_results
from fracstat_tasks.runs.past import store_run
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.side_tables import backfilled
from tests.support.steps import dated, look_at, save


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def look(tmp_path, rng):
    """At a source with `nobs` months from 1990."""
    values = dated(rng.standard_normal(72))

    def at(nobs=72, **keys):
        return look_at(save(tmp_path / "x.csv", values[:nobs]), bootstrap=0, **keys)

    return at


@pytest.mark.slow
@pytest.mark.parametrize(
    ("nobs", "keys", "options", "current"),
    [
        pytest.param(72, {}, {"end": "1993"}, 60, id="a look at the past"),
        pytest.param(40, {}, {"end": "1993"}, 60, id="the past of a shortened source"),
        pytest.param(72, {"end": "1993"}, {}, 48, id="a watchlist's own end"),
        pytest.param(48, {}, {}, 48, id="a shortened source"),
        pytest.param(48, {}, {"end": "2030"}, 48, id="a shortened source and a far end"),
        pytest.param(72, {}, {"end": "1995-06"}, 66, id="a later end"),
    ],
)
def test_what_becomes_current(store, look, nobs, keys, options, current):
    store_run(store, look(60), {})
    outcome = store_run(store, look(nobs, **keys, **options), options)
    assert store.current("x.csv")["nobs"] == current
    assert outcome.analysis_id in store.analysis_ids("x.csv")
    assert outcome.is_past == (current == 60) == (len(store.rows("runs")) == 1)
    assert outcome.is_past == any("stays that of 1994-12" in note for note in outcome.notes)


def test_a_first_run_becomes_current_even_after_a_backfill(store, look):
    store_results(store, look(end="1995"))
    store_run(store, look(end="1993"), {"end": "1993"})
    assert store.current("x.csv")["nobs"] == 48


def test_a_look_at_an_earlier_runs_analysis_is_kept_as_a_backfills(store, look):
    first = store_run(store, look(48), {})
    store_run(store, look(), {})
    assert store_run(store, replace(look(end="1993"), record=None), {"end": "1993"}).is_past
    assert backfilled(store, "x.csv") == {first.analysis_id}


def test_an_old_vintage_is_a_look_at_the_past(store, look):
    store_run(store, look(), {})
    old = look(71)
    old = replace(old, spec=old.spec.model_copy(update={"vintage": "1996-01-01"}))
    assert store_run(store, old, {"vintage": "1996-01-01"}).is_past
    assert store.current("x.csv")["sample_end"] == date(1995, 12, 1)
