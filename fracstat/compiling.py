"""Compiling kernels with numba: once, somewhere writable, and not in silence."""

import getpass
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event

NOTICE = "Compiling fracstat's numerical code, once for this installation; allow up to a minute."
# Sums may be reordered, which lets them use vector instructions; NaN and inf keep their rules.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


class _Notice(event.Listener):
    """numba raises this event only when its cache has nothing."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith("fracstat."):
            self.given = True
            print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Notice())


def compiled(function: Callable[..., Any]) -> Any:
    """numba caches beside the source or in the user's cache folder, if either is writable."""
    with suppress(RuntimeError):
        return numba.njit(cache=True, **_OPTIONS)(function)
    config: Any = numba.config
    usual = config.CACHE_DIR
    for folder in _other_folders():
        config.CACHE_DIR = str(folder)
        try:
            with suppress(RuntimeError):
                return numba.njit(cache=True, **_OPTIONS)(function)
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
