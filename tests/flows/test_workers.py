import gc
import os
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pandas as pd
import pytest

from fracstat_flows.runners import workers
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.sources.watchlist import load_ahead, load_specs
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import RESULTS
from tests.support.commands import background, free_port, wait_for
from tests.support.steps import dated, look_at, save, table


def test_every_runner_stores_the_same_rows(
    fracstat, flow_runs, service, fred_key, rng, tmp_path, tmp_path_factory
):
    service.series["GOOD"] = dated(rng.standard_normal(120))
    save(tmp_path / "short.csv", dated(rng.standard_normal(12)))
    sources = "fred:GOOD", "sample:nile", "short.csv"
    (tmp_path / "list.toml").write_text("".join(f'[[series]]\nsource = "{s}"\n' for s in sources))
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    bare = {k: v for k, v in os.environ.items() if "FRED" not in k and k != "PREFECT_API_URL"}
    apart = {"cwd": tmp_path_factory.mktemp("cluster"), "env": bare}
    with (
        background("dask", "scheduler", "--port", port, *local, **apart),
        background("dask", "worker", address, *local, "--nthreads", "1", "--no-nanny", **apart),
    ):
        pooled = fracstat("run", "list.toml", "--workers", "2", status=1)
        remote = fracstat("monitor", "list.toml", "--dask", address, "--data-dir", "far", status=1)
    assert pooled.stderr == remote.stderr
    assert pooled.stderr.startswith("Error: short.csv: ")

    records = [look_at(source).record for source in sources[:2]]
    for name in RESULTS:
        expected = pd.concat([record[name].to_pandas() for record in records], ignore_index=True)
        for root in ("data", "far"):
            stored = table(tmp_path / root, name)
            ours, theirs = (
                f.drop(columns="created_at", errors="ignore") for f in (stored, expected)
            )
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True, check_dtype=False)
    states = {
        f"{step}: sample:nile": "COMPLETED" for step in ("select breaks", "battery", "verdict")
    }
    states["select breaks: short.csv"] = "FAILED"
    wait_for(lambda: states.items() <= flow_runs.task_states().items(), "the steps' task runs")


@pytest.mark.parametrize("command", ["run", "monitor"])
def test_two_runners_are_refused(fracstat, command):
    options = "--workers", "2", "--dask", "tcp://127.0.0.1:9"
    assert "not both" in fracstat(command, "list.toml", *options, status=2).stderr


@pytest.mark.parametrize(
    ("asked", "new", "pooled"),
    [
        ("auto", [True] * 126, 123),
        ("auto", [True] * 30, 0),
        ("auto", [True, *[False] * 62] * 20, 0),
        ("auto", [False] * 20 + [True] * 200, 195),
        (1, [True] * 126, 0),
        (2, [True], 1),
    ],
)
def test_processes_start_unasked_only_for_much_new_work(asked, new, pooled, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 4)
    with workers.open_workers(asked, None, len(new)) as places:
        placed = [places.place(position) for position, is_new in enumerate(new) if is_new]
    assert sum(pool is not None for _, pool in placed) == pooled
    assert [number for number, _ in placed] == list(range(1, sum(new) + 1))


def test_work_that_kills_its_process_costs_no_other():
    with closing(workers.Processes(1)) as pool, ThreadPoolExecutor(2) as threads:
        fatal, other = (threads.submit(pool.run, w) for w in (partial(os._exit, 1), os.getpid))
        with pytest.raises(ServiceError, match="died"):
            fatal.result()
        assert os.getpid() not in (other.result(), pool.run(os.getpid))


def test_a_flow_keeps_few_results_and_the_released_task_returns_its_failure(
    server_url, rng, tmp_path
):
    from prefect import flow
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from fracstat_flows.pipeline import series
    from fracstat_tasks.prefect_tasks import analyse_series

    panel = pd.DataFrame(rng.standard_normal((40, 16))).add_prefix("x")
    panel.set_axis(dated(range(40)).index).to_csv(tmp_path / "panel.csv", index_label="date")

    @flow
    def own():
        results, options = [], {"column": "*", "bootstrap": 0}
        for look in series.look_at(
            load_specs([str(tmp_path / "panel.csv")], options), Store(tmp_path)
        ):
            results.append(weakref.ref(look.record["tests"]))
        gc.collect()
        assert len(results) == 16
        assert sum(result() is not None for result in results) <= workers.THREADS
        gone, nile = (make_spec({"source": s}) for s in (str(tmp_path / "gone.csv"), "sample:nile"))
        assert analyse_series(gone).outcome.bad_input
        done = analyse_series(nile)
        assert done.record["tests"].equals(look_at("sample:nile").record["tests"])
        assert analyse_series(nile, frozenset([done.outcome.analysis_id])).record is None

    with temporary_settings({PREFECT_API_URL: server_url}):
        own()


def test_specs_loaded_ahead_serve_one_flow_with_the_same_arguments(tmp_path):
    path = tmp_path / "list.toml"
    path.write_text('[[series]]\nsource = "sample:nile"')
    load_ahead([str(path)], {}, [])
    path.write_text('[[series]]\nsource = "sample:gdp"')
    sources = [load_specs([str(path)], options)[0].source for options in ({"seed": 1}, {}, {})]
    assert sources == ["sample:gdp", "sample:nile", "sample:gdp"]
