import time
from contextlib import suppress
from subprocess import PIPE

import pandas as pd
import psutil
import pytest
from distributed import Client

from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import RESULTS
from tests.support.commands import background, free_port, kill, wait_for
from tests.support.steps import look_at, table

SERIES = "sample:core_cpi", "--transform", "inflation", "--start", "1990"
BACKFILL = "backfill", *SERIES, "--from", "1992", "--to", "1996"


def assert_equals_run(root, end):
    """The stored analysis of a date is what `run --end` computes, to the last bit."""
    expected = look_at("sample:core_cpi", transform="inflation", start="1990", end=end).record
    key = expected["analyses"]["analysis_id"][0].as_py()
    (row,) = (row for row in Store(root).rows("analyses") if row["analysis_id"] == key)
    for name, stored in Store(root).record(row).items():
        columns = [column for column in stored.column_names if column != "created_at"]
        assert stored.select(columns).equals(expected[name].select(columns)), name


def assert_complete(root):
    ends = sorted(table(root, "analyses")["sample_end"])
    assert ends == list(pd.date_range("1992-07", "1996-12", freq="MS").date)
    assert not table(root, "selection").duplicated(["analysis_id", "n_breaks"]).any()
    counts = {name: table(root, name)["analysis_id"].nunique() for name in RESULTS}
    assert counts == dict.fromkeys(RESULTS, 54)
    for end in ("1992-07-31", "1996-02-29", "1996-12-31"):
        assert_equals_run(root, end)


def test_a_killed_backfill_resumes_on_local_processes(fracstat, prefect, tmp_path):
    data = tmp_path / "data"
    with background("fracstat", *BACKFILL, cwd=tmp_path):
        wait_for(lambda: len(Store(data).files("analyses")) > 1, "a commit")
    committed = table(data, "analyses")
    assert 0 < len(committed) < 54

    told = fracstat(*BACKFILL, "--workers", "2").stderr
    assert f"{54 - len(committed)} analysed, {len(committed)} with nothing new" in told
    assert "Skipped 6 dates with too little data, 1992-01-31 to 1992-06-30" in told
    assert "s left" in told
    assert set(committed["created_at"]) <= set(table(data, "analyses")["created_at"])
    assert_complete(data)
    (page,) = (data / "reports" / "series").glob("*.html")
    assert "All of them used revised data" in page.read_text()
    assert "54 analyses, of samples ending from 1992-07 to 1996-12" in page.read_text()


def test_a_dask_cluster_survives_the_loss_of_a_worker(prefect, tmp_path, tmp_path_factory):
    port, elsewhere = free_port(), tmp_path_factory.mktemp("cluster")
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    worker = "dask", "worker", address, *local, "--nthreads", "1", "--no-nanny", "--name"
    with (
        background("dask", "scheduler", "--port", port, *local, cwd=elsewhere),
        background(*worker, "doomed", cwd=elsewhere) as doomed,
        background(*worker, "survivor", cwd=elsewhere),
        Client(address, timeout=120) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        (target,) = (
            key
            for key, info in client.scheduler_info()["workers"].items()
            if info["name"] == "doomed"
        )
        with background("fracstat", *BACKFILL, "--dask", address, cwd=tmp_path) as backfill:
            wait_for(lambda: client.processing().get(target) or backfill.poll() is not None, "work")
            assert backfill.poll() is None
            kill(doomed)
            assert backfill.wait(600) == 0
    assert_complete(tmp_path / "data")
    assert not list(elsewhere.rglob("*.parquet"))


def test_vintages_keep_later_revisions_out(fracstat, prefect, service, fred_key, real, tmp_path):
    january, february = real("cpiaucsl_2020_jan"), real("cpiaucsl_2020")
    service.series["CPIAUCSL"] = real("cpiaucsl_recent")
    service.vintages = {"2020-01-14": january, "2020-02-13": february}
    command = (
        "backfill",
        "fred:CPIAUCSL",
        "--start",
        "2005",
        "--from",
        "2019-12",
        "--to",
        "2020-02",
        "--vintages",
    )
    assert "Skipped 1 date " in fracstat(*command).stderr

    store = Store(tmp_path / "data")
    seen = {
        str(row["vintage"]): store.raw(row)[0].values["2019-12-01"]
        for row in store.rows("analyses")
    }
    assert seen == {"2020-01-31": january["2019-12-01"], "2020-02-29": february["2019-12-01"]}
    assert len(set(seen.values())) == 2
    (page,) = (store.root / "reports" / "series").glob("*.html")
    assert "as known on its day" in page.read_text()
    service.requests.clear()
    assert "0 analysed, 2 with nothing new" in fracstat(*command).stderr
    assert not [query for _, query in service.requests if query.get("realtime_end", "") > "2020"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--every", "fortnight"], "every must be"),
        (["--vintages"], "only FRED"),
        (["--to", "1980"], "No month ends"),
    ],
)
def test_mistakes_are_refused_at_once(fracstat, options, cause):
    assert cause in fracstat(*BACKFILL, *options, status=2).stderr


def test_a_script_gets_its_processes_and_is_not_run_again(flow_runs, tmp_path):
    """Without `if __name__ == "__main__"`, which a script for one thread has no need of."""
    (tmp_path / "script.py").write_text(
        "from fracstat_flows.backfill import backfill_flow\n"
        "print('started', flush=True)\n"
        "options = {'transform': 'inflation', 'start': '1990'}\n"
        f"where = {{'data_dir': {flow_runs.data_dir!r}, 'workers': 2}}\n"
        "backfill_flow(['sample:core_cpi'], '1992', '1996', options=options, **where)\n"
    )
    workers = set()
    with background("python", "script.py", cwd=tmp_path, stdout=PIPE) as script:
        while script.poll() is None:
            with suppress(psutil.Error):
                workers |= {c.pid for c in script.children() if "spawn_main" in str(c.cmdline())}
            time.sleep(0.2)
        assert (script.returncode, script.stdout.read(), len(workers)) == (0, b"started\n", 2)
    assert_complete(tmp_path / "data")
    (series,) = set(table(tmp_path / "data", "analyses")["series"])
    spans = "1992-07-31 to 1994-07-31", "1994-08-31 to 1996-08-31", "1996-09-30 to 1996-12-31"
    graph = {f"analyse {span}: {series}": {f"fetch: {series}"} for span in spans}
    wait_for(lambda: flow_runs.task_graph() == graph | {f"fetch: {series}": set()}, "the links")
