import duckdb

from tests.support.commands import wait_for
from tests.support.services import chart
from tests.support.steps import contents, dated, table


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
    steps = {"fetch", "snapshot", "transform", "select breaks", "battery"}
    wait_for(
        lambda: steps <= {run["name"].rpartition("-")[0] for run in prefect("task_runs")}, "tasks"
    )


def test_one_failure_stops_no_other_and_the_key_stays_secret(
    fracstat, prefect, service, fred_key, rng, tmp_path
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
    wait_for(
        lambda: "NOPE" in str(prefect("logs", sort="TIMESTAMP_DESC")),
        "Prefect's log of the failure",
    )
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


def test_a_server_that_does_not_answer(fracstat, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", "http://127.0.0.1:9/api")
    assert "PREFECT_API_URL" in fracstat("demo", status=1).stderr
