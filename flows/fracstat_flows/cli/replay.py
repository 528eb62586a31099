"""The command that replays the monitor on history, without Prefect."""

from typing import TYPE_CHECKING, Annotated

import typer

from .options import ANALYSIS, FILE, SERIES, Options, with_options
from .wildcards import expand_one

if TYPE_CHECKING:
    from fracstat_tasks.alerts.replay import Replay


@with_options(SERIES, FILE, ANALYSIS)
def replay(
    target: Annotated[str, typer.Argument(help="A source, or a TOML file of series.")],
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="The first look.")],
    last: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="The last look. Default: the end.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the alerts as JSON.")] = False,
    *,
    options: Options,
) -> None:
    """Show what a monitor would have said at each new value. Stores and sends nothing."""
    from fracstat import InputError
    from fracstat_tasks.battery.records import to_json
    from fracstat_tasks.report.console.terminal import table

    from ..console import note, progress, show

    replays, errors = _plan(expand_one(target), first, last, options)
    with progress("Replaying", sum(len(one.ends) for one in replays)) as advance:
        for one in replays:
            for _ in one.looks():
                advance(1)
    entries = sorted((entry for one in replays for entry in one.entries()), key=lambda e: e["date"])
    if as_json:
        print(to_json(entries, indent=2))
    elif entries:
        told = (entry | stage for entry in entries for stage in (entry, *entry["worse"]))
        rows = [[one[key] for key in ("date", "series", "kind", "message")] for one in told]
        rows.sort(key=lambda row: row[0])
        show(table((["Data to", "Series", "Kind", "Alert"], rows)))
    elif replays:
        show("The monitor would have raised no alert.")
    for series, error in errors.items():
        note(f"Error: {series}: {error}")
    if errors:
        mistakes = not replays and all(isinstance(e, InputError) for e in errors.values())
        raise typer.Exit(2 if mistakes else 1)


def _plan(
    target: str, first: str, last: str | None, options: Options
) -> "tuple[list[Replay], dict[str, Exception]]":
    """In a watchlist, a series that fails stops no other."""
    from fracstat import InputError
    from fracstat.series.spans import span
    from fracstat_tasks.alerts.replay import Replay
    from fracstat_tasks.errors import EXPECTED
    from fracstat_tasks.sources.fetch import described, fetch_with_retries
    from fracstat_tasks.sources.watchlist import load_specs

    from ..console import note

    start, stop = span(first)[0], span(last)[1] if last else None
    if stop and start > stop:
        raise InputError(f"--from {first} is after --to {last}.")
    notes: list[str] = []
    specs, replays, errors = load_specs([target], options, notes), [], dict[str, Exception]()
    for spec in specs:
        try:
            replays.append(Replay(spec, described(spec, fetch_with_retries(spec)), start, stop))
            notes += (f"{spec.series}: {text}" for text in replays[-1].notes)
        except EXPECTED as error:
            if len(specs) == 1:
                raise
            errors[spec.series] = error
    for text in notes:
        note(f"Note: {text}")
    return replays, errors
