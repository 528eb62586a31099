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
    """Analyse sources and watchlists. `options` are watchlist keys, applied to every series.

    Threads analyse, unless `workers` asks for processes or `dask` names a scheduler.
    With `fail_on_error`, a run in which a series failed ends Failed, once its work is done.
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
