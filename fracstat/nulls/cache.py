"""Simulated quantiles, kept on disk for every process of a user.

The cache only ever saves time: whatever goes wrong with it, the quantiles are simulated.
"""

import hashlib
import json
import os
import uuid
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np
from filelock import FileLock
from platformdirs import user_cache_path

from ..numerics.arrays import Floats

Tables = dict[str, Floats]
# A killed process frees its lock, but a suspended one does not.
LOCK_SECONDS = 900.0


def cache_folder() -> Path:
    chosen = os.environ.get("FRACSTAT_CACHE")
    root = Path(chosen).expanduser() if chosen else user_cache_path("fracstat", appauthor=False)
    return root / "nulls"


def cached(key: Mapping[str, object], simulate: Callable[[], Tables]) -> Tables:
    """What `simulate` returns, which `key` and the package's version must determine."""
    if (path := _path_of(key)) is None:
        return simulate()
    if tables := _read(path):
        return tables
    with ExitStack() as held:
        # A timeout is an OSError too; some file systems have no locks.
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(path.with_suffix(".lock"), timeout=LOCK_SECONDS))
        # The process that held the lock has usually done the work.
        if not (tables := _read(path)):
            tables = simulate()
            _write(path, tables)
    return tables


def _path_of(key: Mapping[str, object]) -> Path | None:
    """None if the key has no spelling that every process shares, or there is no home folder."""
    try:
        # numpy does not promise the same random numbers from one release to the next.
        text = json.dumps([version("fracstat"), np.__version__, key], default=_plain)
        return cache_folder() / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.quantiles"
    except (TypeError, RuntimeError, PackageNotFoundError):
        return None


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, frozenset):
        return {"set": sorted(value)}
    raise TypeError(type(value))


def _checksum(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + body).hexdigest().encode()


def _read(path: Path) -> Tables | None:
    try:
        checksum, _, body = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if checksum != _checksum(path, body):
        return None
    return {name: np.array(rows) for name, rows in json.loads(body).items()}


def _write(path: Path, tables: Tables) -> None:
    # JSON gives every float back to the last bit.
    body = json.dumps({name: table.tolist() for name, table in tables.items()}).encode()
    draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    with suppress(OSError):
        try:
            draft.write_bytes(_checksum(path, body) + b"\n" + body)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
