"""The rows of one series, in a table that holds several one below the other."""

from collections.abc import Sequence

import pandas as pd

from fracstat import InputError

from ...errors import unknown
from ...interfaces import PANEL, Where
from .cells import is_missing, is_number
from .date_shapes import shape_of
from .grid import text_of
from .listing import MOST_LISTED, nearest, option, question, span
from .naming import fold
from .table import Column, Table

Rows = Sequence[int]


def key_named(table: Table, typed: str) -> str:
    titles = list(dict.fromkeys([*table.keys, *table.columns[0].keys]))
    # The OECD has both FREQUENCY, with codes, and Frequency, with words.
    found = [typed] if typed in titles else [t for t in titles if fold(t) == fold(typed)]
    if not titles:
        raise InputError("It has no column for --where to look in.")
    if not found:
        raise unknown("column for --where", typed, titles)
    return found[0]


def narrow(table: Table, where: Where) -> tuple[Rows, list[Column]]:
    """The rows and columns that match. With dates across the top, the keys pick columns."""
    rows: Rows = range(len(table))
    columns = table.columns
    for typed, value in where:
        key = key_named(table, typed)
        if key in table.keys:
            columns = [column for column in columns if column.name != key] or columns
        if value == PANEL:
            continue
        if key in table.keys:
            groups = table.rows_by(key)
            matching = groups[_value_named(key, value, groups)]
            rows = matching if len(rows) == len(table) else sorted({*rows} & {*matching})
        else:
            value = _value_named(key, value, {column.keys.get(key, "") for column in columns})
            columns = [column for column in columns if column.keys.get(key) == value]
    if not rows:
        raise InputError(f"No row matches all of {pasted(where)}; leave one out to see the rest.")
    return rows, columns


def pasted(where: Where) -> str:
    return " ".join(option("where", f"{key}={value}") for key, value in where)


def _value_named(key: str, typed: str, known: "dict[str, list[int]] | set[str]") -> str:
    if typed in known:
        return typed
    values = sorted(filter(None, known))
    if len(alike := [value for value in values if value.casefold() == typed.casefold()]) == 1:
        return alike[0]
    near = nearest(typed, values, lambda value: [value]) if len(values) > MOST_LISTED else []
    offer = "the nearest are" if near else "choose one"
    problem = f"No row has {key} = {typed!r}. It has {len(values)} values; {offer}:"
    raise question(problem, near or values, lambda value: pasted(((key, value),)))


def require_one_series(table: Table, column: Column, rows: Rows, where: Where) -> None:
    """Ask which is meant, if other columns tell apart rows that share a date."""
    if not table.dates or len(table.keys) < 2:
        return
    shapes, rows = table.dates.shapes, [r for r in rows if not is_missing(column.cells[r])]
    if len({shapes[row] for row in rows}) == len(
        {(shapes[row], column.cells[row]) for row in rows}
    ):
        return
    frame = pd.DataFrame(
        {k: [text_of(c[r]) for r in rows] for k, c in table.keys.items() if k != column.name}
    )
    labels = [key for key in map(str, frame) if 1 < frame[key].nunique() <= len(rows) / 2]
    if table.releases:
        labels = [key for key in labels if not shape_of(frame[key].iloc[0])]
    # Words before numbers, which may be another series' values.
    numeric = {key for key in labels if is_number(table.keys[key][rows[0]])}
    labels.sort(key=numeric.__contains__)
    codes = {key: pd.factorize(frame[key])[0] for key in labels}
    groups, keys = pd.factorize(pd.Series([shapes[row] for row in rows]))[0], []
    while codes:
        split = {key: pd.factorize(groups * len(rows) + own)[0] for key, own in codes.items()}
        words = [k for k in split if k not in numeric and split[k].max() > groups.max()]
        best = max(words or split, key=lambda key: split[key].max())
        # A flag that parts a pair of rows does not make them two series.
        if split[best].max() - groups.max() < max(2, 0.02 * len(rows)):
            break
        groups = split[best]
        keys.append(best)
        del codes[best]
    if not keys:
        return
    series: dict[Where, list[int]] = {}
    for row, values in zip(rows, frame[keys].itertuples(index=False), strict=True):
        series.setdefault((*where, *zip(keys, values, strict=True)), []).append(row)
    every = pasted(tuple((key, PANEL) for key in keys))
    raise question(
        f"It holds {len(series)} series, one below the other. Choose one, or run all with {every}:",
        list(series),
        lambda chosen: f"{pasted(chosen)}  ({span(table, column, series[chosen])})",
    )


def label_notes(table: Table, matching: Rows, read: Rows) -> list[str]:
    """On a column that names a series, and names several in the rows that match."""
    for key, cells in table.keys.items():
        if not names_a_series(table, key):
            continue
        every, kept = (
            list(dict.fromkeys(text_of(cells[row]) for row in rows if cells[row] != ""))
            for rows in (matching, read)
        )
        if kept and 1 < len(every) <= len(matching) / 2:
            fate = "were joined into one series" if len(kept) > 1 else f"only {kept[0]} was read"
            return [
                f"The rows have {len(every)} values of {key}, and {fate}; "
                f"{pasted(((key, every[-1]),))} chooses one."
            ]
    return []


def names_a_series(table: Table, key: str, loosely: bool = False) -> bool:
    """By its title. An id, a code or a name may also be that of a flag."""
    words = _NAMING_WORDS | {"id", "code", "name"} if loosely else _NAMING_WORDS
    return key not in table.by_name and not words.isdisjoint(fold(key).split())


_NAMING_WORDS = {
    *("country", "location", "geo", "area", "region", "state", "entity", "ticker", "symbol"),
    *("series", "variable", "indicator", "subject", "measure", "unit", "item"),
}
