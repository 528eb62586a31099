"""The commands and a deployment, with the store in S3."""

import json
import os
import subprocess
import sys

import pytest

from fracstat_tasks import results
from tests.flows.test_docs import BLOCK
from tests.support.commands import ROOT, FlowRuns, background, post, wait_for
from tests.support.steps import table

ENDED = "COMPLETED", "FAILED", "CRASHED"
# The blocks, and a pool of processes that accepts an image as Docker's does.
SET_UP = """
import os
from prefect import get_client
from prefect.blocks.system import Secret
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.workers.process import ProcessWorker

Secret(value=os.environ["AWS_ACCESS_KEY_ID"]).save("aws-key-id")
Secret(value=os.environ["AWS_SECRET_ACCESS_KEY"]).save("aws-secret-key")
template = ProcessWorker.get_default_base_job_template()
template["variables"]["properties"]["image"] = {"type": "string"}
with get_client(sync_client=True) as client:
    pool = WorkPoolCreate(name="containers", type="process", base_job_template=template)
    client.create_work_pool(pool)
"""


def test_the_commands(fracstat, prefect, bucket, tmp_path, monkeypatch):
    (tmp_path / "w.toml").write_text('[[series]]\nsource = "sample:nile"\nbootstrap = 0\n')
    span = "--from", 1960, "--to", 1961, "--every", "year"
    fracstat("backfill", "w.toml", *span, "--data-dir", bucket.url)
    monkeypatch.setenv("FRACSTAT_DATA", bucket.url)
    assert f"Report: {bucket.url}/reports/index.html" in fracstat("monitor", "w.toml").stdout
    assert "nothing new" in fracstat("run", "w.toml").stderr
    (row,) = json.loads(fracstat("status", "--json").stdout)
    assert (row["sample_end"], row["open_kinds"]) == ("1970-01-01", ["stale"])
    assert list(results().alerts(open=True)["kind"]) == ["stale"]
    for command in (["rename", "sample:nile", "Nile"], ["forget", "x"]):
        assert f"{command[0]} does not work on a store in S3" in fracstat(*command, status=2).stderr
    assert "nothing that can be deleted" in fracstat("prune", "--before=2999").stdout
    assert os.listdir(tmp_path) == ["w.toml"]
    copy = bucket.download(tmp_path / "copy")
    assert (len(table(copy, "analyses")), len(table(copy, "runs"))) == (3, 2)
    assert (copy / "watches.parquet").exists()


@pytest.mark.parametrize(
    "command", [["monitor"], ["run"], ["backfill", "--from=1960", "--to=1961", "--every=year"]]
)
def test_a_server_that_stops_answering_ends_the_run_once(
    fracstat, prefect, bucket, tmp_path, command
):
    def failing(method, key):
        return "reset" if any("results/tests/s" in key for _, key in bucket.requests) else None

    entries = (f'[[series]]\nname = "s{i}"\nsource = "sample:nile"\n' for i in range(12))
    (tmp_path / "w.toml").write_text("".join(entries))
    bucket.before = failing
    done = fracstat(*command, "w.toml", "--data-dir", bucket.url, status=1)
    assert " ".join(done.stderr.split()).count("does not answer") == 1
    assert len({key for _, key in bucket.requests if key.startswith("results/tests/s")}) == 1


def test_the_manuals_deployment_keeps_its_store_between_runs(prefect, server_url, bucket, tmp_path):
    """A process in a temporary folder stands for each container."""
    watchlist = tmp_path / "watch.toml"
    watchlist.write_text('[[series]]\nsource = "sample:nile"\nbootstrap = 0\n')
    blocks = BLOCK.findall((ROOT / "docs" / "s3.md").read_text())
    (script,) = (block[3] for block in blocks if block[2] == "python")
    script = script.replace("/opt/fracstat", str(tmp_path))
    script = script.replace("s3://my-bucket/fracstat", bucket.url)
    subprocess.run([sys.executable, "-c", SET_UP + script], cwd=tmp_path, check=True)
    (deployment,) = (d for d in prefect("deployments") if d["name"] == "desk")
    assert "dummy" not in json.dumps(deployment)
    url, runs = f"{server_url}/deployments/{deployment['id']}", FlowRuns(prefect, bucket.url)
    post(f"{url}/pause_deployment").raise_for_status()

    # The endpoint stays, and only the blocks' keys are right.
    wrong = dict.fromkeys(("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"), "dummy-mistake")
    env = os.environ | wrong | {"PREFECT_WORKER_QUERY_SECONDS": "1"}
    with background("prefect", "worker", "start", "--pool", "containers", cwd=tmp_path, env=env):
        for count in (1, 2):
            post(f"{url}/create_flow_run", json={"state": {"type": "SCHEDULED"}}).raise_for_status()
            wait_for(lambda n=count: sum(s in ENDED for s in runs.states()) == n, "a run", 600)
            assert runs.states() == ["COMPLETED"] * count, runs.log()
    assert list(results(bucket.url).table("runs")["status"]) == ["analysed", "unchanged"]
    assert "is temporary" not in runs.log()
