"""Levels that recur, and a line with a shift, on real shocks: python -m benchmarks.moving_means

It takes --tuning and --write.
"""

from itertools import product

import numpy as np

import fracstat as fs

from .fred_md import real_shocks
from .harness import Targets, generator, in_parallel, publish, settings_asked, table

REPLICATIONS, SWITCHING_NOBS = 60, 750
SETTINGS = {
    "tuning": {"steps": (1.5, 2.5), "stays": (0.9, 0.95, 0.99), "ar": 0.0, "nobs": (100, 300, 750)},
    "report": {"steps": (1, 1.6, 2.2), "stays": (0.94, 0.98), "ar": 0.2, "nobs": (80, 200, 600)},
}
# A date counts as right within this share of the sample.
NEAR = 0.02


def noise(rng: np.random.Generator, n: int, largest_ar: float) -> np.ndarray:
    u = fs.simulate.arfima(rng, n, ar=[rng.uniform(0, largest_ar)], innovations=real_shocks(rng, n))
    return u / u.std()


def switching_found(which: str, step: float, stays: float) -> float:
    rng, n, labels = generator("switching", which, step, stays), SWITCHING_NOBS, []
    for _ in range(REPLICATIONS):
        is_high = fs.simulate.markov_switching(rng, n, stays, stays, variance=0)
        labels.append(fs.diagnose(step * is_high + noise(rng, n, SETTINGS[which]["ar"])).label)
    return 100 * labels.count("level_breaks") / REPLICATIONS


def crash_found(which: str, n: int) -> float:
    rng, found = generator("crash", which, n), 0
    for _ in range(REPLICATIONS):
        at, line = int(rng.uniform(0.2, 0.8) * n), np.linspace(0, rng.uniform(8, 40), n)
        shift = fs.simulate.level_breaks(n, [at], [3 * rng.choice([-1, 1])])
        verdict = fs.diagnose(line + shift + noise(rng, n, 0.5))
        is_dated = any(abs(position - at) <= NEAR * n for position in verdict.break_positions)
        found += verdict.mean == "trend_and_level_breaks" and is_dated
    return 100 * found / REPLICATIONS


def main() -> None:
    which, targets, rows = settings_asked(), Targets(), []
    jobs = list(product([which], SETTINGS[which]["steps"], SETTINGS[which]["stays"]))
    for (_, step, stays), share in zip(jobs, in_parallel(switching_found, jobs), strict=True):
        name = f"Two levels {step:g} s.d. apart, each lasting {1 / (1 - stays):.0f} periods"
        targets.check(name, share, at_least=85 * (step >= 1.5))
        rows.append([name, SWITCHING_NOBS, f"{share:.0f}"])
    jobs = list(product([which], SETTINGS[which]["nobs"]))
    for (_, n), share in zip(jobs, in_parallel(crash_found, jobs), strict=True):
        targets.check(f"a line with a shift at T = {n}", share, at_least=85)
        rows.append(["A line with one shift of 3 s.d.", n, f"{share:.0f}"])
    publish("accuracy.md", "moving means", table(["Process", "T", "Found"], rows))
    targets.finish()


if __name__ == "__main__":
    main()
