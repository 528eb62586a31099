"""The analysis as of each past date."""

from typing import Any

from prefect import flow

from fracstat_tasks.runs.backfill import backfill_dates
from fracstat_tasks.runs.outcomes import Outcome

from .pipeline.dates import fill_in
from .pipeline.reports import publish
from .pipeline.series import read_targets
from .run_log import conclude, log_outcome, open_store
from .runners.task_runners import ONE_THREAD, open_runner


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
    dask: str | None = None,
) -> list[Outcome]:
    """Commit chunk by chunk, so that a killed run resumes where it stopped.

    One thread analyses, unless `workers` asks for processes or `dask` names a scheduler. If you
    give the flow a task runner of your own, `workers` says how large that is.
    With `fail_on_error`, a run in which a series or a date failed ends Failed.
    """
    store, dates = open_store(data_dir), backfill_dates(first, last, every)
    specs = read_targets(targets, options)
    with open_runner(workers, dask) as (runner, size):
        tallies = fill_in(specs, dates, vintages, store, runner, size)
    outcomes = [tally.outcome() for tally in tallies]
    for outcome in outcomes:
        log_outcome(outcome)
    if any(tally.analysed or tally.stored for tally in tallies):
        publish(store)
    return conclude(outcomes, fail_on_error)
