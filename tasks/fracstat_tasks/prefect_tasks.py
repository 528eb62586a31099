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
    """Fetch the raw series. A service that fails is asked again.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.

    Returns
    -------
    tuple of Fetched
        The raw series, and then what is subtracted from it, if the spec has a `minus`.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> (raw,) = fetch_series(spec)
    >>> len(raw.values)
    100
    """
    return fetch.fetch(spec)


@task(**_step("transform"))
def transform_series(spec: SeriesSpec, raw: tuple[Fetched, ...]) -> Prepared:
    """Cut the raw series, close its gaps and transform it.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.
    raw
        What `fetch_series` gave.

    Returns
    -------
    Prepared
        Its `values` are the series to analyse, and its `notes` say what was done to it.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile", "transform": "diff"})
    >>> len(transform_series(spec, fetch_series(spec)).values)
    99
    """
    return prepare(spec, raw)


@task(**_step("select breaks"))
def select_breaks(
    spec: SeriesSpec, prepared: Prepared, *, worker: Worker | None = None
) -> BreakSearch:
    """Find the best dates for each number of level breaks.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.
    prepared
        What `transform_series` gave.
    worker
        Another process that does the computation. By default the task's own thread does.

    Returns
    -------
    fracstat.BreakSearch
        The fits, and the criteria that choose among them.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> select_breaks(spec, transform_series(spec, fetch_series(spec))).select("bic").positions
    (28,)
    """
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
    """Run every test and estimate, and reach the verdict.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.
    prepared
        What `transform_series` gave.
    breaks
        What `select_breaks` gave. Without it, this task searches for them.
    verdict
        False stops before the verdict.
    worker
        Another process that does the computation. By default the task's own thread does.

    Returns
    -------
    fracstat.Analysis
        With `verdict=False`, what `reach_verdict` takes instead.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> run_battery(spec, transform_series(spec, fetch_series(spec))).verdict.label
    'level_breaks'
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
    """Reach the verdict and its forecast.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.
    prepared
        What `transform_series` gave.
    tested
        What `run_battery` gave with `verdict=False`.
    snapshots
        The digests of the raw data, for the row of `analyses`.
    worker
        Another process that does the computation. By default the task's own thread does.

    Returns
    -------
    dict of pyarrow.Table
        The whole analysis, by the names of the stored tables.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> prepared = transform_series(spec, fetch_series(spec))
    >>> record = reach_verdict(spec, prepared, run_battery(spec, prepared, verdict=False))
    >>> record["analyses"]["verdict"].to_pylist()
    ['level_breaks']
    """
    return _compute(worker, verdict_record, spec, prepared, tested, snapshots)


@task(**_step("analyse"))
def analyse_at_once(
    spec: SeriesSpec, raw: tuple[Fetched, ...], snapshots: Sequence[str], *, worker: Worker | None
) -> Record:
    """Every step after the fetch as one task run, for a long watchlist."""
    return _compute(worker, record_of, spec, prepare(spec, raw), snapshots)


@task(name="analyse dates", task_run_name="analyse {dates}: {series}", **PLAIN)
def analyse_dates(series: str, dates: str, jobs: list[backfill.Job]) -> list[Record | str]:
    """A chunk of a backfill: each date's rows, or why it failed."""
    return backfill.analyse_chunk(jobs)


@task(name="snapshot", **PLAIN)
def snapshot_series(raw: tuple[Fetched, ...]) -> tuple[Snapshot, ...]:
    """Pack the raw data as they would be stored. Nothing is written.

    Parameters
    ----------
    raw
        What `fetch_series` gave.

    Returns
    -------
    tuple of Snapshot
        For each part, its `content` as parquet, and the `digest` that names it.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> (snapshot,) = snapshot_series(fetch_series(spec))
    >>> snapshot.content[:4]
    b'PAR1'
    """
    return tuple(take_snapshot(part) for part in raw)


@task(name="analyse series", task_run_name="{spec.series}", **PLAIN)
def analyse_series(spec: SeriesSpec, stored_ids: frozenset[str] = frozenset()) -> Look:
    """Analyse one series in a flow of your own, with a task run for each step. Nothing is stored.

    Parameters
    ----------
    spec
        The series and its settings, from `make_spec`.
    stored_ids
        The ids of analyses that need not be made again.

    Returns
    -------
    Look
        Its `outcome` has the status "analysed", "unchanged" or "failed": a failure is returned,
        not raised. Its `record` has a new analysis as Arrow tables, by their stored names.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> spec = make_spec({"source": "sample:nile"})
    >>> analyse_series(spec).outcome.status
    'analysed'
    """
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
