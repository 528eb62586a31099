import shutil
import subprocess

import httpx
import numpy as np
import pytest

import fracstat as fs
from tests.support.commands import BIN, ROOT, background, wait_for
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
    fracstat, prefect, server_url, service, noise, tmp_path
):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server_url}):
        hook = CustomWebhookNotificationBlock(
            name="hook", url=service.url, json_data={"text": "{{body}}"}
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
    query = {"filter": {"event": {"name": ["fracstat.alert.break"]}}}
    wait_for(
        lambda: news in httpx.post(f"{server_url}/events/filter", json=query).text, "the event"
    )

    fracstat(*command)
    (post,) = service.posts
    assert news in post
    alerts = table(tmp_path / "data", "alerts")
    assert sorted(alerts["kind"]) == ["break", "revision", "verdict"]
    assert alerts["undelivered"].map(len).sum() == 0
    assert len(table(tmp_path / "data", "analyses")) == 2


def test_a_schedule_without_a_server_says_how_to_start_one(fracstat, noise):
    assert (
        "prefect server start"
        in fracstat("monitor", "list.toml", "--cron", "0 9 * * *", status=2).stderr
    )


def test_a_scheduled_run_fires_and_stores_its_results(prefect, noise, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_RUNNER_POLL_FREQUENCY", "2")
    options = "--cron", "* * * * *", "--timezone", "Asia/Tokyo"
    with background("fracstat", "monitor", "list.toml", *options, cwd=tmp_path) as serving:
        wait_for(
            lambda: (tmp_path / "data/reports/index.html").exists() or serving.poll() is not None,
            "a run",
        )
        (deployment,) = (d for d in prefect("deployments") if d["name"].startswith("list"))
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
    assert table(tmp_path / "data", "runs")["command"][0] == "monitor"
    assert table(tmp_path / "data", "analyses")["nobs"].tolist() == [240]


def test_the_shipped_prefect_yaml_deploys(prefect, server_url, tmp_path):
    shutil.copy(ROOT / "prefect.yaml", tmp_path)
    httpx.post(
        f"{server_url}/work_pools/", json={"name": "fracstat", "type": "process"}
    ).raise_for_status()
    done = subprocess.run(
        [BIN / "prefect", "--no-prompt", "deploy", "--all"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    (deployment,) = (d for d in prefect("deployments") if d["name"] == "papers")
    assert deployment["parameters"]["targets"] == ["data/papers.toml"]
