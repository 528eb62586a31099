"""Compiling kernels with numba: once, somewhere writable, and not in silence."""

import getpass
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from .numba_internals import announce_compiling, load_quickly, unneeded_parts

# Sums may be reordered, which lets them use vector instructions; NaN and inf keep their rules.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    **unneeded_parts(),
}


def _cached(function: Callable[..., Any]) -> Any:
    dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    load_quickly(dispatcher)
    return dispatcher


def compiled(function: Callable[..., Any]) -> Any:
    """numba caches beside the source or in the user's cache folder, if either is writable."""
    announce_compiling()
    with suppress(RuntimeError):
        return _cached(function)
    config: Any = numba.config
    usual = config.CACHE_DIR
    for folder in _other_folders():
        config.CACHE_DIR = str(folder)
        try:
            with suppress(RuntimeError):
                return _cached(function)
        finally:
            config.CACHE_DIR = usual
    return numba.njit(**_OPTIONS)(function)


def _other_folders() -> Iterator[Path]:
    if chosen := os.environ.get("FRACSTAT_CACHE"):
        yield Path(chosen).expanduser() / "kernels"
    with suppress(OSError, KeyError):
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        folder = Path(tempfile.gettempdir()) / f"fracstat-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        # The cache holds code, so nobody else may be able to write to it.
        if os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o022):
            yield folder
