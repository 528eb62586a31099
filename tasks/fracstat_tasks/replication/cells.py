"""One number of a paper beside ours."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Cell:
    """`status` is "matches" (to the printed digits), "differs", or "illustration"."""

    table: str
    row: str
    column: str
    ours: str
    theirs: str | None
    status: str
    reason: str | None


def compare(
    table: str, row: str, column: str, ours: float | str, theirs: str, reason: str | None = None
) -> Cell:
    """`reason` explains a difference, if there is one."""
    shown = ours if isinstance(ours, str) else f"{ours:.{len(theirs.partition('.')[2])}f}"
    if shown == theirs:
        return Cell(table, row, column, shown, theirs, "matches", None)
    return Cell(table, row, column, shown, theirs, "differs", reason)


def illustrate(table: str, row: str, column: str, ours: str, reason: str) -> Cell:
    return Cell(table, row, column, ours, None, "illustration", reason)


@cache
def published(name: str) -> dict[str, list[str]]:
    tables = tomllib.loads((files(__package__) / "published.toml").read_text("utf-8"))
    return {row: values.split() for row, values in tables[name].items()}
