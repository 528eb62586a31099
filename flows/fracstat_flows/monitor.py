"""Analyse what is new, and raise alerts."""

from dataclasses import replace
from typing import Any

from prefect import flow

from fracstat_tasks.alerts.delivery import deliver, emit
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.outcomes import Outcome
from fracstat_tasks.store.folder import Store

from .analyse import look_at, publish, threads


@flow(name="fracstat-monitor", task_runner=threads())
def monitor_flow(
    targets: list[str],
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    notify: list[str] | None = None,
) -> list[Outcome]:
    """`notify` names Prefect notification blocks, as type/name."""
    store, blocks, outcomes = Store(data_dir), list(dict.fromkeys(notify or [])), []
    for look in look_at(targets, options, store):
        outcome, alerts = monitor_look(store, look, blocks)
        for alert in alerts:
            emit(alert)
        problems = deliver(store, outcome.series, blocks)
        outcomes.append(replace(outcome, notes=(*outcome.notes, *problems)))
    publish(store)
    return outcomes
