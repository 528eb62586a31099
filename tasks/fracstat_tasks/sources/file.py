"""A series from a file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from fracstat import InputError

from ..interfaces import Fetched, Request, Source, Where
from .files.reader import column_names, read_series, read_sheets, row_groups
from .files.sheets import Sheet

_LOCK = threading.Lock()


def fetch(request: Request) -> Fetched:
    with _naming(request.id):
        return read_series(_sheets(request), request)


def columns(request: Request) -> list[str]:
    with _naming(request.id):
        return column_names(_sheets(request), request)


def groups(request: Request) -> list[Where]:
    with _naming(request.id):
        return row_groups(_sheets(request), request)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def _sheets(request: Request) -> list[Sheet]:
    """The series of a panel share one reading of its file."""
    status = Path(request.id).stat()
    reading = Request(request.id, date_column=request.date_column, sheet=request.sheet)
    with _LOCK:
        return _read(reading, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=2)
def _read(request: Request, modified: int, size: int) -> list[Sheet]:
    return read_sheets(request)


SOURCE = Source(
    "file",
    fetch,
    "the path of a CSV, text, workbook, parquet, Stata or zip file",
    columns=columns,
    groups=groups,
)
