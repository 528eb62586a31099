"""A series from one column of a file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from fracstat import InputError

from ..files.columns import choose_column
from ..files.formats import read_grids
from ..files.layout import Table, find_table
from ..files.numbers import parse_numbers
from ..interfaces import Fetched, Request, Source

_LOCK = threading.Lock()


def fetch(request: Request) -> Fetched:
    with _naming(request.id):
        table = _table(request)
        notes = list(table.notes)
        column = choose_column(table.columns, request.column, notes)
        numbers = parse_numbers(column, table, request.decimal, notes)
    meta = {"column": column.name, **({"fred_md_code": column.code} if column.code else {})}
    return Fetched(pd.Series(numbers, table.dates), tuple(notes), meta)


def columns(request: Request) -> list[str]:
    with _naming(request.id):
        return [column.name for column in _table(request).columns]


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def _table(request: Request) -> Table:
    """The columns of a panel share one reading of its file."""
    status = Path(request.id).stat()
    with _LOCK:
        return _read(replace(request, column=None), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=2)
def _read(request: Request, modified: int, size: int) -> Table:
    tables, problems = {}, []
    for sheet, grid in read_grids(Path(request.id), request.sheet).items():
        try:
            tables[sheet] = find_table(grid, request)
        except InputError as error:
            problems.append((len(grid.rows), error))
    # A sheet of notes may hold a few numbers; it is no rival to the data.
    longest = max((len(table.lines) for table in tables.values()), default=0)
    size, problem = max(problems, key=lambda pair: pair[0], default=(0, None))
    if problem and (not tables or size > max(longest, 30)):
        raise problem
    sheets = [name for name, table in tables.items() if len(table.lines) >= min(longest, 10)]
    if len(sheets) > 1:
        raise InputError(f"Several sheets hold data; choose one with --sheet: {', '.join(sheets)}.")
    return tables[sheets[0]]


SOURCE = Source("file", fetch, "the path of a CSV, TSV, workbook or parquet file", columns=columns)
