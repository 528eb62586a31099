"""Files that are whole or absent, whatever happens while they are written."""

import errno
import os
import re
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from ..errors import DiskFullError, StoreError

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
        raise _kind_of(error)(f"Cannot write to {path.parent}: {error.strerror}.") from None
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
        raise _kind_of(error)(
            f"Cannot write {path}: {error.strerror}.{hint} Nothing stored is lost."
        ) from None


def move(source: Path, target: Path) -> None:
    with _changing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        _when_free(lambda: source.replace(target))


def remove(path: Path) -> None:
    with _changing(path):
        _when_free(lambda: path.unlink(missing_ok=True))


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = BUSY_HINT if isinstance(error, PermissionError) else ""
        text = f"Cannot change {path}: {error.strerror}.{hint} Then try again."
        raise _kind_of(error)(text) from None


def _kind_of(error: OSError) -> type[StoreError]:
    return DiskFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else StoreError


def read_bytes(path: Path) -> bytes | None:
    """A file that cannot be opened says nothing about its content, so it is not called damaged."""
    try:
        return _when_free(path.read_bytes)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        hint = BUSY_HINT if isinstance(error, PermissionError) else ""
        raise StoreError(f"Cannot read {path}: {error.strerror}.{hint}") from None


def _when_free(action: Callable[[], T]) -> T:
    for delay in BUSY_DELAYS:
        with suppress(PermissionError):
            return action()
        time.sleep(delay)
    return action()
