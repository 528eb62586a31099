"""The stages in order: from a path to its tables, and from those to one series."""

from pathlib import Path

import pandas as pd

from fracstat import InputError

from ...interfaces import PANEL, Fetched, Request, Where
from .across import tables_across
from .blocks import split_tables
from .cells import is_missing
from .choice import Tables, choose, offers, usable
from .dates import finest, resolve_dates
from .down import table_down
from .filtering import key_named, label_notes, require_one_series
from .formats import read_grids
from .grid import Grid, text_of
from .numbers import parse_numbers
from .releases import latest_releases
from .sheets import Sheet, choose_sheet
from .table import Table


def read_sheets(request: Request) -> list[Sheet]:
    """The one that is asked for, or else all."""
    grids = read_grids(Path(request.id), request.sheet)
    return [Sheet.of(name, grid, _tables_of(grid, request)) for name, grid in grids.items()]


def _tables_of(grid: Grid, request: Request) -> Tables:
    if not request.date_column and (across := tables_across(grid)):
        return across
    tables: list[Table | InputError] = []
    for block in split_tables(grid, request.date_column):
        try:
            tables.append(table_down(block, request.date_column))
        except InputError as error:
            tables.append(error)
    return tables


def read_series(sheets: list[Sheet], request: Request) -> Fetched:
    chosen: list[str] = []
    offer, column = choose(choose_sheet(sheets, request, chosen), request, chosen)
    table, rows, notes, index = offer.table, offer.rows, list(offer.table.notes), None
    if table.dates:
        rows = latest_releases(table, column, rows, request.date_order, notes)
        require_one_series(table, column, rows, request.where)
        present = [row for row in rows if not is_missing(column.cells[row])]
        rows = finest(table.dates.shapes, rows, notes, present)
        index = resolve_dates(table.dates, rows, request.date_order, notes)
    notes += [*label_notes(table, offer.rows, rows), *chosen]
    numbers = parse_numbers(table, column, rows, request, notes)
    meta = {"column": column.name, **({"fred_md_code": column.code} if column.code else {})}
    return Fetched(pd.Series(numbers, index), tuple(notes), meta)


def column_names(sheets: list[Sheet], request: Request) -> list[str]:
    tables = choose_sheet(sheets, request, [])
    return [column.name for column in usable(offers(tables, request)[0])]


def row_groups(sheets: list[Sheet], request: Request) -> list[Where]:
    """`where` with each "*" filled in, once for each series that the table holds."""
    tables = choose_sheet(sheets, request, [])
    offer = offers(tables, request)[0]
    table = offer.table
    keys = [key_named(table, typed) for typed, _ in request.where]
    columns = offer.columns
    if request.column not in (None, PANEL) and table.keys:
        columns = [choose(tables, request, [])[1]]
    if table.keys:
        rows = (r for r in offer.rows if not all(is_missing(c.cells[r]) for c in columns))
        found = [tuple(text_of(table.keys[key][row]) for key in keys) for row in rows]
    else:
        found = [tuple(column.keys.get(key, "") for key in keys) for column in columns]
    return [
        tuple(
            (typed, own if value == PANEL else value)
            for (typed, value), own in zip(request.where, values, strict=True)
        )
        for values in dict.fromkeys(found)
    ]
