"""What comes before and after a flow on the command line."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from .options import Options

if TYPE_CHECKING:
    from fracstat_tasks.outcomes import Outcome
    from fracstat_tasks.store.folder import Store


def start(
    targets: list[str], options: Options, data_dir: Path | None, needs_server: bool = False
) -> "Store":
    """Refuse what is plainly wrong before the user waits for Prefect, and then connect."""
    from fracstat_tasks.errors import StoreError
    from fracstat_tasks.fetch import fetch
    from fracstat_tasks.outcomes import check_name
    from fracstat_tasks.store.folder import Store
    from fracstat_tasks.watchlist import load_specs

    from ..console import note
    from ..prefect_setup import connect

    store = Store(data_dir)
    notes: list[str] = []
    first, *others = load_specs(targets, options, notes)
    for text in notes:
        note(f"Note: {text}")
    is_one_source = not others and not targets[0].lower().endswith(".toml")
    if is_one_source and first.location[0] in ("file", "sample"):
        fetch(first)
    if is_one_source:
        # The flow reports a damaged store, with the rest of its summary.
        with suppress(StoreError):
            check_name(store, first)
    connect(needs_server)
    return store


def run_flow(flow: Callable[..., list["Outcome"]], *arguments: object) -> list["Outcome"]:
    """Prefect records a run with errors as Failed; the terminal gets its summary all the same."""
    from ..run_log import SeriesFailedError

    try:
        return flow(*arguments, fail_on_error=True)
    except SeriesFailedError as failure:
        return failure.outcomes


def summarise(outcomes: Sequence["Outcome"], store: "Store") -> None:
    from fracstat_tasks.errors import StoreError
    from fracstat_tasks.report import terminal
    from fracstat_tasks.report.build import locations
    from fracstat_tasks.report.findings import Findings

    from ..console import note, show

    outcomes, found = sorted(outcomes, key=lambda outcome: outcome.series.casefold()), []
    for outcome in outcomes:
        for text in outcome.notes:
            note(f"{outcome.series}: {text}")
        if outcome.error:
            note(f"Error: {outcome.series}: {outcome.error}")
            continue
        # The report has already named a damaged file.
        with suppress(StoreError):
            if current := store.current(outcome.series):
                found.append(Findings(store.record(current)))
    if unchanged := sum(o.status == "unchanged" and bool(o.analysis_id) for o in outcomes):
        note(f"{unchanged} series had nothing new to analyse.")
    if found:
        show(terminal.overview(found), *locations(store))
    show(*(f"Alert: {o.series}: {alert}" for o in outcomes for alert in o.alerts))


def finish(outcomes: Sequence["Outcome"]) -> None:
    from fracstat_tasks.outcomes import only_mistakes

    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(2 if only_mistakes(outcomes) else 1)
