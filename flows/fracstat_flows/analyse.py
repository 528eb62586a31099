"""The main job: fetch, analyse, store, report."""

from typing import Any

from prefect import flow

from fracstat_tasks.runs.outcomes import Outcome, log_run, only_mistakes
from fracstat_tasks.runs.past import store_run

from .pipeline.reports import publish
from .pipeline.series import look_at, read_targets
from .run_log import conclude, log_outcome, open_store
from .runners.workers import WorkerCount


@flow(name="fracstat-analyse")
def analyse_flow(
    targets: list[str],
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    workers: WorkerCount = 1,
    dask: str | None = None,
    fail_on_error: bool = False,
) -> list[Outcome]:
    """Fetch, analyse and store each series, and draw the report, as `fracstat run` does.

    Parameters
    ----------
    targets
        Sources such as "fred:UNRATE", files of data, or watchlists.
    options
        Keys of a watchlist, which apply to every series.
    data_dir
        A folder, or "s3://BUCKET/PREFIX". The default is FRACSTAT_DATA, or else "data".
    workers
        The number of processes that analyse, or "auto". With 1, threads do.
    dask
        The address of a Dask scheduler, whose workers then analyse.
    fail_on_error
        End as Failed if a series failed, once the work is done.

    Returns
    -------
    list of Outcome
        One for each series, with its `status`: "analysed", "unchanged" or "failed".

    Examples
    --------
    >>> [outcome.status for outcome in analyse_flow(["sample:nile"], data_dir="analysed")]
    ['analysed']
    """
    store, outcomes = open_store(data_dir), []
    specs = read_targets(targets, options)
    for look in look_at(specs, store, workers, dask):
        outcomes.append(store_run(store, look, options))
        log_outcome(outcomes[-1])
    # A run that was nothing but a user's mistake leaves the store as it was.
    if not only_mistakes(outcomes):
        for outcome in outcomes:
            if outcome.error:
                log_run(store, outcome, "run")
        publish(store)
    return conclude(outcomes, fail_on_error)
