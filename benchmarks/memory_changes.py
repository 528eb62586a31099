"""Size and power of the tests for a change in memory: python -m benchmarks.memory_changes"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

import fracstat as fs
from fracstat.numerics.arrays import Floats
from fracstat.simulate import arfima, changing_arfi, garch

from .harness import generator, publish, table

NOBS, DRAWS = 500, 500
TESTS = {
    "Regression": fs.memory_change_test,
    "CUSUM of squares, any d": partial(fs.memory_change_test, statistic="cusum_squares"),
    "CUSUM of squares, I(1)": partial(fs.persistence_test, statistic="cusum_squares"),
}


def constant(d: float, **options: list[float]) -> Callable[[Generator], Floats]:
    return lambda rng: arfima(rng, NOBS, d, **options)


def changing(before: float, after: float) -> Callable[[Generator], Floats]:
    return lambda rng: changing_arfi(rng, NOBS, [NOBS // 2], [before, after])


def calming(rng: Generator) -> Floats:
    return rng.standard_normal(NOBS) * np.repeat([3, 1], NOBS // 2)


PROCESSES = {
    **{f"Size: d = {d:g}": constant(d) for d in (0, 0.4, 0.7, 1, 1.4)},
    "Size: AR(0.5)": constant(0, ar=[0.5]),
    "Size: MA(−0.5)": constant(0, ma=[-0.5]),
    "Size: d = 1, AR(0.5)": constant(1, ar=[0.5]),
    "Size: d = 1, MA(−0.5)": constant(1, ma=[-0.5]),
    "Size: d = 1, GARCH": lambda rng: np.cumsum(garch(rng, NOBS)),
    "Size: d = 0, deviation falls from 3 to 1": calming,
    "Size: d = 1, deviation falls from 3 to 1": lambda rng: np.cumsum(calming(rng)),
    **{f"Power: d from {a:g} to {b:g}": changing(a, b) for a, b in ((0, 0.4), (0.8, 0.4), (0, 1))},
}


def main() -> None:
    rows = []
    for name, draw in PROCESSES.items():
        rng = generator("memory changes", name)
        ys = [draw(rng) for _ in range(DRAWS)]
        rates = (np.mean([test(y).rejects() for y in ys]) for test in TESTS.values())
        rows.append([name, *(f"{rate:.1%}" for rate in rates)])
    publish("simulations.md", "memory changes", table(["Process", *TESTS], rows))


if __name__ == "__main__":
    main()
