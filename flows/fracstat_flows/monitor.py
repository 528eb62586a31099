"""Analyse what is new, and raise alerts."""

from dataclasses import replace
from logging import ERROR
from typing import Any

from prefect import flow

from fracstat_tasks.alerts.delivery import deliver, emit
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.runs.outcomes import Outcome

from .analyse import publish, threads
from .looking import look_at
from .run_log import conclude, log, log_outcome, open_store
from .workers import WorkerCount


@flow(name="fracstat-monitor", task_runner=threads())
def monitor_flow(
    targets: list[str],
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    notify: list[str] | None = None,
    workers: WorkerCount = 1,
    dask: str | None = None,
    fail_on_error: bool = False,
) -> list[Outcome]:
    """`notify` names Prefect notification blocks, as type/name.

    Threads analyse, unless `workers` asks for processes or `dask` names a scheduler.
    With `fail_on_error`, a run in which a series failed ends Failed, once its work is done.
    """
    store, blocks, outcomes = open_store(data_dir), list(dict.fromkeys(notify or [])), []
    for look in look_at(targets, options, store, workers, dask):
        outcome, alerts = monitor_look(store, look, blocks)
        log_outcome(outcome)
        for alert in alerts:
            emit(alert)
        problems = list(deliver(store, outcome.series, blocks))
        for problem in problems:
            log(ERROR, f"{outcome.series}: {problem}")
        outcomes.append(replace(outcome, notes=(*outcome.notes, *problems)))
    publish(store)
    return conclude(outcomes, fail_on_error)
