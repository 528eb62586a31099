"""Commands that run Prefect flows."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .blocks import check_blocks, failure_told
from .options import ANALYSIS, FILE, SERIES, Dask, DataDir, Options, Targets, Workers, with_options
from .session import finish, run_flow, start, summarise
from .wildcards import expand_one


def demo(data_dir: DataDir = None) -> None:
    """Analyse six real series, offline and with no key."""
    from fracstat_tasks.sources.watchlist import DEMO

    _run([str(DEMO)], data_dir, {})


@with_options(SERIES, FILE, ANALYSIS)
def run(
    targets: Targets,
    workers: Workers = None,
    dask: Dask = None,
    data_dir: DataDir = None,
    *,
    options: Options,
) -> None:
    """Fetch, analyse, store and report on sources or a watchlist."""
    _run(targets, data_dir, options, workers, dask)


def _run(
    targets: list[str],
    data_dir: str | None,
    options: Options,
    workers: int | None = None,
    dask: str | None = None,
) -> None:
    from ..runners.workers import check_workers

    check_workers(workers or "auto", dask)
    store = start(targets, options, data_dir)
    from ..analyse import analyse_flow

    outcomes = run_flow(
        analyse_flow, store, targets, options, str(store.root), workers or "auto", dask
    )
    summarise(outcomes, store)
    finish(outcomes)


@with_options(ANALYSIS)
def monitor(
    watchlist: Annotated[Path, typer.Argument(help="A TOML file of series.")],
    cron: Annotated[
        str | None, typer.Option(help="Serve on this schedule. Needs a Prefect server.")
    ] = None,
    timezone: Annotated[str, typer.Option(help="The schedule's time zone.")] = "UTC",
    notify: Annotated[
        list[str] | None, typer.Option(metavar="BLOCK", help="A notification block, as type/name.")
    ] = None,
    fail_on_alert: Annotated[
        bool, typer.Option("--fail-on-alert", help="Exit with 3 if an alert is raised.")
    ] = False,
    workers: Workers = None,
    dask: Dask = None,
    data_dir: DataDir = None,
    *,
    options: Options,
) -> None:
    """Analyse what is new in a watchlist and raise alerts, once or on a schedule."""
    from fracstat import InputError

    with failure_told(str(watchlist), notify):
        from ..runners.workers import check_workers

        check_workers(workers or "auto", dask)
        if watchlist.suffix.lower() != ".toml":
            raise InputError(f"monitor takes a watchlist, a .toml file, not {str(watchlist)!r}.")
        targets = [str(Path(expand_one(str(watchlist))).resolve())]
        store = start(targets, options, data_dir, needs_server=cron is not None)
        all_loaded = check_blocks(notify, every_one=cron is not None)
    from fracstat_tasks.store.disk import slug_of

    from ..monitor import monitor_flow
    from .schedule import serve_monitor

    if cron is not None:
        parameters = {
            "targets": targets,
            "options": options,
            "data_dir": str(store.root),
            "notify": notify,
            "workers": workers or "auto",
            "dask": dask,
        }
        name = slug_of(f"{watchlist.stem} {store.root} {targets[0]}")
        with failure_told(str(watchlist), notify):
            serve_monitor(name, cron, timezone, parameters)
        return
    outcomes = run_flow(
        monitor_flow, store, targets, options, str(store.root), notify, workers or "auto", dask
    )
    summarise(outcomes, store)
    if not all_loaded:
        raise typer.Exit(2)
    if fail_on_alert and any(outcome.alerts for outcome in outcomes):
        raise typer.Exit(3)
    raise typer.Exit(1 if any(outcome.error for outcome in outcomes) else 0)


@with_options(SERIES, FILE, ANALYSIS, without=("end",))
def backfill(
    targets: Targets,
    first: Annotated[str, typer.Option("--from", help="The first period, such as 2000.")],
    last: Annotated[str, typer.Option("--to", help="The last period, inclusive.")],
    every: Annotated[str, typer.Option(help="day, week, month, quarter or year.")] = "month",
    vintages: Annotated[
        bool, typer.Option("--vintages", help="Take FRED series as known on each date.")
    ] = False,
    workers: Annotated[int, typer.Option(min=1, help="Local processes.")] = 1,
    dask: Dask = None,
    data_dir: DataDir = None,
    *,
    options: Options,
) -> None:
    """Analyse as of the end of each past period. Skips what is stored, so it can resume."""
    from fracstat_tasks.runs.backfill import backfill_dates, check_vintages

    from ..prefect_setup import has_server
    from ..runners.workers import check_workers

    backfill_dates(first, last, every)
    check_workers(workers, dask)
    check = partial(check_vintages, has_server=has_server()) if vintages else None
    store = start(targets, options, data_dir, check=check)
    from ..backfill import backfill_flow

    flow = partial(backfill_flow, dask=dask)
    outcomes = run_flow(
        flow, store, targets, first, last, every, vintages, options, str(store.root), workers
    )
    summarise(outcomes, store)
    finish(outcomes)


def replicate(
    from_files: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Read the series from this folder; docs/replication.md names its files.",
        ),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Redo the papers' empirical tables, and print ours beside theirs."""
    from fracstat import InputError
    from fracstat_tasks.replication.presentation import for_terminal, locations
    from fracstat_tasks.store.folder import Store

    from ..console import note, show
    from ..prefect_setup import connect

    from_files = from_files and Path(expand_one(str(from_files)))
    if from_files and not from_files.is_dir():
        raise InputError(f"{from_files} is not a folder.")
    store = Store(data_dir)
    store.reach()
    connect()
    from ..replicate import replicate_flow

    cells, problems = replicate_flow(
        str(from_files.resolve()) if from_files else None, str(store.root)
    )
    if cells:
        show(*for_terminal(cells), *(f"Stored: {path}" for path in locations(store)))
    for problem in problems:
        note(f"Error: {problem}")
    raise typer.Exit(1 if problems else 0)
