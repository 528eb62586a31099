"""Giving an older folder the tables of this format, and its files the columns, as nulls."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import StoreError
from .disk import parquet_bytes, read_parquet, write_atomically


def lacking_columns(paths: list[Path], schema: pa.Schema) -> list[Path]:
    """The files of a table to migrate, the first name last.

    pandas and DuckDB take a folder's columns from its first file, and DuckDB fails if a later
    one lacks any. In this order a half-migrated table still reads as a whole one of the old format.
    """
    return [path for path in sorted(paths, reverse=True) if _lacks_columns(path, schema)]


def migrate(path: Path, schema: pa.Schema) -> None:
    """Call under the series' lock. A damaged file is left for its own series to name."""
    if not _lacks_columns(path, schema):
        return
    try:
        table = read_parquet(path, schema)
    except StoreError:
        return
    write_atomically(path, parquet_bytes(table.cast(schema)))


def write_placeholder(path: Path, schema: pa.Schema) -> None:
    """Call under a lock. pandas and DuckDB open a table with no rows, but not one with no file."""
    if not path.exists() or _lacks_columns(path, schema):
        write_atomically(path, parquet_bytes(pa.Table.from_batches([], schema)))


def _lacks_columns(path: Path, schema: pa.Schema) -> bool:
    try:
        return not set(schema.names) <= set(pq.read_schema(path).names)
    except (pa.ArrowException, OSError, ValueError):
        return False
