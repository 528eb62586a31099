"""Questions that list what a file holds, with options that can be pasted."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import TypeVar

from fracstat import InputError

from .cells import is_missing
from .date_shapes import DAY, HALF, MONTH, QUARTER
from .dates import counted_quarters
from .naming import fold
from .table import Column, Table

MOST_LISTED, MOST_NEAR = 30, 8
T = TypeVar("T")


def option(name: str, value: str) -> str:
    if not re.fullmatch(r"[\w=.,:/+@-]+", value):
        # Double quotes work in every shell, unless it would expand what is inside them.
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"--{name}={value}" if value.startswith("-") else f"--{name} {value}"


def span(table: Table, column: Column, rows: Iterable[int] | None = None) -> str:
    rows = range(len(table)) if rows is None else rows
    present = [row for row in rows if not is_missing(column.cells[row])]
    if not (table.dates and present):
        return f"{len(present)} values"
    shapes = [table.dates.shapes[row] for row in present]
    texts = [table.dates.texts[row] for row in present]
    if shapes[0].unordered or shapes[0].short_year:
        return f"{texts[0]} to {texts[-1]}"
    shapes = counted_quarters(shapes, texts) or shapes
    labels = []
    for pick in (min, max):
        (year, month, day), grain, *_ = pick(shapes, key=lambda s: s.fields)
        within = {
            DAY: f"-{month:02}-{day:02}",
            MONTH: f"-{month:02}",
            QUARTER: f"Q{(month + 2) // 3}",
            HALF: f"H{(month + 5) // 6}",
        }
        labels.append(f"{year}{within.get(grain, '')}")
    return " to ".join(labels)


def question(problem: str, choices: Sequence[T], describe: Callable[[T], str]) -> InputError:
    """Only what is shown is described, since a span costs a pass over the series."""
    shown = choices if len(choices) <= MOST_LISTED else choices[:MOST_NEAR]
    lines = [f"  {describe(choice)}" for choice in shown]
    more = [f"  and {len(choices) - len(shown)} more"] * (len(shown) < len(choices))
    return InputError("\n".join([problem, *lines, *more]))


def nearest(typed: str, choices: Sequence[T], texts: Callable[[T], Iterable[str]]) -> list[T]:
    """Those that contain what was typed, and then those spelt most like it."""
    wanted = fold(typed)
    owners: dict[str, T] = {}
    for choice in choices:
        for text in texts(choice):
            owners.setdefault(fold(text), choice)
    containing = sorted((text for text in owners if wanted in text), key=len)
    close = get_close_matches(wanted, owners, MOST_NEAR, 0.55)
    return list(dict.fromkeys(owners[text] for text in (*containing, *close)))[:MOST_NEAR]
