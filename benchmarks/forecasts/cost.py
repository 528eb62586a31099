"""What a forecast costs: python -m benchmarks.forecasts.cost [--write]"""

import resource
import time

import numpy as np

import fracstat as fs

from ..harness import Targets, generator, in_parallel, publish, table
from .cases import Case, fred_md_series
from .peers import ask

NOBS, HORIZON, LONG_NOBS = 780, 24, 100_003


def seconds() -> tuple[float, float]:
    """Ours and AutoARIMA's mean processor time, on every fourth of FRED-MD's longest series."""
    chosen = [y[-NOBS:] for y in fred_md_series().values() if len(y) >= NOBS][::4]
    times = []
    for y in [chosen[0], *chosen]:
        started = time.process_time()
        fs.forecast(y, HORIZON)
        ours = time.process_time() - started
        times.append((ours, ask("AutoARIMA", Case("", y, np.zeros(HORIZON), 1))["seconds"]))
    return tuple(np.mean(times[1:], axis=0))


def peak_megabytes(kind: str) -> float:
    """Of a fresh process that reaches one verdict on a long series."""
    rng, time = generator("memory", kind), np.arange(LONG_NOBS)
    y = {
        "cycle": lambda: rng.standard_normal(LONG_NOBS) + 3 * np.sin(time / 2.7),
        "long memory": lambda: fs.simulate.arfima(rng, LONG_NOBS, 0.4),
        "breaks": lambda: rng.standard_normal(LONG_NOBS) + time // 22_000 % 2,
        "walk": lambda: rng.standard_normal(LONG_NOBS).cumsum(),
    }[kind]()
    fs.forecast(y, HORIZON)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main() -> None:
    targets, (ours, theirs) = Targets(), seconds()
    kinds = ("cycle", "long memory", "breaks", "walk")
    peak = max(in_parallel(peak_megabytes, [(kind,)])[0] for kind in kinds)
    targets.check("times as fast as AutoARIMA", theirs / ours, at_least=6)
    targets.check("peak memory", peak, at_most=500)
    rows = [
        [
            f"A verdict and {HORIZON} forecasts, on FRED-MD's series of {NOBS} months",
            f"{ours:.3f} s, which is {theirs / ours:.1f} times as fast as AutoARIMA",
        ],
        [f"The same on simulated series of {LONG_NOBS:,} values", f"at most {peak:.0f} MB"],
    ]
    publish("forecasting.md", "cost", table(["Work", "Cost"], rows))
    targets.finish()


if __name__ == "__main__":
    main()
