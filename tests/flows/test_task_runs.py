"""What a real Prefect server records of the pipeline's steps."""

import pytest

from fracstat_tasks.spec import make_spec
from tests.support.commands import wait_for
from tests.support.steps import dated, look_at, save, table

STEPS = ["fetch", "transform", "select breaks", "battery", "verdict"]


def chain(series, steps=STEPS):
    """Each task run's name, with the name of the one before it."""
    names = [f"{step}: {series}" for step in steps]
    return {name: set(names[:i][-1:]) for i, name in enumerate(names)}


@pytest.fixture(autouse=True)
def on_the_server(server_url):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server_url}):
        yield


@pytest.fixture
def expect(flow_runs):
    def check(links, failed=()):
        states = {name: "FAILED" if name in failed else "COMPLETED" for name in links}
        wait_for(lambda: states.items() <= flow_runs.task_states().items(), "the task runs", 120)
        assert flow_runs.task_graph() == links

    return check


def test_new_work_shows_its_steps_and_the_one_that_failed(
    expect, flow_runs, service, rng, tmp_path, monkeypatch
):
    from fracstat_flows.monitor import monitor_flow

    values = dated(rng.standard_normal(60))
    service.series["A"] = values
    for name in ("same", "spoilt", "gone", "longer {0}"):
        save(tmp_path / f"{name}.csv", values + 10)
    targets = ["fred:A", *map(str, tmp_path.glob("*.csv"))]

    def monitor():
        options = {"bootstrap": 0, "gaps": "error"}
        return monitor_flow(targets, options, flow_runs.data_dir)

    expect({k: v for outcome in monitor() for k, v in chain(outcome.series).items()})

    (tmp_path / "gone.csv").unlink()
    save(tmp_path / "spoilt.csv", values.drop(values.index[30]))
    save(tmp_path / "longer {0}.csv", dated([*values + 10, 10]))
    monitor()
    unchanged_or_failed = chain("fred:A", STEPS[:1]) | chain("gone.csv", STEPS[:1])
    expect(
        unchanged_or_failed | chain("spoilt.csv", STEPS[:2]) | chain("longer {0}.csv"),
        failed=("fetch: gone.csv", "transform: spoilt.csv"),
    )


@pytest.mark.parametrize(
    ("broken", "step"), [("estimate_memory", "battery"), ("diagnose", "verdict")]
)
def test_a_fault_marks_the_step_that_has_it(broken, step, expect, flow_runs, monkeypatch):
    from fracstat_flows.analyse import analyse_flow

    monkeypatch.setattr(f"fracstat.analysis.{broken}", lambda *_: 1 / 0)
    (outcome,) = analyse_flow(["sample:nile"], data_dir=flow_runs.data_dir)
    assert outcome.error.startswith("ZeroDivisionError")
    expect(chain("sample:nile", STEPS[: STEPS.index(step) + 1]), [f"{step}: sample:nile"])


def test_a_long_run_groups_its_later_analyses(expect, flow_runs, tmp_path, monkeypatch):
    from fracstat_flows.analyse import analyse_flow

    monkeypatch.setattr("fracstat_flows.pipeline.series.ANALYSES_STEP_BY_STEP", 1)
    monkeypatch.setattr("fracstat_flows.runners.workers.THREADS", 1)
    (tmp_path / "list.toml").write_text(
        '[defaults]\nsource = "sample:nile"\n[[series]]\nname = "a"\n[[series]]\nname = "b"'
    )
    analyse_flow([str(tmp_path / "list.toml")], data_dir=flow_runs.data_dir)
    expect(chain("a") | chain("b", ["fetch", "analyse"]))
    tests = table(tmp_path / "data", "tests").set_index("series").drop(columns="analysis_id")
    assert tests.loc["a"].reset_index(drop=True).equals(tests.loc["b"].reset_index(drop=True))


def test_a_users_flow_has_the_same_steps_and_rows(expect, flow_runs):
    from prefect import flow

    from fracstat_tasks import prefect_tasks as tasks

    @flow
    def own(data_dir):
        spec = make_spec({"source": "sample:nile"})
        prepared = tasks.transform_series.submit(spec, tasks.fetch_series.submit(spec))
        breaks = tasks.select_breaks.submit(spec, prepared)
        tested = tasks.run_battery.submit(spec, prepared, breaks, verdict=False)
        return tasks.reach_verdict.submit(spec, prepared, tested).result()

    record, expected = own(flow_runs.data_dir), look_at("sample:nile").record
    links = chain("sample:nile")
    for step in ("battery", "verdict"):
        links[f"{step}: sample:nile"].add("transform: sample:nile")
    expect(links)
    assert all(record[name].equals(expected[name]) for name in record if name != "analyses")
