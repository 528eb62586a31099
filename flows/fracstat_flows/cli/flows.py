"""Commands that run Prefect flows."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from .options import ANALYSIS, FILE, SERIES, DataDir, Options, Targets, with_options

if TYPE_CHECKING:
    from fracstat_tasks.outcomes import Outcome


def demo(data_dir: DataDir = None) -> None:
    """Analyse six real series, offline and with no key."""
    from fracstat_tasks.watchlist import DEMO

    run_targets([str(DEMO)], data_dir, {})


@with_options(SERIES, FILE, ANALYSIS)
def run(targets: Targets, data_dir: DataDir = None, *, options: Options) -> None:
    """Fetch, analyse, store and report on sources or a watchlist."""
    run_targets(targets, data_dir, options)


def run_targets(targets: list[str], data_dir: Path | None, options: Options) -> None:
    start(targets, options)
    from fracstat_tasks.outcomes import only_mistakes
    from fracstat_tasks.store.folder import Store

    from ..analyse import analyse_flow

    outcomes = analyse_flow(targets, options, str(Store(data_dir).root))
    summarise(outcomes, data_dir)
    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(2 if only_mistakes(outcomes) else 1)


def start(targets: list[str], options: Options, schedule: bool = False) -> None:
    """Refuse what is plainly wrong before the user waits for Prefect."""
    from fracstat_tasks.fetch import fetch
    from fracstat_tasks.watchlist import load_specs

    from ..prefect_setup import connect

    first, *others = load_specs(targets, options)
    is_one_local_source = not others and not targets[0].lower().endswith(".toml")
    if is_one_local_source and first.location[0] in ("file", "sample"):
        fetch(first)
    connect(schedule)


def summarise(outcomes: Sequence["Outcome"], data_dir: Path | None) -> None:
    from fracstat_tasks.report import terminal
    from fracstat_tasks.report.build import locations
    from fracstat_tasks.report.findings import Findings
    from fracstat_tasks.store.folder import Store

    from ..console import note, show

    store, found = Store(data_dir), []
    for outcome in sorted(outcomes, key=lambda outcome: outcome.series.casefold()):
        if outcome.error:
            note(f"Error: {outcome.series}: {outcome.error}")
        elif current := store.current(outcome.series):
            found.append(Findings(store.record(current)))
    if unchanged := sum(outcome.status == "unchanged" for outcome in outcomes):
        note(f"{unchanged} series had nothing new to analyse.")
    if found:
        show(terminal.overview(found), *locations(store))
