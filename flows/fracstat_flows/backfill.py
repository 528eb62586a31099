"""The analysis as of each past date."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from prefect import flow
from prefect.futures import PrefectFuture

from fracstat_tasks.errors import StoreError, explain
from fracstat_tasks.prefect_tasks import analyse_dates, fetch_series
from fracstat_tasks.runs.backfill import Chunk, Tally, backfill_dates, commit_chunk, plan_chunks
from fracstat_tasks.runs.outcomes import Outcome
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store

from .console import progress
from .pipeline.reports import publish
from .run_log import conclude, log_outcome, open_store
from .runners.task_runners import ONE_THREAD


@flow(name="fracstat-backfill", task_runner=ONE_THREAD)
def backfill_flow(
    targets: list[str],
    first: str,
    last: str,
    every: str = "month",
    vintages: bool = False,
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    workers: int = 1,
    fail_on_error: bool = False,
) -> list[Outcome]:
    """Commit chunk by chunk, so that a killed run resumes where it stopped.

    `workers` is the size of the task runner; twice as many chunks are in hand at a time.
    With `fail_on_error`, a run in which a series or a date failed ends Failed.
    """
    store, dates = open_store(data_dir), backfill_dates(first, last, every)
    tallies = {spec: Tally(spec.series) for spec in load_specs(targets, options)}
    running: deque[tuple[PrefectFuture[Any], Chunk, Tally]] = deque()
    with progress("Backfilling", len(dates) * len(tallies)) as advance:
        for spec, tally in tallies.items():
            for chunk in _chunks(store, spec, dates, vintages, tally, advance):
                running.append((analyse_dates.submit(chunk.jobs), chunk, tally))
                if len(running) > 2 * workers:
                    advance(_commit(store, *running.popleft()))
        while running:
            advance(_commit(store, *running.popleft()))
    outcomes = [tally.outcome() for tally in tallies.values()]
    for outcome in outcomes:
        log_outcome(outcome)
    if any(tally.analysed or tally.stored for tally in tallies.values()):
        publish(store)
    return conclude(outcomes, fail_on_error)


def _chunks(
    store: Store,
    spec: SeriesSpec,
    dates: Sequence[date],
    vintages: bool,
    tally: Tally,
    advance: Callable[[int], None],
) -> Iterator[Chunk]:
    """The chunks that hold work. A series that fails stops no other."""
    unplanned = len(dates)
    try:
        for chunk in plan_chunks(store, spec, dates, vintages, fetch_series, tally):
            if tally.fatal:
                break
            if chunk.jobs:
                unplanned -= chunk.dates
                yield chunk
    except Exception as error:
        tally.fatal = error
    advance(unplanned)


def _commit(store: Store, future: PrefectFuture[Any], chunk: Chunk, tally: Tally) -> int:
    try:
        results = future.result()
    except Exception as error:
        results = [f"A worker was lost ({explain(error)}); run this again."] * len(chunk.jobs)
    try:
        commit_chunk(store, chunk, results, tally)
    except StoreError as error:
        tally.fatal = error
    return chunk.dates
