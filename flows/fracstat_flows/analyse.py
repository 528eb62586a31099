"""The main job: fetch, analyse, store, report."""

from logging import WARNING
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.task_runners import ThreadPoolTaskRunner

from fracstat_tasks.report.build import build_reports
from fracstat_tasks.runs.outcomes import Outcome, log_run, only_mistakes, store_results
from fracstat_tasks.store.folder import Store

from .console import note
from .looking import look_at
from .run_log import conclude, log, log_outcome, open_store
from .workers import THREADS, WorkerCount


def threads() -> Any:
    """Prefect's default runner has no cap. Any: its flows are typed for one kind of future."""
    return ThreadPoolTaskRunner(max_workers=THREADS)


@flow(name="fracstat-analyse", task_runner=threads())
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
    for look in look_at(targets, options, store, workers, dask):
        outcome = store_results(store, look)
        outcomes.append(outcome if outcome.error else log_run(store, outcome, "run"))
        log_outcome(outcomes[-1])
    # A run that was nothing but a user's mistake leaves the store as it was.
    if not only_mistakes(outcomes):
        for outcome in outcomes:
            if outcome.error:
                log_run(store, outcome, "run")
        publish(store)
    return conclude(outcomes, fail_on_error)


def publish(store: Store) -> None:
    """Redraw the reports of the series that changed, and show the summary in Prefect."""
    report = build_reports(store)
    for problem in report.problems:
        note(problem)
        log(WARNING, problem)
    create_markdown_artifact(report.standalone, key="fracstat-summary")
