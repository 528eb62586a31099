"""Giving an older folder the tables of this format, and its files the columns."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import StoreError
from .bucket import BucketPath
from .files import Location, fetched_ahead, parquet_bytes, read_file, read_parquet, write_file
from .schema import FORMAT_VERSION, SCHEMAS


def lacking_columns(root: Location, tables: Mapping[Location, str]) -> list[Location]:
    """Of the files of these tables, those to migrate, the first name last.

    pandas and DuckDB take a folder's columns from its first file, and DuckDB fails if a later
    one lacks any. In this order a half-migrated table still reads as a whole one of the old format.

    No marker says that a folder is done, since an old file can come back from a backup. In S3 each
    look is a request, so the ETags that have passed are kept.
    """
    record = root / f".in-format-{FORMAT_VERSION}"
    known: dict[Location, str] = {p: p.etag for p in tables if isinstance(p, BucketPath) and p.etag}
    passed = set((read_file(record) or b"").decode(errors="replace").split() if known else ())
    unknown = [
        path for path in sorted(tables, key=str, reverse=True) if known.get(path) not in passed
    ]
    lacking = [p for p in fetched_ahead(unknown) if _lacks_columns(p, SCHEMAS[tables[p]])]
    if (good := {*known.values()} - {known.get(path) for path in lacking}) != passed:
        write_file(record, "\n".join(sorted(good)).encode(), regardless=True)
    return lacking


def migrate(path: Location, schema: pa.Schema) -> None:
    """Call under the lock "tables". A damaged file is left for its own series to name."""
    if isinstance(path, BucketPath):
        # As it is now, not as it was listed.
        path = replace(path, etag=None)
    if not _lacks_columns(path, schema):
        return
    try:
        table = read_parquet(path, schema)
    except StoreError:
        return
    write_file(path, parquet_bytes(table.cast(schema)))


def write_placeholder(path: Location, schema: pa.Schema) -> None:
    """Call under a lock. pandas and DuckDB open a table with no rows, but not one with no file."""
    if not path.exists() or _lacks_columns(path, schema):
        write_file(path, no_rows(schema))


def no_rows(schema: pa.Schema) -> bytes:
    return parquet_bytes(pa.Table.from_batches([], schema))


def _lacks_columns(path: Location, schema: pa.Schema) -> bool:
    source = path if isinstance(path, Path) else pa.BufferReader(read_file(path) or b"")
    try:
        return not set(schema.names) <= set(pq.read_schema(source).names)
    except (pa.ArrowException, OSError, ValueError):
        return False
