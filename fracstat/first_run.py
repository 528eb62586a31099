"""On the first run after an install, further processes compile the kernels that will be needed.

numba compiles one kernel at a time in a process, but every process reads the same cache. So each
helper analyses a made-up series, taking the steps in the opposite order to `analyse`.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from .battery.estimates import estimate_memory
from .battery.interface import Context
from .battery.members import BATTERY
from .breaks.search import find_breaks
from .numerics.numba_internals import BEFORE_COMPILING
from .series.sample import as_sample
from .settings import Settings
from .verdict.diagnosis import diagnose


@contextmanager
def compiling_in_parallel() -> Iterator[None]:
    """Within the block, the first kernel that is missing from the cache starts the helpers."""
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        quiet = subprocess.DEVNULL
        for part in list(PARTS)[: _cores() - 1]:
            # -P keeps the user's own files from being imported.
            command = [sys.executable, "-P", "-m", __name__, part]
            with suppress(OSError):
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    BEFORE_COMPILING.append(start)
    try:
        yield
    finally:
        BEFORE_COMPILING.remove(start)
        for helper in helpers:
            helper.kill()
            helper.wait()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _made_up_series() -> np.ndarray:
    return np.random.default_rng(0).standard_normal(120)


def _verdict() -> None:
    diagnose(_made_up_series())


def _battery() -> None:
    sample = as_sample(_made_up_series())
    context = Context(sample, Settings(), find_breaks(sample))
    list(estimate_memory(context))
    for test in reversed(BATTERY):
        list(test.run(context))


# What each helper runs. The second is started only where there is a third core.
PARTS: dict[str, list[Callable[[], None]]] = {"all": [_verdict, _battery], "battery": [_battery]}

if __name__ == "__main__":
    # Collections would slow the compiler.
    gc.disable()
    for step in PARTS[sys.argv[1]]:
        step()
