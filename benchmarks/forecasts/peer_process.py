"""statsforecast's forecasts. It needs an older pandas, so this runs in an environment of its own.

Each line of input is a JSON request, and each line of output its answer.
"""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast import models


def answer(model: str, past: list[float], horizon: int, season: int) -> dict:
    started = time.process_time()
    found = getattr(models, model)(season_length=season).forecast(
        np.array(past), horizon, level=[80, 95]
    )
    columns = ("lo-95", "lo-80", "mean", "hi-80", "hi-95")
    quantiles = np.column_stack([found[column] for column in columns])
    return {"quantiles": quantiles.tolist(), "seconds": time.process_time() - started}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
