"""Series with a known label, d and mean, built on real shocks with settings drawn at random."""

from typing import NamedTuple

import numpy as np

from fracstat import simulate

from .fred_md import real_shocks


class Case(NamedTuple):
    y: np.ndarray
    d: float | None
    mean: str


def draw_case(label: str, rng: np.random.Generator, n: int) -> Case:
    phi = rng.uniform(-0.3, 0.7) * (rng.random() < 0.6)
    theta = rng.uniform(-0.5, 0.5) * (rng.random() < 0.5)
    noise = simulate.arfima(rng, n, ar=[phi], ma=[theta], innovations=real_shocks(rng, n))
    long_run_sd = (1 + theta) / (1 - phi)
    sign, line = rng.choice([-1, 1]), np.arange(n) / n

    def integrated(d: float) -> np.ndarray:
        return simulate.arfima(rng, n, d, innovations=noise)

    if label == "short_memory":
        if rng.random() < 1 / 3:
            return Case(noise + sign * rng.uniform(1.5, 6) * long_run_sd * line, 0, "trend")
        return Case(noise, 0, "constant")
    if label == "level_breaks":
        shifts = _shifts(rng, n, rng.integers(1, 4))
        return Case(noise + long_run_sd * shifts, 0, "level_breaks")
    if label == "long_memory":
        d, extra = rng.uniform(0.25, 0.75), rng.random()
        u = integrated(d)
        if extra < 1 / 6:
            return Case(u + 1.5 * u.std() * _shifts(rng, n, 1), d, "level_breaks")
        if extra < 1 / 3:
            return Case(u + sign * rng.uniform(3, 8) * u.std() * line, d, "trend")
        return Case(u, d, "constant")
    if label == "antipersistent":
        d = rng.uniform(-1, -0.3)
        return Case(integrated(d), d, "constant")
    if label == "unit_root":
        d = 1.0 if rng.random() < 0.7 else rng.uniform(1, 1.5)
        if d == 1 and rng.random() < 0.5:
            drift = sign * rng.uniform(0.1, 0.5) * long_run_sd
            return Case(integrated(d) + drift * n * line, d, "trend")
        return Case(integrated(d), d, "constant")
    position, early = int(rng.uniform(0.25, 0.75) * n), rng.random() < 0.5
    walking = (np.arange(n) < position) == early
    return Case(np.cumsum(noise * walking) + noise * ~walking, None, "constant")


def _shifts(rng: np.random.Generator, n: int, count: int) -> np.ndarray:
    """Of 0.8 to 2, from 0.1 to 0.9 of the sample and at least 0.1 apart."""
    fractions = 0.1 + np.sort(rng.random(count)) * (0.9 - 0.1 * count) + 0.1 * np.arange(count)
    sizes = rng.uniform(0.8, 2, count) * rng.choice([-1, 1], count)
    return simulate.level_breaks(n, (fractions * n).astype(int).tolist(), sizes)
