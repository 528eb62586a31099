"""The monitor, a real Prefect server and webhooks on loopback: nothing is lost or sent twice."""

import shutil

import numpy as np
import pytest

from fracstat import InputError
from fracstat_tasks.errors import StoreError
from tests.support.commands import post, wait_for
from tests.support.steps import dated, save, table


@pytest.fixture
def values(rng):
    return dated(np.append(rng.standard_normal(48), np.tile([0.5, -0.5], 6)))


@pytest.fixture
def watchlist(tmp_path, values):
    save(tmp_path / "x.csv", values)
    path = tmp_path / "list.toml"
    path.write_text(
        '[defaults]\nstale_after = 99999\nbootstrap = 0\n[[series]]\nsource = "x.csv"\n'
    )
    return path


@pytest.fixture
def monitor(watchlist, desks, tmp_path):
    from fracstat_flows.monitor import monitor_flow

    def run(*desks):
        blocks = [desk.block for desk in desks]
        return monitor_flow([str(watchlist)], data_dir=str(tmp_path / "data"), notify=blocks)

    return run


def revise(tmp_path, values):
    values.iloc[10] += 0.5
    save(tmp_path / "x.csv", values)


def test_a_look_by_hand_takes_no_alert_from_the_blocks(monitor, desks, values, tmp_path):
    for desk in desks:
        monitor(desk)
    revise(tmp_path, values)
    ((alert,),) = (outcome.alerts for outcome in monitor())
    for desk in (*desks, *desks):
        monitor(desk)
    assert [desk.heard() for desk in desks] == [[[f"x.csv: {alert}"]]] * 2
    assert "delivered" not in (tmp_path / "data/reports/summary.md").read_text()


def test_an_outage_and_its_recovery_are_a_line_each(monitor, desks, watchlist, service, values):
    service.series = {"A": values, "B": values}
    entries = '[[series]]\nsource = "fred:A"\n[[series]]\nsource = "fred:B"\n'
    watchlist.write_text(watchlist.read_text() + entries)
    service.faults = [(503, "down")] * 99
    monitor(desks[0])
    service.faults = []
    monitor(desks[0])
    ((outage,), (recovery,)) = desks[0].heard()
    assert outage.startswith("Outage of FRED for 2 series (fred:A, fred:B): FRED sent no data")
    assert recovery == "FRED is back. 2 series have recovered (fred:A, fred:B)."


def test_the_flow_tells_of_a_typo_and_leaves_the_folder_alone(monitor, desks, watchlist, tmp_path):
    watchlist.write_text(watchlist.read_text() + "transfrom = 'log'")
    with pytest.raises(InputError):
        monitor(*desks)
    for desk in desks:
        ((line,),) = desk.heard()
        assert line.startswith("The monitor of list.toml failed: ")
        assert "did you mean 'transform'" in line
    assert not (tmp_path / "data").exists()


def test_parameters_that_prefect_refuses_are_told(desks, watchlist):
    from prefect.exceptions import ParameterTypeError

    from fracstat_flows.monitor import monitor_flow

    with pytest.raises(ParameterTypeError):
        monitor_flow(str(watchlist), notify=[desks[0].block])
    ((line,),) = desks[0].heard()
    assert line.startswith("The monitor of list.toml failed: Validation")
    assert "targets" in line


def test_a_damaged_list_of_watches_is_told_and_kept(monitor, desks, tmp_path):
    watches = tmp_path / "data/watches.parquet"
    watches.parent.mkdir()
    watches.write_text("no table")
    with pytest.raises(StoreError):
        monitor(desks[0])
    ((line,),) = desks[0].heard()
    assert "watches.parquet is damaged" in line
    assert watches.read_text() == "no table"


def test_a_muted_alert_keeps_its_event(monitor, desks, watchlist, values, server_url, tmp_path):
    watchlist.write_text(watchlist.read_text() + "muted_until = 2999-01-01")
    monitor(desks[0])
    revise(tmp_path, values)
    (outcome,) = monitor(desks[0])
    (alert,) = table(tmp_path / "data", "alerts").to_dict("records")
    assert (outcome.alerts, desks[0].heard()) == ((alert["message"],), [])
    assert "delivered" not in (tmp_path / "data/reports/summary.md").read_text()

    def episodes():
        query = {"filter": {"event": {"name": ["fracstat.alert.revision"]}}}
        events = post(f"{server_url}/events/filter", json=query).json()["events"]
        return [event["payload"].get("episode") for event in events]

    wait_for(lambda: alert["episode"] in episodes(), "the event")


def test_a_folder_that_cannot_be_written_is_told(monitor, desks, tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(StoreError):
        monitor(desks[0])
    ((line,),) = desks[0].heard()
    assert "failed: Cannot write to" in line


def test_a_failure_that_cannot_be_stored_as_an_alert_is_told(monitor, desks, values, tmp_path):
    monitor(desks[0])
    alerts = tmp_path / "data/results/alerts"
    shutil.rmtree(alerts)
    alerts.touch()
    revise(tmp_path, values)
    monitor(desks[0])
    ((line,),) = desks[0].heard()
    assert line.startswith("The monitor could not store 1 series (x.csv): Cannot write")
    alerts.unlink()
    ((alert,),) = (outcome.alerts for outcome in monitor(desks[0]))
    assert desks[0].heard() == [[f"x.csv: {alert}"]]


@pytest.mark.parametrize("crash", [ZeroDivisionError("a bug"), SystemExit("a plugin's exit")])
def test_a_crash_is_told_once_and_loses_no_alert(
    monitor, desks, values, tmp_path, monkeypatch, crash
):
    def fail(alert):
        raise crash

    monitor(desks[0])
    revise(tmp_path, values)
    monkeypatch.setattr("fracstat_flows.monitor.emit", fail)
    with pytest.raises(type(crash)):
        monitor(desks[0])
    monitor(desks[0])
    failure, alert = (line for message in desks[0].heard() for line in message)
    assert failure.startswith("The monitor of list.toml failed: ")
    assert alert == f"x.csv: {table(tmp_path / 'data', 'alerts')['message'][0]}"


def test_the_command_tells_of_a_typo_and_of_a_missing_block(
    fracstat, flow_runs, desks, watchlist, tmp_path
):
    desk, gone, good = desks[0], "custom-webhook/gone", watchlist.read_text()
    watchlist.write_text(good + "transfrom = 'log'")
    done = fracstat("monitor", "list.toml", "--notify", desk.block, status=2)
    ((line,),) = desk.heard()
    assert line == done.stderr.strip().replace("Error: ", "The monitor of list.toml failed: ")

    watchlist.write_text(good)
    done = fracstat("monitor", "list.toml", "--notify", gone, "--notify", desk.block, status=2)
    ((line,),) = desk.heard()
    assert line.startswith(f"Cannot load the block {gone!r}")
    assert done.stderr.count(line) == 1
    assert table(tmp_path / "data", "runs")["status"].tolist() == ["analysed"]
    assert flow_runs.states() == ["COMPLETED"]
    wait_for(lambda: line in flow_runs.log(), "the log of the missing block")
