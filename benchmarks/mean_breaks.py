"""Tests of mean breaks and unit roots: python -m benchmarks.mean_breaks [--write]"""

from collections.abc import Callable
from functools import partial

import numpy as np

import fracstat as fs
from fracstat import simulate

from .harness import generator, publish, table
from .processes import Process

NOBS, SIZE_DRAWS, POWER_DRAWS = 500, 1000, 200
Test = Callable[[np.ndarray], fs.Result]

NOISES: dict[str, Process] = {
    "iid": lambda rng, n: rng.standard_normal(n),
    "AR(0.5)": partial(simulate.arfima, ar=[0.5]),
    "MA(−0.5)": partial(simulate.arfima, ma=[-0.5]),
    "GARCH": simulate.garch,
}
MEMORY: dict[str, Process] = {
    f"I({d})".replace("-", "−"): partial(simulate.arfima, d=d, kind="I") for d in (-0.4, 0.2, 0.4)
}


def shifted(noise: Process, size: float, rng: np.random.Generator, n: int) -> np.ndarray:
    return noise(rng, n) + simulate.level_breaks(n, [n // 2], [size])


def summed(noise: Process, rng: np.random.Generator, n: int) -> np.ndarray:
    return np.cumsum(noise(rng, n))


def after_one_break(y: np.ndarray) -> fs.Result:
    return fs.sup_f_test(y + simulate.level_breaks(len(y), [len(y) // 4], [3]), given=1)


BREAK_TESTS: dict[str, Test] = {
    "fixed-b": fs.mean_break_test,
    "self-normalised": partial(fs.mean_break_test, statistic="self_normalised"),
    "supF(1), plain": partial(fs.sup_f_test, robust=False),
    "supF(1)": fs.sup_f_test,
    "UDmax": partial(fs.sup_f_test, breaks="udmax"),
    "supF, 1 against 2": after_one_break,
}
ROOT_TESTS: dict[str, Test] = {
    "DF-GLS": partial(fs.unit_root_test, statistic="dfgls"),
    "Zivot-Andrews": partial(fs.unit_root_test, statistic="zivot_andrews"),
}


def rates(tests: dict[str, Test], nulls: dict[str, Process], others: dict[str, Process]) -> str:
    """Every test sees the same series."""
    rows = []
    for kind, processes, draws in (("Size", nulls, SIZE_DRAWS), ("Power", others, POWER_DRAWS)):
        for name, process in processes.items():
            rng = generator("mean breaks", kind, name)
            series = [process(rng, NOBS) for _ in range(draws)]
            shares = (np.mean([test(y).rejects() for y in series]) for test in tests.values())
            rows.append([f"{kind}: {name}", *(f"{share:.3f}" for share in shares)])
    return table(["Process", *tests], rows)


def main() -> None:
    shifts: dict[str, Process] = {
        "iid, shift 0.5": partial(shifted, NOISES["iid"], 0.5),
        "I(0.2), shift 1": partial(shifted, MEMORY["I(0.2)"], 1),
        "I(0.4), shift 2": partial(shifted, MEMORY["I(0.4)"], 2),
    }
    walks: dict[str, Process] = {f"{k} steps": partial(summed, v) for k, v in NOISES.items()}
    stationary: dict[str, Process] = {
        "AR(0.95)": partial(simulate.arfima, ar=[0.95]),
        "AR(0.9), shift 10": partial(shifted, partial(simulate.arfima, ar=[0.9]), 10),
    }
    tables = rates(BREAK_TESTS, NOISES | MEMORY, shifts), rates(ROOT_TESTS, walks, stationary)
    publish("simulations.md", "mean breaks", "\n\n".join(tables))


if __name__ == "__main__":
    main()
