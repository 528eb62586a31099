"""The steps as Prefect tasks. They return results; only flows write to the store."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas import State

from fracstat import BreakSearch
from fracstat.analysis import Tested

from .battery import steps as battery
from .battery.records import record_of, verdict_record
from .errors import ServiceError
from .interfaces import Fetched
from .replication.cells import Cell
from .replication.studies import STUDIES
from .runs import backfill
from .runs.outcomes import Look, Outcome
from .sources import fetch
from .spec import SeriesSpec
from .store.folder import Record
from .store.snapshots import Snapshot, take_snapshot
from .transform.prepare import Prepared, prepare

# The store is the cache: hashing and persisting whole series would only cost time.
PLAIN: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
T = TypeVar("T")


class Worker(Protocol):
    """Another process that a task can hand its computation to."""

    def run(self, work: Callable[[], T]) -> T: ...


def _step(name: str) -> dict[str, Any]:
    return {"name": name, "task_run_name": name + ": {spec.series}", **PLAIN}


def _can_succeed_later(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, ServiceError) and state.data.transient


def _compute(worker: Worker | None, step: Callable[..., T], *arguments: object) -> T:
    return worker.run(partial(step, *arguments)) if worker else step(*arguments)


@task(
    retries=len(fetch.RETRY_DELAYS),
    retry_delay_seconds=list(fetch.RETRY_DELAYS),
    retry_condition_fn=_can_succeed_later,
    **_step("fetch"),
)
def fetch_series(spec: SeriesSpec) -> tuple[Fetched, ...]:
    """The raw series, and what is subtracted from it. A service that fails is asked again."""
    return fetch.fetch(spec)


@task(**_step("transform"))
def transform_series(spec: SeriesSpec, raw: tuple[Fetched, ...]) -> Prepared:
    """What `fetch_series` gave, cut, with its gaps closed, and transformed."""
    return prepare(spec, raw)


@task(**_step("select breaks"))
def select_breaks(
    spec: SeriesSpec, prepared: Prepared, *, worker: Worker | None = None
) -> BreakSearch:
    """The best dates for each number of level breaks, and the criteria that choose among them."""
    return _compute(worker, battery.select_breaks, spec, prepared)


@task(**_step("battery"))
def run_battery(
    spec: SeriesSpec,
    prepared: Prepared,
    breaks: BreakSearch | None = None,
    *,
    verdict: bool = True,
    worker: Worker | None = None,
) -> Any:
    """Every test and estimate, as an `Analysis`. It searches for `breaks` if given none.

    With `verdict=False` it stops before the verdict, and returns what `reach_verdict` takes.
    """
    step = battery.run_battery if verdict else battery.run_tests
    return _compute(worker, step, spec, prepared, breaks)


@task(**_step("verdict"))
def reach_verdict(
    spec: SeriesSpec,
    prepared: Prepared,
    tested: Tested,
    snapshots: Sequence[str] = (),
    *,
    worker: Worker | None = None,
) -> Record:
    """The verdict and its forecast. Returns the whole analysis as Arrow tables, by stored name.

    `snapshots` are the digests of the raw data, for the row of `analyses`.
    """
    return _compute(worker, verdict_record, spec, prepared, tested, snapshots)


@task(**_step("analyse"))
def analyse_at_once(
    spec: SeriesSpec, prepared: Prepared, snapshots: Sequence[str], *, worker: Worker | None
) -> Record:
    """Select breaks, battery and verdict as one task run, for a long watchlist."""
    return _compute(worker, record_of, spec, prepared, snapshots)


@task(name="analyse dates", task_run_name="analyse {dates}: {series}", **PLAIN)
def analyse_dates(series: str, dates: str, jobs: list[backfill.Job]) -> list[Record | str]:
    """A chunk of a backfill: each date's rows, or why it failed."""
    return backfill.analyse_chunk(jobs)


@task(name="snapshot", **PLAIN)
def snapshot_series(raw: tuple[Fetched, ...]) -> tuple[Snapshot, ...]:
    """The raw data as they would be stored, each part with its digest."""
    return tuple(take_snapshot(part) for part in raw)


@task(name="analyse series", task_run_name="{spec.series}", **PLAIN)
def analyse_series(spec: SeriesSpec, stored_ids: frozenset[str] = frozenset()) -> Look:
    """For your own flows: one series with a task run for each step. A failure is returned."""
    try:
        fetched = fetch_series(spec)
        raw = fetch.described(spec, fetched)
        snapshots = snapshot_series(raw, wait_for=[fetched])
        prepared = transform_series(spec, raw, wait_for=[fetched])
        if (analysis_id := battery.analysis_id(spec, prepared)) in stored_ids:
            return Look(spec, Outcome(spec.series, "unchanged", analysis_id), raw)
        tested = run_battery(spec, prepared, select_breaks(spec, prepared), verdict=False)
        record = reach_verdict(spec, prepared, tested, [s.digest for s in snapshots])
    except Exception as error:
        return Look(spec, Outcome.failed(spec.series, error))
    return Look.analysed(spec, raw, snapshots, record)


@task(name="replicate study", task_run_name="{name}", **PLAIN)
def replicate_study(name: str, folder: Path | None) -> list[Cell]:
    study = STUDIES[name]
    spec = study.spec(folder)
    return study.cells(spec, transform_series(spec, fetch_series(spec)).values)
