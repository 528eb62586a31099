"""The soak's undisturbed run: the monitor's steps in this process, without Prefect or reports."""

from dataclasses import replace
from pathlib import Path

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.runs.planning import plan
from fracstat_tasks.sources.fetch import fetch_with_retries
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store


def monitor_undisturbed(watchlist: Path, store: Store) -> None:
    for spec in load_specs([str(watchlist)], None):
        monitor_look(store, _look_at(spec, store), [])


def _look_at(spec: SeriesSpec, store: Store) -> Look:
    try:
        look, work = plan(store, spec, fetch_with_retries)
    except ServiceError as error:
        return Look(spec, Outcome.failed(spec.series, error))
    return replace(look, record=work()) if work else look
