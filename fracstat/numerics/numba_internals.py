"""Comforts that lean on numba's internals. A release that moves them loses only the comfort."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba

NOTICE = "Compiling fracstat's numerical code, once for this installation; allow half a minute."
# Called once, along with the notice.
BEFORE_COMPILING: list[Callable[[], None]] = []
# The releases on which the short cuts have been tested.
TESTED = ("0.68.",)
_MOVED = ImportError, AttributeError, KeyError, TypeError, ValueError


@cache
def announce_compiling() -> None:
    """Print NOTICE when the first kernel is missing from the cache."""
    with suppress(*_MOVED):
        from numba.core import event

        class Notice(event.Listener):
            given = False

            def on_start(self, started: Any) -> None:
                with suppress(*_MOVED):
                    module = started.data["dispatcher"].py_func.__module__ or ""
                    if not self.given and module.startswith("fracstat."):
                        self.given = True
                        print(NOTICE, file=sys.stderr, flush=True)
                        for action in BEFORE_COMPILING:
                            action()

            def on_end(self, ended: Any) -> None:
                """Nothing to add."""

        event.register("numba:compile", Notice())


def unneeded_parts() -> dict[str, bool]:
    """Options that leave out the C interface of each kernel, which nothing calls."""
    return {"no_cfunc_wrapper": True} if numba.__version__.startswith(TESTED) else {}


def load_quickly(dispatcher: Any) -> None:
    """Loading a kernel needs only numba's runtime, but its cache sets up the whole compiler."""
    if numba.__version__.startswith(TESTED):
        with suppress(*_MOVED):
            dispatcher._cache.__class__ = _quick_cache()


@cache
def _quick_cache() -> type:
    from numba.core.caching import FunctionCache
    from numba.core.runtime.nrt import rtsys

    class QuickCache(FunctionCache):
        def load_overload(self, sig: Any, target_context: Any) -> Any:
            with suppress(*_MOVED), self._guard_against_spurious_io_errors():
                rtsys.initialize(target_context)
                return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]

    return QuickCache
