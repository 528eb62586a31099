"""Commands that read the store and fetch nothing."""

import json
from typing import Annotated

import typer

from .options import DataDir


def reproduce(
    analysis_id: Annotated[str, typer.Argument(help="An analysis id, or its first characters.")],
    data_dir: DataDir = None,
) -> None:
    """Recompute a stored analysis from its snapshot, offline, and compare."""
    from fracstat_tasks.battery.records import versions
    from fracstat_tasks.runs.reproduce import reproduce as recompute
    from fracstat_tasks.store.folder import Store

    from ..console import show

    found = recompute(Store(data_dir), analysis_id)
    count, about = len(found.differences), "{series} ({analysis_id})".format(**found.analysis)
    differ = "1 value differs" if count == 1 else f"{count} values differ"
    show(f"{differ} for {about}:" if count else f"The results match for {about}.")
    show(*(f"  {difference}" for difference in found.differences[:40]))
    then, now = json.loads(found.analysis["versions"]), versions()
    if then["methods"] != now["methods"]:
        made = "fracstat {fracstat} with methods {methods}"
        show(f"It was made by {made.format(**then)}; this is {made.format(**now)}.")
    if found.not_compared:
        show(f"Not compared, since the methods changed: {'; '.join(found.not_compared)}.")
    show(f"Versions changed: {', '.join(found.version_changes) or 'none'}.")
    raise typer.Exit(1 if count else 0)


def report(data_dir: DataDir = None) -> None:
    """Rebuild the reports from the store."""
    from fracstat import InputError
    from fracstat_tasks.report.build import build_reports, locations
    from fracstat_tasks.store.folder import Store

    from ..console import note, show

    store = Store(data_dir)
    if not store.holds_results():
        raise InputError(f"{store.root} holds no results; run `fracstat demo` or `fracstat run`.")
    problems = build_reports(store, redraw_all=True).problems
    for problem in problems:
        note(problem)
    show(*locations(store))
    raise typer.Exit(1 if problems else 0)
