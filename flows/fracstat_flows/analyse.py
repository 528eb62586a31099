"""The main job: fetch, analyse, store, report."""

from collections.abc import Iterator, Sequence
from logging import WARNING
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.futures import as_completed
from prefect.task_runners import ThreadPoolTaskRunner

from fracstat import InputError
from fracstat_tasks.errors import StoreError
from fracstat_tasks.outcomes import Look, Outcome, check_name, log_run, only_mistakes, store_results
from fracstat_tasks.prefect_tasks import analyse_series
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.reuse import stored_prices
from fracstat_tasks.store.folder import Store
from fracstat_tasks.watchlist import load_specs

from .console import note, progress
from .run_log import conclude, log, log_outcome, open_store


def threads() -> Any:
    """Prefect's default runner has no cap. Any: its flows are typed for one kind of future."""
    return ThreadPoolTaskRunner(max_workers=4)


@flow(name="fracstat-analyse", task_runner=threads())
def analyse_flow(
    targets: list[str],
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    fail_on_error: bool = False,
) -> list[Outcome]:
    """Analyse sources and watchlists. `options` are watchlist keys, applied to every series.

    With `fail_on_error`, a run in which a series failed ends Failed, once its work is done.
    """
    store, outcomes = open_store(data_dir), []
    for look in look_at(targets, options, store):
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


def look_at(targets: Sequence[str], options: dict[str, Any] | None, store: Store) -> Iterator[Look]:
    """Every series in parallel, each given back as soon as it is done. A failure stops no other."""
    notes: list[str] = []
    specs, futures = load_specs(targets, options, notes), {}
    for text in notes:
        log(WARNING, text)
    for spec in specs:
        try:
            check_name(store, spec)
            stored = store.analysis_ids(spec.series), stored_prices(store, spec)
            futures[analyse_series.submit(spec, *stored)] = spec
        except (InputError, StoreError) as error:
            yield Look(spec, Outcome.failed(spec.series, error))
    with progress("Analysing", len(futures)) as advance:
        for future in as_completed(list(futures)):
            spec, look = futures.pop(future), future.result(raise_on_failure=False)
            yield look if isinstance(look, Look) else Look(spec, Outcome.failed(spec.series, look))
            advance(1)


def publish(store: Store) -> None:
    """Redraw the reports of the series that changed, and show the summary in Prefect."""
    report = build_reports(store)
    for problem in report.problems:
        note(problem)
        log(WARNING, problem)
    create_markdown_artifact(report.standalone, key="fracstat-summary")
