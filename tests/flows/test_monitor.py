import os
import re
import shutil

import numpy as np
import pytest

import fracstat as fs
from tests.support.commands import ROOT, FlowRuns, background, post, press_enter, wait_for
from tests.support.steps import dated, save, table


@pytest.fixture
def noise(tmp_path, rng):
    (tmp_path / "list.toml").write_text(
        '[[series]]\nname = "watched"\nsource = "x.csv"\nstale_after = 99999'
    )
    # A calm last year, so that chance raises no alert.
    series = dated(np.append(rng.standard_normal(228), np.tile([0.5, -0.5], 6)))
    save(tmp_path / "x.csv", series)
    return series


def test_an_alert_is_stored_shown_emitted_and_delivered(
    fracstat, flow_runs, server_url, service, noise, tmp_path
):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server_url}):
        hook = CustomWebhookNotificationBlock(
            name="hook", url=f"{service.url}/s3cret", json_data={"text": "{{body}}"}
        )
        hook.save("desk", overwrite=True)
    command = "monitor", "list.toml", "--notify", "custom-webhook/desk", "--fail-on-alert"
    assert "Alert" not in fracstat(*command).stdout

    save(tmp_path / "x.csv", noise + fs.simulate.level_breaks(240, [120], [5]))
    service.faults = [(500, "down")]
    done = fracstat(*command, status=3)
    news = "A break appeared at 1999-12, in the level"
    assert f"Alert: watched: {news}" in done.stdout
    assert "Could not notify custom-webhook/desk" in done.stderr
    assert service.posts == []
    reports = tmp_path / "data" / "reports"
    assert all(news in path.read_text() for path in reports.rglob("*.*"))
    assert all(
        "Not delivered to custom-webhook/desk" in p.read_text() for p in reports.rglob("*.*")
    )
    failure = "watched: Could not notify custom-webhook/desk (status 500)"
    wait_for(lambda: failure in flow_runs.log(), "the log of the failed delivery")
    assert f"Alert: watched: {news}" in flow_runs.log()
    assert "s3cret" not in str([flow_runs.log(), flow_runs.of_last("artifacts"), done])
    query = {"filter": {"event": {"name": ["fracstat.alert.break"]}}}
    wait_for(lambda: news in post(f"{server_url}/events/filter", json=query).text, "the event")

    fracstat(*command)
    (message,) = service.posts
    # The break joins the verdict's episode, so only the verdict and the revision are sent.
    assert re.findall(r"watched: (\w+ \w+)", message) == ["The verdict", "120 past"]
    assert not any("delivered" in path.read_text() for path in reports.rglob("*.*"))
    alerts = table(tmp_path / "data", "alerts")
    assert sorted(alerts["kind"]) == ["break", "revision", "verdict"]
    assert alerts["undelivered"].map(len).sum() == 0
    assert len(table(tmp_path / "data", "analyses")) == 2


@pytest.mark.slow
def test_a_schedule_without_a_server_says_how_to_start_one(fracstat, noise):
    assert (
        "prefect server start"
        in fracstat("monitor", "list.toml", "--cron", "0 9 * * *", status=2).stderr
    )


def test_a_scheduled_run_fires_and_stores_its_results(
    prefect, flow_runs, noise, tmp_path, monkeypatch
):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PREFECT_RUNNER_POLL_FREQUENCY", "2")
    options = "--cron", "* * * * *", "--timezone", "Asia/Tokyo"
    with background("fracstat", "monitor", "list.toml", *options, cwd=tmp_path) as serving:
        wait_for(
            lambda: (tmp_path / "data/reports/index.html").exists() or serving.poll() is not None,
            "a run",
        )
        (deployment,) = (d for d in prefect("deployments") if d["name"].startswith("list"))
        wait_for(lambda: f"{tmp_path / 'data'} is temporary" in flow_runs.log(), "the warning")
    assert deployment["parameters"]["fail_on_error"] is True
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
    assert table(tmp_path / "data", "runs")["command"][0] == "monitor"
    assert table(tmp_path / "data", "analyses")["nobs"].tolist() == [240]


def test_the_shipped_deployment_keeps_its_store_between_a_workers_runs(
    prefect, server_url, noise, tmp_path
):
    data, scratch = tmp_path / "data", tmp_path / "scratch"
    data.mkdir()
    scratch.mkdir()
    shutil.copy(ROOT / "prefect.yaml", tmp_path)
    watched = (tmp_path / "list.toml").read_text().replace("x.csv", "../x.csv")
    (data / "papers.toml").write_text(watched)
    pool = {"name": "fracstat", "type": "process"}
    post(f"{server_url}/work_pools/", json=pool).raise_for_status()
    assert "remote storage" not in press_enter("prefect", "deploy", "--all", cwd=tmp_path)
    (deployment,) = (d for d in prefect("deployments") if d["name"] == "papers")
    url, runs = f"{server_url}/deployments/{deployment['id']}", FlowRuns(prefect, "data")
    # Or the test would see a third run at six o'clock in New York.
    post(f"{url}/pause_deployment").raise_for_status()

    def run():
        body = {"state": {"type": "SCHEDULED"}}
        made = post(f"{url}/create_flow_run", json=body).raise_for_status().json()

        def final_state():
            (found,) = prefect("flow_runs", flow_runs={"id": {"any_": [made["id"]]}})
            state = found["state"]
            return state["type"] in ("COMPLETED", "FAILED", "CRASHED") and state

        return wait_for(final_state, "the worker's run")

    env = os.environ | {"TMPDIR": str(scratch), "PREFECT_WORKER_QUERY_SECONDS": "1"}
    with background("prefect", "worker", "start", "--pool", "fracstat", cwd=scratch, env=env):
        assert run()["type"] == "COMPLETED", runs.log()
        save(tmp_path / "x.csv", noise + fs.simulate.level_breaks(240, [120], [5]))
        (data / "papers.toml").write_text(f'{watched}\n[[series]]\nsource = "gone.csv"')
        state = run()
        assert state["type"] == "FAILED"
        assert "1 of 2 series failed. gone.csv: " in state["message"]
        wait_for(lambda: "Alert: watched: A break appeared" in runs.log(), "the alert's log")
    assert "is temporary" not in runs.log()
    assert len(table(data, "analyses")) == 2
    assert sorted(table(data, "alerts")["kind"]) == ["break", "failing", "revision", "verdict"]
    assert "gone.csv" in (data / "reports" / "summary.md").read_text()
