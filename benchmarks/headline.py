"""Size and power of the headline tests: python -m benchmarks.headline [--write]"""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

import fracstat as fs
from fracstat import simulate

from .fred_md import real_shocks
from .harness import generator, in_parallel, publish, table, target

REPLICATIONS, SIZES = 400, (250, 500)
Process = Callable[[np.random.Generator, int], np.ndarray]


def garch_with_t5(rng: np.random.Generator, n: int) -> np.ndarray:
    values, variance = (rng.standard_t(5, n + 200) * np.sqrt(0.6)).tolist(), 1.0
    for t, shock in enumerate(values):
        values[t] = variance**0.5 * shock
        variance = 0.05 + 0.1 * values[t] ** 2 + 0.85 * variance
    return np.array(values[200:])


def three_outliers(rng: np.random.Generator, n: int) -> np.ndarray:
    """In a row near the end, with random signs."""
    errors, at = rng.standard_normal(n), int(rng.uniform(0.85, 0.97) * n)
    errors[at : at + 3] += 15 * rng.choice([-1, 1], 3)
    return errors


ERRORS: dict[str, Process] = {
    "iid": lambda rng, n: rng.standard_normal(n),
    "MA(−0.5)": partial(simulate.arfima, ma=[-0.5]),
    "MA(0.5)": partial(simulate.arfima, ma=[0.5]),
    "AR(0.7)": partial(simulate.arfima, ar=[0.7]),
    "GARCH": garch_with_t5,
    "Variance": lambda rng, n: rng.standard_normal(n) * np.where(np.arange(n) < n // 2, 1, 0.5),
    "Outliers": three_outliers,
    "Real": real_shocks,
}
# Each question, with the d of a null.
NULLS = (
    ("memory", 0), ("trend_memory", 1), ("true_memory", 0), ("true_memory", 0.4),
    ("joint_break", 0), ("joint_break", 0.3), ("persistence", 0), ("persistence", 1),
    ("unit_root", 1),
)  # fmt: skip


def shifted(rng: np.random.Generator, n: int, size: float) -> np.ndarray:
    return rng.standard_normal(n) + simulate.level_breaks(n, [n // 2], [size])


def changed_d(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.changing_arfi(rng, n, [n // 2], [0, d])


def starts_walking(rng: np.random.Generator, n: int, step: float) -> np.ndarray:
    return simulate.persistence_change(rng, n, n // 2, signal_sd=step)


def fractional(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.arfima(rng, n, d)


def autoregressive(rng: np.random.Generator, n: int, phi: float) -> np.ndarray:
    return simulate.arfima(rng, n, ar=[phi])


# The question, the paper's function, the alternative, and its parameter at each of SIZES.
ALTERNATIVES = (
    ("memory", fs.memory_test, "I({})", fractional, (-0.27, -0.16)),
    ("trend_memory", fs.trend_memory_test, "I({})", fractional, (0.8, 0.88)),
    ("true_memory", fs.qu_test, "a shift of {}", shifted, (1.1, 0.65)),
    ("true_memory", fs.qu_test, "mean plus noise, p = {}", simulate.mean_plus_noise, (0.2, 0.03)),
    ("joint_break", fs.joint_break_test, "a shift of {}", shifted, (0.5, 0.33)),
    ("joint_break", fs.joint_break_test, "d from 0 to {}", changed_d, (0.38, 0.26)),
    (
        "persistence",
        fs.persistence_test,
        "a walk of steps {} starts",
        starts_walking,
        (0.07, 0.035),
    ),
    ("unit_root", fs.unit_root_test, "AR({})", autoregressive, (0.94, 0.97)),
)


def size(question: str, d: float, errors: str, nobs: int, count: int, key: str = "size") -> float:
    rng, rejected = generator(key, question, d, errors, nobs), 0
    for seed in range(count):
        y = simulate.arfima(rng, nobs, d, innovations=ERRORS[errors](rng, nobs))
        rejected += fs.headline_test(y, question, {"seed": seed}).rejects()
    return 100 * rejected / count


def power(index: int, nobs: int, count: int, key: str = "power") -> list[object]:
    question, default, name, process, values = ALTERNATIVES[index]
    rng, value = generator(key, index, nobs), values[SIZES.index(nobs)]
    samples = [process(rng, nobs, value) for _ in range(count)]
    theirs = np.mean([default(y).rejects() for y in samples])
    ours = np.mean(
        [fs.headline_test(y, question, {"seed": i}).rejects() for i, y in enumerate(samples)]
    )
    rates = (
        f"{100 * ours:.1f}",
        f"{100 * theirs:.1f} (`{default.__name__}`)",
        f"{ours / theirs:.2f}",
    )
    return [f"`{question}`", name.format(value), nobs, *rates, target(ours / theirs, 2 / 3)[1]]


def main() -> None:
    designs = list(product(NULLS, SIZES))
    jobs = [(*null, errors, nobs, REPLICATIONS) for null, nobs in designs for errors in ERRORS]
    rates = iter(f"**{x:.1f}**" if x > 10 else f"{x:.1f}" for x in in_parallel(size, jobs))
    rows = [[f"`{name}`", d, nobs, *(next(rates) for _ in ERRORS)] for (name, d), nobs in designs]
    publish("simulations.md", "headline sizes", table(["Question", "d", "T", *ERRORS], rows))
    rows = in_parallel(power, list(product(range(len(ALTERNATIVES)), SIZES, [REPLICATIONS])))
    header = ["Question", "Alternative", "T", "Headline", "The paper's default", "Ratio", "Met"]
    publish("simulations.md", "headline powers", table(header, rows))


if __name__ == "__main__":
    main()
