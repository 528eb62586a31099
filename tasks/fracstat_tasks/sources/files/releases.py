"""Tables that keep every release of a series, as ALFRED's do. The latest one counts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from .cells import is_missing
from .dates import resolve_dates
from .filtering import Rows, names_a_series
from .table import Column, Table

_VINTAGE_COLUMN = re.compile(r"(\w+)_((?:19|20)\d\d[01]\d[0-3]\d)")


def latest_releases(
    table: Table, column: Column, rows: Rows, order: str | None, notes: list[str]
) -> Rows:
    """Of the rows that share a date, the one that was released last."""
    if not (table.dates and table.releases):
        return rows
    title, released = table.releases
    labels = [
        cells for key, cells in table.keys.items() if names_a_series(table, key, loosely=True)
    ]
    histories = defaultdict(list)
    for row in rows:
        histories[table.dates.shapes[row], *(cells[row] for cells in labels)].append(row)
    if len(histories) == len(rows):
        return rows
    days = dict(zip(rows, resolve_dates(released, rows, order, []).asi8, strict=True))
    kept = []
    for history in histories.values():
        # Two values from one day are two series, which the user must tell apart.
        if len({(days[r], column.cells[r]) for r in history}) > len({days[r] for r in history}):
            return rows
        kept.append(max(history, key=days.__getitem__))
    notes.append(
        f"The file holds several releases of a date; took the latest of each, by {title}, "
        f"up to {released.texts[max(kept, key=days.__getitem__)].removesuffix(' 00:00:00')}."
    )
    return sorted(kept)


def latest_vintage(columns: Sequence[Column], notes: list[str]) -> Column | None:
    """None unless the columns are one series' vintages, named like GDP_20190426."""
    names = [_VINTAGE_COLUMN.fullmatch(column.name) for column in columns]
    if not all(names) or len({name[1] for name in names if name}) > 1:
        return None
    vintages = sorted(columns, key=lambda column: column.name)
    latest = vintages[-1]
    notes.append(
        f"The columns are releases of one series; took each date's latest, up to {latest.name}. "
        "--column chooses one."
    )
    # Full vintages repeat what was not revised. Dates that the last one lacks were withdrawn.
    for earlier, later in pairwise(vintages):
        if any(
            a == b and not is_missing(a) for a, b in zip(earlier.cells, later.cells, strict=True)
        ):
            return latest
    histories = zip(*(column.cells for column in reversed(vintages)), strict=True)
    cells = [next((cell for cell in own if not is_missing(cell)), "") for own in histories]
    return replace(latest, cells=cells)
