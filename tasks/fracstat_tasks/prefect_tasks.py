"""The steps as Prefect tasks. They return results; only flows write to the store."""

from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas import State

from .battery import steps as battery
from .battery.records import make_record
from .errors import ServiceError
from .interfaces import Fetched
from .replication.cells import Cell
from .replication.studies import STUDIES
from .runs import backfill
from .runs.outcomes import Look, Outcome
from .runs.planning import Work
from .sources import fetch
from .spec import SeriesSpec
from .store.folder import Record
from .store.snapshots import Snapshot, take_snapshot
from .transform import prepare

# The store is the cache: hashing and persisting whole series would only cost time.
PLAIN: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


def _can_succeed_later(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, ServiceError) and state.data.transient


fetch_series = task(
    name="fetch",
    retries=len(fetch.RETRY_DELAYS),
    retry_delay_seconds=list(fetch.RETRY_DELAYS),
    retry_condition_fn=_can_succeed_later,
    **PLAIN,
)(fetch.fetch)
transform_series = task(name="transform", **PLAIN)(prepare.prepare)
select_breaks = task(name="select breaks", **PLAIN)(battery.select_breaks)
run_battery = task(name="battery", **PLAIN)(battery.run_battery)


analyse_dates = task(name="analyse dates", **PLAIN)(backfill.analyse_chunk)


@task(name="snapshot", **PLAIN)
def snapshot_series(raw: tuple[Fetched, ...]) -> tuple[Snapshot, ...]:
    return tuple(take_snapshot(part) for part in raw)


@task(name="analyse series", task_run_name="{spec.series}", **PLAIN)
def analyse_series(spec: SeriesSpec, stored_ids: frozenset[str] = frozenset()) -> Look:
    """For your own flows: one series with a task run for each step. A failure is returned."""
    try:
        raw = fetch.described(spec, fetch_series(spec))
        snapshots = snapshot_series(raw)
        prepared = transform_series(spec, raw)
        analysis_id = battery.analysis_id(spec, prepared)
        if analysis_id in stored_ids:
            return Look(spec, Outcome(spec.series, "unchanged", analysis_id), raw)
        analysis = run_battery(spec, prepared, select_breaks(spec, prepared))
        record = make_record(spec, prepared, analysis, [s.digest for s in snapshots])
    except Exception as error:
        return Look(spec, Outcome.failed(spec.series, error))
    return Look(spec, Outcome(spec.series, "analysed", analysis_id), raw, snapshots, record)


@task(name="series", task_run_name="{series}", **PLAIN)
def work_on_series(series: str, work: Work) -> Record:
    """A series' one task run in `run` and `monitor`. A failure is raised, so Prefect shows it."""
    return work()


@task(name="replicate study", task_run_name="{name}", **PLAIN)
def replicate_study(name: str, folder: Path | None) -> list[Cell]:
    study = STUDIES[name]
    spec = study.spec(folder)
    return study.cells(spec, transform_series(spec, fetch_series(spec)).values)
