"""What comes before and after a flow on the command line."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

import typer

from .options import Options

if TYPE_CHECKING:
    from fracstat_tasks.runs.outcomes import Outcome
    from fracstat_tasks.spec import SeriesSpec
    from fracstat_tasks.store.folder import Store


def start(
    targets: list[str],
    options: Options,
    data_dir: str | None,
    needs_server: bool = False,
    check: Callable[[list["SeriesSpec"]], None] | None = None,
) -> "Store":
    """Refuse what is plainly wrong before the user waits for Prefect, and then connect."""
    from fracstat_tasks.errors import StoreError
    from fracstat_tasks.runs.outcomes import check_name
    from fracstat_tasks.sources.fetch import fetch
    from fracstat_tasks.sources.watchlist import load_ahead
    from fracstat_tasks.store.folder import Store

    from ..console import note
    from ..prefect_setup import connect

    store = Store(data_dir)
    store.reach()
    notes: list[str] = []
    first, *others = load_ahead(targets, options, notes)
    if check:
        check([first, *others])
    for text in notes:
        note(f"Note: {text}")
    is_one_source = not others and not targets[0].lower().endswith(".toml")
    if is_one_source and first.location[0] in ("file", "sample"):
        fetch(first)
    if is_one_source:
        # The flow reports a damaged store, with the rest of its summary.
        with suppress(StoreError):
            check_name(store, first)
    connect(needs_server, meanwhile=_warm_up)
    return store


def _warm_up() -> None:
    """Import the flows and load the kernels, by analysing a short series."""
    import fracstat as fs
    from fracstat_tasks.sources.fetch import fetch
    from fracstat_tasks.spec import make_spec

    import_module("fracstat_flows.monitor")
    fs.analyse(fetch(make_spec({"source": "sample:nile"}))[0].values)


def run_flow(
    flow: Callable[..., list["Outcome"]], store: "Store", *arguments: object
) -> list["Outcome"]:
    """Prefect records a run with errors as Failed; the terminal gets its summary all the same."""
    from ..run_log import OPENED_AHEAD, SeriesFailedError

    token = OPENED_AHEAD.set(store)
    try:
        return flow(*arguments, fail_on_error=True)
    except SeriesFailedError as failure:
        return failure.outcomes
    finally:
        OPENED_AHEAD.reset(token)


def summarise(outcomes: Sequence["Outcome"], store: "Store") -> None:
    from fracstat_tasks.errors import StoreError
    from fracstat_tasks.report.build import locations
    from fracstat_tasks.report.console.digest import digest
    from fracstat_tasks.report.contents.entries import Line, read_entries
    from fracstat_tasks.report.contents.findings import Findings
    from fracstat_tasks.runs.outcomes import stored_analysis

    from ..console import note, show

    outcomes, found = sorted(outcomes, key=lambda outcome: outcome.series.casefold()), []
    lines = {entry.name: entry.line for entry in read_entries(store).values()}
    for outcome in outcomes:
        for text in outcome.notes:
            note(f"{outcome.series}: {text}")
        if outcome.error:
            note(f"Error: {outcome.series}: {outcome.error}")
            continue
        # The report has already named a damaged file.
        with suppress(StoreError):
            if outcome.is_past:
                past = stored_analysis(store, outcome.series, outcome.analysis_id)
                found.append(Line.of(Findings(store.record(past))))
            elif line := lines.get(outcome.series):
                found.append(line)
            elif current := store.current(outcome.series):
                found.append(Line.of(Findings(store.record(current))))
    if unchanged := sum(o.status == "unchanged" and bool(o.analysis_id) for o in outcomes):
        note(f"{unchanged} series had nothing new to analyse.")
    if found:
        show(*digest(store, found, outcomes), *locations(store))
    show(*(f"Alert: {o.series}: {alert}" for o in outcomes for alert in o.alerts))


def finish(outcomes: Sequence["Outcome"]) -> None:
    from fracstat_tasks.runs.outcomes import only_mistakes

    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(2 if only_mistakes(outcomes) else 1)
