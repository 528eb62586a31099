"""Time and peak memory of a program in a process of its own. Linux and macOS."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

FRACSTAT = Path(sys.executable).with_name("fracstat")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(*command: object, **environment: str) -> Cost:
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(list(map(str, command)), env=os.environ | environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{command} failed"
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6)
