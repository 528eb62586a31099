"""The commands and a deployment, with the store in S3."""

import json
import os

from fracstat_tasks import results
from tests.support.steps import table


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
    for command in (["rename", "sample:nile", "Nile"], ["forget", "x"], ["prune", "--before=2999"]):
        assert f"{command[0]} does not work on a store in S3" in fracstat(*command, status=2).stderr
    assert os.listdir(tmp_path) == ["w.toml"]
    copy = bucket.download(tmp_path / "copy")
    assert (len(table(copy, "analyses")), len(table(copy, "runs"))) == (3, 2)
    assert (copy / "watches.parquet").exists()
