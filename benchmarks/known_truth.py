"""Series with a known label, d and mean, built on real shocks with settings drawn at random."""

from typing import NamedTuple

import numpy as np

from fracstat import simulate

from .fred_md import real_shocks


class Case(NamedTuple):
    y: np.ndarray
    d: float | None
    mean: str


class Ranges(NamedTuple):
    """Sizes of shifts, of a line's rise and of a drift are in long-run standard deviations."""

    ar: tuple[float, float]
    ma: tuple[float, float]
    long_memory: tuple[float, float]
    antipersistence: tuple[float, float]
    shift: tuple[float, float]
    rise: tuple[float, float]
    drift: tuple[float, float]
    change: tuple[float, float]


# The prior was set on the first. The second is run only to report.
RANGES = {
    "tuning": Ranges(
        (-0.3, 0.7), (-0.5, 0.5), (0.25, 0.75), (-1, -0.3), (0.8, 2), (1.5, 6), (0.1, 0.5),
        (0.25, 0.75),
    ),
    "report": Ranges(
        (-0.4, 0.75), (-0.55, 0.55), (0.15, 0.85), (-0.9, -0.25), (0.7, 2.5), (1.2, 8), (0.08, 0.7),
        (0.2, 0.8),
    ),
}  # fmt: skip


def draw_case(label: str, rng: np.random.Generator, n: int, which: str = "tuning") -> Case:
    ranges = RANGES[which]
    phi = rng.uniform(*ranges.ar) * (rng.random() < 0.6)
    theta = rng.uniform(*ranges.ma) * (rng.random() < 0.5)
    noise = simulate.arfima(rng, n, ar=[phi], ma=[theta], innovations=real_shocks(rng, n))
    long_run_sd = (1 + theta) / (1 - phi)
    sign, line = rng.choice([-1, 1]), np.arange(n) / n

    def integrated(d: float) -> np.ndarray:
        return simulate.arfima(rng, n, d, innovations=noise)

    if label == "short_memory":
        if rng.random() < 1 / 3:
            return Case(noise + sign * rng.uniform(*ranges.rise) * long_run_sd * line, 0, "trend")
        return Case(noise, 0, "constant")
    if label == "level_breaks":
        shifts = _shifts(rng, n, rng.integers(1, 4), ranges)
        return Case(noise + long_run_sd * shifts, 0, "level_breaks")
    if label == "long_memory":
        d, extra = rng.uniform(*ranges.long_memory), rng.random()
        u = integrated(d)
        if extra < 1 / 6:
            return Case(u + 1.5 * u.std() * _shifts(rng, n, 1, ranges), d, "level_breaks")
        if extra < 1 / 3:
            return Case(u + sign * rng.uniform(3, 8) * u.std() * line, d, "trend")
        return Case(u, d, "constant")
    if label == "antipersistent":
        d = rng.uniform(*ranges.antipersistence)
        return Case(integrated(d), d, "constant")
    if label == "unit_root":
        d = 1.0 if rng.random() < 0.7 else rng.uniform(1, 1.5)
        if d == 1 and rng.random() < 0.5:
            drift = sign * rng.uniform(*ranges.drift) * long_run_sd
            return Case(integrated(d) + drift * n * line, d, "trend")
        return Case(integrated(d), d, "constant")
    position, early = int(rng.uniform(*ranges.change) * n), rng.random() < 0.5
    walking = (np.arange(n) < position) == early
    return Case(np.cumsum(noise * walking) + noise * ~walking, None, "constant")


def _shifts(rng: np.random.Generator, n: int, count: int, ranges: Ranges) -> np.ndarray:
    """From 0.1 to 0.9 of the sample and at least 0.1 apart."""
    fractions = 0.1 + np.sort(rng.random(count)) * (0.9 - 0.1 * count) + 0.1 * np.arange(count)
    sizes = rng.uniform(*ranges.shift, count) * rng.choice([-1, 1], count)
    return simulate.level_breaks(n, (fractions * n).astype(int).tolist(), sizes)
