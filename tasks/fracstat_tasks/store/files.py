"""Reading and writing a store's files, on disk or in S3."""

import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path, PurePosixPath

import pyarrow as pa
import pyarrow.parquet as pq

from fracstat import InputError

from ..errors import StoreError
from . import bucket, disk
from .bucket import BucketPath
from .schema import FILLED, FORMAT_VERSION, VERSION_KEY, in_format

Location = Path | BucketPath
# Two letters at least, so that C:/data is a path. `Path` leaves one slash of the two.
_URL = re.compile(r"([A-Za-z][\w+.-]+):[/\\]{1,2}(.*)", re.DOTALL)
REQUESTS_AT_ONCE, FETCHED_AHEAD = 8, 64


def locate(data_dir: str | os.PathLike[str]) -> Location:
    text = os.fspath(data_dir)
    url = _URL.fullmatch(text)
    if not url and not text.lower().startswith("s3:"):
        return Path(text).expanduser().resolve()
    if url and url[1].lower() != "s3":
        # The rest of a URL may hold a password.
        raise InputError(
            f"The data folder cannot be a URL that starts with {url[1]}://. Give a folder on disk, "
            "or s3://BUCKET/PREFIX."
        )
    name, *parts = re.split(r"[/\\]+", url[2] if url else "")
    is_odd = any(part in (".", "..") or not part.isprintable() for part in parts)
    if is_odd or not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII):
        raise InputError("Write a data folder in S3 as s3://BUCKET/PREFIX.")
    return BucketPath(name, PurePosixPath(*parts))


def read_file(path: Location) -> bytes | None:
    """None if there is no such file."""
    return disk.read_bytes(path) if isinstance(path, Path) else bucket.read(path)


def write_file(path: Location, content: bytes, regardless: bool = False) -> None:
    """Call within `Store.exclusively`. `regardless` lets the last of two writers in S3 win."""
    if isinstance(path, Path):
        disk.write_atomically(path, content)
    else:
        bucket.write(path, content, regardless)


def listing(folder: Location, start: str = "") -> list[Location]:
    """The files in `folder` whose names begin with `start`, in order."""
    if isinstance(folder, BucketPath):
        return [*sorted(bucket.listing(folder, start))]
    with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
        return [
            folder / name for name in sorted(n for n in os.listdir(folder) if n.startswith(start))
        ]
    return []


def identity(path: Location) -> tuple[object, ...]:
    """It changes whenever the file does."""
    if isinstance(path, BucketPath):
        return path.name, bucket.version(path)
    with suppress(OSError):
        status = path.stat()
        return path.name, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return (path.name,)


def fetched_ahead(paths: Sequence[Location]) -> Iterator[Location]:
    """Listed files that are about to be read. Those in S3 are asked for side by side."""

    def fetch(path: Location) -> None:
        # The reading proper reports it.
        with suppress(StoreError):
            read_file(path)

    for first in range(0, len(paths), FETCHED_AHEAD):
        batch = paths[first : first + FETCHED_AHEAD]
        if len(batch) > 1 and isinstance(batch[0], BucketPath):
            with ThreadPoolExecutor(REQUESTS_AT_ONCE) as threads:
                list(threads.map(fetch, batch))
        yield from batch


def parquet_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return bytes(sink.getvalue())


def read_parquet(path: Location, schema: pa.Schema, columns: list[str] | None = None) -> pa.Table:
    """A file that is not there has no rows."""
    content = read_file(path)
    if content is None:
        return pa.Table.from_batches([], schema).select(columns or schema.names)
    return parse_parquet(path, content, schema, columns)


def parse_parquet(
    path: Location, content: bytes, schema: pa.Schema, columns: list[str] | None = None
) -> pa.Table:
    """Columns that are newer than the file are added."""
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
                table = table.append_column(schema.field(name), _added(file, schema.field(name)))
        return table.select(columns or schema.names)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise StoreError(
            f"{path} is damaged ({cause}) and was left as it is; restore it or move it away."
        ) from None


def _added(file: pq.ParquetFile, field: pa.Field) -> pa.Array:
    if field.name not in FILLED:
        return pa.nulls(file.metadata.num_rows, field.type)
    columns, fill = FILLED[field.name]
    return pa.array(map(fill, file.read(columns, use_threads=False).to_pylist()), field.type)
