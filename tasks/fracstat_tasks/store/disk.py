"""Files that are whole or absent, whatever happens while they are written."""

import os
import re
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from ..errors import StoreError
from .schema import FORMAT_VERSION, VERSION_KEY, in_format

LOCK_SECONDS = 600
# Windows refuses to replace a file that anyone has open, and to open one that is being replaced.
BUSY_DELAYS = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
BUSY_HINT = " Check its permissions, and close any program that has it open."
T = TypeVar("T")


def slug_of(name: str) -> str:
    """A file name for any text. The hash keeps apart names that differ in case or punctuation."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    readable = "-".join(re.findall("[a-z0-9]+", letters))[:48].strip("-") or "series"
    return f"{readable}-{sha256(name.encode(errors='replace')).hexdigest()[:10]}"


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system frees the lock if its holder is killed."""
    lock = FileLock(path, timeout=LOCK_SECONDS)
    try:
        lock.acquire()
    except Timeout:
        raise StoreError(f"Another run has held {path} for {LOCK_SECONDS} s; try later.") from None
    except OSError as error:
        raise StoreError(f"Cannot write to {path.parent}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def write_atomically(path: Path, content: bytes) -> None:
    """Call under a lock. Readers skip the temporary name, and the next write reuses it."""
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _when_free(lambda: temporary.replace(path))
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        hint = BUSY_HINT if isinstance(error, PermissionError) else ""
        raise StoreError(
            f"Cannot write {path}: {error.strerror}.{hint} Nothing stored is lost."
        ) from None


def read_bytes(path: Path) -> bytes:
    """A file that cannot be opened says nothing about its content, so it is not called damaged."""
    try:
        return _when_free(path.read_bytes)
    except OSError as error:
        hint = BUSY_HINT if isinstance(error, PermissionError) else ""
        raise StoreError(f"Cannot read {path}: {error.strerror}.{hint}") from None


def _when_free(action: Callable[[], T]) -> T:
    for delay in BUSY_DELAYS:
        with suppress(PermissionError):
            return action()
        time.sleep(delay)
    return action()


def parquet_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return bytes(sink.getvalue())


def read_parquet(path: Path, schema: pa.Schema, columns: list[str] | None = None) -> pa.Table:
    """Columns that are newer than the file come back as nulls."""
    content = read_bytes(path)
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        found = file.schema_arrow
        version = int((found.metadata or {}).get(VERSION_KEY, 0))
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{path} is in format {version}, and this fracstat reads up to {FORMAT_VERSION}; "
                "upgrade fracstat."
            )
        if version < 1 or not found.equals(in_format(schema, version)):
            raise ValueError("it is not a fracstat table")
        table = file.read(columns, use_threads=False)
        present = set(found.names)
        for name in columns or schema.names:
            if name not in present:
                field = schema.field(name)
                table = table.append_column(field, pa.nulls(file.metadata.num_rows, field.type))
        return table.select(columns or schema.names)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise StoreError(
            f"{path} is damaged ({cause}) and was left as it is; restore it or move it away."
        ) from None
