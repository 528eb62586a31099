"""Titles and units from the source to the store, pages and alerts, with the key in a block."""

import json

import numpy as np
import pytest

from fracstat_tasks.runs.reproduce import reproduce
from fracstat_tasks.sources import fred
from fracstat_tasks.sources.service import Service
from fracstat_tasks.store.folder import Store
from tests.support.commands import wait_for
from tests.support.services import KEY
from tests.support.steps import contents, dated

TITLE = "Prices <b>& wages</b>"


@pytest.fixture
def key_block(desks):
    from prefect.blocks.system import Secret

    Secret(value=KEY).save(fred.KEY_BLOCK, overwrite=True)
    yield
    Secret.delete(fred.KEY_BLOCK)


@pytest.fixture
def monitor(service, desks, monkeypatch, tmp_path):
    from fracstat_flows.monitor import monitor_flow

    monkeypatch.setattr(fred, "SERVICE", Service("FRED", 0))

    def run(*ids, **options):
        service.requests.clear()
        options |= {"bootstrap": 0, "stale_after": 99999}
        targets = [f"fred:{one}" for one in ids]
        return monitor_flow(targets, options, str(tmp_path / "data"), [desks[0].block])

    return run


def test_from_fred_to_the_pages_and_the_alerts(
    monitor, key_block, service, desks, prefect, flow_runs, rng, tmp_path
):
    rates = np.append(2 + 0.3 * rng.standard_normal(100), 9)
    prices, store = dated(np.exp(rates.cumsum() / 1200)), Store(tmp_path / "data")
    service.descriptions["CPI"] = {"title": TITLE, "units": "Index 1982-1984=100"}
    service.series["CPI"] = prices[:-1]
    monitor("CPI", transform="inflation")
    current = store.current("fred:CPI inflation")
    assert (current["title"], current["units"]) == (TITLE, "percent a year")
    assert reproduce(store, current["analysis_id"]).differences == []
    for page in store.root.glob("reports/**/*.html"):
        assert "Prices &lt;b&gt;&amp; wages&lt;/b&gt;. Units: percent a year." in page.read_text()

    monitor("CPI", transform="inflation")
    assert [path for path, _ in service.requests] == ["/fred/series/observations"]

    service.series["CPI"], service.descriptions = prices, {}
    monitor("CPI", transform="inflation")
    ((line,),) = desks[0].heard()
    assert line.endswith(f"was expected (percent a year). [{TITLE}]")

    wait_for(lambda: "Surprise" in flow_runs.log(), "the run's log")
    assert KEY not in flow_runs.log() + json.dumps([flow_runs.all(), prefect("task_runs")])
    assert not any(KEY.encode() in content for content in contents(store.root).values())


def test_a_rebased_series_inherits_the_title_but_not_the_units(
    monitor, fred_key, service, rng, tmp_path
):
    values, found = dated(100 + rng.standard_normal(60)), []
    service.descriptions["X"] = {"title": "Prices", "units": "Index 2015=100"}
    for service.series["X"] in (values[:-1], values, 0.8 * values):
        monitor("X")
        service.descriptions.clear()
        current = Store(tmp_path / "data").current("fred:X")
        found.append((current["title"], current["units"]))
    assert found == [("Prices", "Index 2015=100")] * 2 + [("Prices", None)]


def test_a_backfill_of_vintages_takes_the_key_from_the_block(
    fracstat, prefect, key_block, service, rng
):
    service.series["X"] = values = dated(rng.standard_normal(40), "2016-09-01")
    service.vintages = {"2020-01-10": values}
    fracstat("backfill", "fred:X", "--from", "2020-01", "--to", "2020-01", "--vintages")
    assert {query["api_key"] for _, query in service.requests} == {KEY}


def test_the_run_after_an_outage_starts_afresh(monitor, service, rng):
    ids = [f"S{number}" for number in range(20)]
    service.faults = [(503, "down")] * 999
    assert all(outcome.error for outcome in monitor(*ids))
    assert len(service.requests) < 2 * len(ids)
    service.series = {ids[-1]: dated(rng.standard_normal(40))}
    service.faults = [(503, "down")]
    assert not monitor(ids[-1])[0].error


def test_the_units_of_a_yearly_rate_enter_the_id_and_are_asked_for_once(
    monitor, fred_key, service, rng, tmp_path
):
    from fracstat_flows.analyse import analyse_flow

    service.series["X"] = dated(rng.standard_normal(120))
    (without,) = analyse_flow(["fred:X"], {"bootstrap": 0}, str(tmp_path / "other"))
    service.descriptions["X"] = {"title": "Prices", "units": "Percent Change from Year Ago"}
    (first,), (second,) = monitor("X"), monitor("X")
    assert without.analysis_id != first.analysis_id == second.analysis_id
    assert second.status == "unchanged"
    assert [path for path, _ in service.requests] == ["/fred/series/observations"]
