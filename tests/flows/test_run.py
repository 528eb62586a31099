from importlib import import_module

import duckdb
import pytest

from fracstat_tasks.store.folder import Store
from tests.support.commands import wait_for
from tests.support.services import chart
from tests.support.steps import contents, dated, run, save, table


def test_bitcoin_is_stored_once(fracstat, prefect, reference, tmp_path):
    command = "run", reference / "series" / "btc_usd.csv", "--transform", "log,diff"
    options = "--end", "2019", "--max-breaks", "3"
    first = fracstat(*command, *options)
    assert first.stderr == ""
    assert "nothing new" in fracstat(*command, *options).stderr

    data = tmp_path / "data"
    (analysis,) = table(data, "analyses").itertuples()
    assert (analysis.nobs, analysis.n_breaks_bic, analysis.n_breaks_hqic) == (1931, 0, 2)
    query = f"select date from '{data}/results/breaks/*.parquet' where n_breaks = 2"
    query += " and method = 'level'"
    assert [str(day) for (day,) in duckdb.sql(query).fetchall()] == ["2017-03-24", "2017-12-16"]
    assert table(data, "runs")["status"].tolist() == ["analysed", "unchanged"]
    (page,) = (data / "reports" / "series").glob("*.md")
    assert "2017-12-16" in page.read_text()
    assert any("btc" in artifact["data"] for artifact in prefect("artifacts"))


def test_one_failure_stops_no_other_and_the_key_stays_secret(
    fracstat, prefect, flow_runs, service, fred_key, rng, tmp_path
):
    service.series["GOOD"] = dated(rng.standard_normal(120))
    service.charts["ABC"] = chart(dated(100 + rng.standard_normal(120), "2020", "B"))
    service.faults = [(503, "busy")] * 2
    done = fracstat("run", "fred:GOOD", "fred:NOPE", "yahoo:ABC", status=1)

    data = tmp_path / "data"
    assert done.stderr.startswith("Error: fred:NOPE")
    assert done.stderr.count("\n") == 1
    assert sorted(table(data, "analyses")["series"]) == ["fred:GOOD", "yahoo:ABC"]
    assert sorted(table(data, "runs")["status"]) == ["analysed", "analysed", "failed"]
    assert "fred:GOOD" in done.stdout
    assert flow_runs.states() == ["FAILED"]
    wait_for(lambda: "Error: fred:NOPE" in flow_runs.log(), "Prefect's log of the failure")
    states = {"verdict: fred:GOOD": "COMPLETED", "fetch: fred:NOPE": "FAILED"}
    wait_for(lambda: states.items() <= flow_runs.task_states().items(), "the task runs")
    (artifact,) = (a for a in flow_runs.of_last("artifacts") if a["key"] == "fracstat-summary")
    assert "| fred:GOOD |" in artifact["data"]
    assert "](" not in artifact["data"]
    assert "[fred:GOOD](series/" in (data / "reports" / "summary.md").read_text()
    told = [
        prefect("logs", sort="TIMESTAMP_DESC"),
        *map(prefect, ("flow_runs", "task_runs", "artifacts")),
    ]
    stored = [table(data, path.name).to_csv() for path in (data / "results").iterdir()]
    assert fred_key not in str([told, stored, contents(data), done.stdout, done.stderr])

    before = contents(data)
    fracstat("run", "fred:NOPE", status=2)
    assert contents(data) == before

    service.series["GOOD"] = service.series["GOOD"].iloc[:0]
    assert "no observations" in fracstat("run", "fred:GOOD", status=1).stderr
    after = contents(data)
    assert all(
        after[path] == before[path]
        for path in before
        if path.parent.name not in ("runs", "reports", "series")
    )


@pytest.mark.parametrize("name", ["analyse", "monitor", "backfill"])
def test_a_flow_ends_failed_only_if_asked(name, flow_runs, server_url, tmp_path):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from fracstat_flows.run_log import SeriesFailedError

    flow = getattr(import_module(f"fracstat_flows.{name}"), f"{name}_flow")
    arguments = [str(tmp_path / "gone.csv")], *(("2000", "2001") if name == "backfill" else ())
    with temporary_settings({PREFECT_API_URL: server_url}):
        (outcome,) = flow(*arguments, data_dir=flow_runs.data_dir)
        with pytest.raises(SeriesFailedError, match="1 of 1 series failed") as raised:
            flow(*arguments, data_dir=flow_runs.data_dir, fail_on_error=True)
        wait_for(lambda: flow_runs.log().count("Error: gone.csv: ") >= 2, "the errors' log")
    assert outcome.bad_input
    assert [failed.error for failed in raised.value.outcomes] == [outcome.error]
    assert flow_runs.states() == ["COMPLETED", "FAILED"]


def test_a_second_file_of_one_name_is_refused(fracstat, flow_runs, rng, tmp_path):
    for folder in ("us", "uk"):
        (tmp_path / folder).mkdir()
        save(tmp_path / folder / "cpi.csv", dated(rng.standard_normal(60)))
    run(Store(tmp_path / "data"), tmp_path / "us" / "cpi.csv")
    before = contents(tmp_path / "data")
    assert "--name" in fracstat("run", "uk/cpi.csv", status=2).stderr
    assert flow_runs.states() == []
    (tmp_path / "list.toml").write_text('[[series]]\nsource = "uk/cpi.csv"')
    assert "--name" in fracstat("run", "list.toml", status=2).stderr
    assert flow_runs.states() == ["FAILED"]
    assert contents(tmp_path / "data") == before


@pytest.mark.slow
def test_a_server_that_does_not_answer(fracstat, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", "http://127.0.0.1:9/api")
    assert "PREFECT_API_URL" in fracstat("demo", status=1).stderr
