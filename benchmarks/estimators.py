"""Bias, spread and coverage of the semiparametric estimators of d."""

from collections.abc import Callable
from functools import partial

import numpy as np

import fracstat as fs
from fracstat import simulate

from .harness import generator, publish, table

NOBS, REPLICATIONS = 500, 1000
ESTIMATORS: dict[str, Callable[[np.ndarray], fs.MemoryEstimate]] = {
    "Local Whittle": fs.local_whittle,
    "Exact local Whittle": fs.exact_local_whittle,
    "Log-periodogram": fs.log_periodogram,
    "Hurvich-Chen": partial(fs.local_whittle, taper="hurvich_chen"),
    "Cosine": partial(fs.local_whittle, taper="cosine"),
    "Kolmogorov": partial(fs.local_whittle, taper="kolmogorov"),
    "Noise-robust": fs.noise_robust_whittle,
}


def with_garch(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.arfima(rng, n, d, innovations=simulate.garch(rng, n))


def with_noise(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.arfima(rng, n, d) + 2 * rng.standard_normal(n)


def with_trend(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.arfima(rng, n, d) + 0.02 * np.arange(n)


DESIGNS: tuple[tuple[str, float, Callable[..., np.ndarray]], ...] = (
    *(("iid", d, simulate.arfima) for d in (-0.3, 0.0, 0.4, 0.7, 1.0, 1.3)),
    ("AR(0.5)", 0.4, partial(simulate.arfima, ar=[0.5])),
    ("MA(−0.5)", 0.4, partial(simulate.arfima, ma=[-0.5])),
    ("GARCH", 0.4, with_garch),
    ("plus noise of variance 4", 0.4, with_noise),
    ("plus a trend of 0.02t", 0.4, with_trend),
)


def summary(fits: list[fs.MemoryEstimate], d: float) -> str:
    errors = np.array([fit.d - d for fit in fits])
    missed = np.mean([not low <= d <= high for low, high in (fit.interval() for fit in fits)])
    return f"{round(errors.mean(), 2) + 0:+.2f} ({errors.std():.2f}) {100 * missed:.1f}"


def main() -> None:
    rows = []
    for name, d, process in DESIGNS:
        rng = generator("estimators", name, d)
        samples = [process(rng, NOBS, d) for _ in range(REPLICATIONS)]
        cells = (summary(list(map(estimate, samples)), d) for estimate in ESTIMATORS.values())
        rows.append([name, f"{d:g}", *cells])
    publish("simulations.md", "estimators", table(["Errors", "d", *ESTIMATORS], rows))


if __name__ == "__main__":
    main()
