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
    """Analyse each series as of each past date, as `fracstat backfill` does.

    It commits chunk by chunk, so that a killed run resumes where it stopped.

    Parameters
    ----------
    targets
        Sources such as "fred:UNRATE", files of data, or watchlists.
    first, last
        The range of dates, each as a year, a quarter, a month or a day.
    every
        The step between dates: "day", "week", "month", "quarter" or "year".
    vintages
        Use FRED's data as they were known on each date, not today's data cut there.
    options
        Keys of a watchlist, which apply to every series.
    data_dir
        A folder, or "s3://BUCKET/PREFIX". The default is FRACSTAT_DATA, or else "data".
    workers
        The number of processes that analyse. With 1, one thread does. If you give the flow a task
        runner of your own, this says how large that is.
    fail_on_error
        End as Failed if a series or a date failed.
    dask
        The address of a Dask scheduler, whose workers then analyse.

    Returns
    -------
    list of Outcome
        One for each series, over all its dates.

    Examples
    --------
    >>> (nile,) = backfill_flow(["sample:nile"], "1969", "1970", "year", data_dir="backfilled")
    >>> nile.status
    'analysed'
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
