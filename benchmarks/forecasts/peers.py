"""Asking statsforecast for forecasts, which are kept on disk since they take long."""

import json
import os
import subprocess
import sys
from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from .cases import Case

PEERS = ("AutoARIMA", "AutoETS", "AutoTheta")
ENVIRONMENT = Path(os.environ.get("FRACSTAT_PEERS", Path(__file__).parents[2] / ".venv-peers"))


def peer_quantiles(model: str, case: Case) -> np.ndarray:
    """A row for each horizon, of the quantiles at 2.5, 10, 50, 90 and 97.5%."""
    kept = ENVIRONMENT / "forecasts" / f"{sha256(_request(model, case).encode()).hexdigest()}.json"
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(ask(model, case)["quantiles"]))
        draft.replace(kept)
    return np.array(json.loads(kept.read_text()))


def ask(model: str, case: Case) -> dict:
    """A fresh forecast: its `quantiles`, and the `seconds` that it took."""
    process = _process()
    print(_request(model, case), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def _request(model: str, case: Case) -> str:
    asked = {"model": model, "horizon": len(case.future), "season": case.season}
    return json.dumps(asked | {"past": case.past.tolist()})


@cache
def _process() -> subprocess.Popen:
    python = ENVIRONMENT / "bin" / "python"
    if not python.exists():
        sys.exit("statsforecast has no environment yet; run `make forecasts`.")
    script = Path(__file__).with_name("peer_process.py")
    # Isolated, so that this folder's modules cannot hide any of its own.
    command = [python, "-I", script]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
