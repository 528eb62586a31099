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
from numba.core import caching, event
from numba.core.runtime.nrt import rtsys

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


class _QuickCache(caching.FunctionCache):
    """Loading needs only numba's runtime; its own cache sets up the compiler and scipy.linalg."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]


def _cached(function: Callable[..., Any]) -> Any:
    dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    # This leans on numba's internals, so other releases keep their own slower loading.
    if numba.__version__.startswith("0.68.") and hasattr(dispatcher, "_cache"):
        dispatcher._cache.__class__ = _QuickCache
    return dispatcher


def compiled(function: Callable[..., Any]) -> Any:
    """numba caches beside the source or in the user's cache folder, if either is writable."""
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
