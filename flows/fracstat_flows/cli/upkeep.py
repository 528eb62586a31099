"""Commands that look after a store. None needs Prefect or the network."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from .options import DataDir

if TYPE_CHECKING:
    from fracstat_tasks.store.folder import Store
    from fracstat_tasks.upkeep.changing import Removal

AsJson = Annotated[bool, typer.Option("--json", help="Print a JSON list.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Delete without asking.")]


def status(as_json: AsJson = False, data_dir: DataDir = None) -> None:
    """Show each stored series: its verdict, its last look and its open alerts."""
    from fracstat_tasks.battery.records import to_json
    from fracstat_tasks.report.console.terminal import table
    from fracstat_tasks.upkeep.listings import status_table
    from fracstat_tasks.upkeep.results import existing_store, statuses

    from ..console import show

    damage: list[str] = []
    rows = statuses(existing_store(data_dir), damage)
    if as_json:
        print(to_json(rows, indent=2))
    elif rows:
        show(table(status_table(rows)))
        show(*(f"Failing: {row['series']}: {row['error']}" for row in rows if row["error"]))
    elif not damage:
        show("No series is stored.")
    _finish(damage)


def alerts(
    only_open: Annotated[bool, typer.Option("--open", help="Only those not yet ended.")] = False,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="Only those raised on or after this day.")
    ] = None,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """List the stored alerts, newest first."""
    from fracstat_tasks.battery.records import to_json
    from fracstat_tasks.report.console.terminal import table
    from fracstat_tasks.upkeep.listings import alerts_table
    from fracstat_tasks.upkeep.results import chosen_alerts, existing_store, readable_alerts

    from ..console import show

    damage: list[str] = []
    rows = chosen_alerts(list(readable_alerts(existing_store(data_dir), damage)), only_open, since)
    if as_json:
        print(to_json(rows, indent=2))
    elif rows:
        show(table(alerts_table(rows)))
    elif not damage:
        show(f"There are no {'open ' * only_open}alerts{f' since {since}' if since else ''}.")
    _finish(damage)


def rename(
    old: Annotated[str, typer.Argument(help="The name that `fracstat status` shows.")],
    new: Annotated[str, typer.Argument(help="A name that no stored series has.")],
    data_dir: DataDir = None,
) -> None:
    """Give a stored series a new name, with its history and open alerts."""
    from fracstat_tasks.upkeep.changing import watchers
    from fracstat_tasks.upkeep.rename import rename as move

    from ..console import note, show

    store = _open(data_dir, "rename")
    problems = move(store, old, new)
    show(f"Renamed {old!r} to {new!r}.")
    where = " and ".join(watchers(store, new)) or "its watchlist, or with --name"
    note(f"Now give it that name in {where}. A run under the old name starts a new series.")
    _finish(problems)


def forget(
    name: Annotated[str, typer.Argument(help="The name that `fracstat status` shows.")],
    yes: Yes = False,
    data_dir: DataDir = None,
) -> None:
    """Delete a stored series, with its history, alerts and pages."""
    from fracstat_tasks.upkeep.changing import watchers
    from fracstat_tasks.upkeep.forget import forget as delete
    from fracstat_tasks.upkeep.forget import would_forget

    from ..console import note, show

    store = _open(data_dir, "forget")
    if removal := would_forget(store, name):
        _confirm(f"Forgetting {name!r}", removal, yes)
    targets = watchers(store, name)
    problems = delete(store, name)
    show(f"Forgot {name!r}.")
    if targets:
        note(f"Take it out of {' and '.join(targets)} too, or the next run starts it afresh.")
    _finish(problems)


def prune(
    before: Annotated[
        str, typer.Option(metavar="DATE", help="Delete what no run has used since this day.")
    ],
    yes: Yes = False,
    data_dir: DataDir = None,
) -> None:
    """Delete old analyses and snapshots, but none that is current, alerted on or backfilled."""
    from fracstat.series.spans import span
    from fracstat_tasks.upkeep.changing import is_unreported, report
    from fracstat_tasks.upkeep.prune import prune as delete
    from fracstat_tasks.upkeep.prune import would_prune
    from fracstat_tasks.upkeep.results import existing_store

    from ..console import show

    day, store = span(before)[0], existing_store(data_dir)
    removal = would_prune(store, day)
    if removal.counts.total():
        _confirm(f"Pruning the runs before {day}", removal, yes)
        problems = delete(store, day)
        show("Pruned.")
    else:
        problems = removal.problems
        if is_unreported(store, "prune"):
            problems = report(store)
        show(f"The runs before {day} left nothing that can be deleted.")
    _finish(problems)


def _open(data_dir: str | None, command: str) -> "Store":
    from fracstat_tasks.store.folder import Store
    from fracstat_tasks.upkeep.changing import check_on_disk
    from fracstat_tasks.upkeep.results import existing_store

    check_on_disk(Store(data_dir), command)
    return existing_store(data_dir)


def _confirm(action: str, removal: "Removal", yes: bool) -> None:
    from fracstat import InputError
    from fracstat_tasks.upkeep.listings import removal_text

    from ..console import note, show

    show(f"{action} deletes {removal_text(removal)}.")
    for problem in removal.problems:
        note(problem)
    if yes:
        return
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError("Nothing was deleted. With no terminal to ask at, add --yes.")
    if not typer.confirm("This cannot be undone. Delete?", err=True):
        note("Nothing was deleted.")
        raise typer.Exit(1)


def _finish(problems: list[str]) -> None:
    from ..console import note

    for problem in problems:
        note(f"Error: {problem}")
    raise typer.Exit(1 if problems else 0)
