"""Size and power of the explosive test, and how often a verdict warns of a bubble.

python -m benchmarks.explosive [--tuning] [--write]
"""

from functools import partial
from itertools import product

import numpy as np

import fracstat as fs
from fracstat import simulate
from fracstat.screening.bubbles import bubble_notes
from fracstat.series.sample import as_sample

from .fred_md import real_shocks
from .harness import Targets, generator, in_parallel, publish, settings_asked, table
from .headline import ERRORS, Process

REPLICATIONS, SIZES = 400, (75, 250)


def bubble(rng: np.random.Generator, n: int, root: float, start: float, end: float) -> np.ndarray:
    """A walk from 30 with this root between two fractions of the sample. It then falls back."""
    y, first, last = 30 + rng.standard_normal(n).cumsum(), int(start * n), int(end * n)
    for t, shock in enumerate(np.diff(y[first:last]), first + 1):
        y[t] = root * y[t - 1] + shock
    return np.asarray(y)


def walk(steps: Process, rng: np.random.Generator, n: int) -> np.ndarray:
    return steps(rng, n).cumsum()


def growing(start: float, end: float, rng: np.random.Generator, n: int) -> np.ndarray:
    return bubble(rng, n, 2.5 ** (1 / (n * (end - start))), start, end)


STEPS: dict[str, Process] = {
    "Gaussian steps": ERRORS["iid"],
    "a drift of 1": lambda rng, n: 1 + rng.standard_normal(n),
    "AR(0.5) steps": partial(simulate.arfima, ar=[0.5]),
    "GARCH steps": ERRORS["GARCH"],
    "s.d. triples": lambda rng, n: rng.standard_normal(n) * np.where(np.arange(n) < 0.7 * n, 1, 3),
    "real shocks": real_shocks,
}
PROCESSES: dict[str, Process] = {
    **{f"Size: {name}": partial(walk, steps) for name, steps in STEPS.items()},
    "Power: a bubble in the last fifth": partial(growing, 0.8, 1),
    "Power: a bubble in the middle fifth": partial(growing, 0.4, 0.6),
}


def rates(which: str, name: str, nobs: int) -> list[float]:
    """Of rejections, and of the verdict's note."""
    rng = generator("explosive", which, name, nobs)
    samples = [as_sample(PROCESSES[name](rng, nobs)) for _ in range(REPLICATIONS)]
    found = [
        (fs.explosive_test(y, seed=seed).rejects(), bool(bubble_notes(y, {}, seed)))
        for seed, y in enumerate(samples)
    ]
    return list(100 * np.mean(found, axis=0))


def main() -> None:
    targets, jobs = Targets(), list(product([settings_asked()], PROCESSES, SIZES))
    found = np.reshape(in_parallel(rates, jobs), (len(PROCESSES), len(SIZES), 2))
    rows = []
    for name, values in zip(PROCESSES, found, strict=True):
        if name.startswith("Size"):
            targets.check(name, values[:, 0].max(), at_most=10)
        rows.append([name, *(f"{value:.1f}" for value in values.T.ravel())])
    header = [f"{what}, T = {n}" for what in ("Test", "Note") for n in SIZES]
    publish("simulations.md", "explosive", table(["Process", *header], rows))
    targets.finish()


if __name__ == "__main__":
    main()
