"""The processes on which the verdict is tuned and measured. The two sets share no setting."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fracstat import simulate

Process = Callable[[np.random.Generator, int], np.ndarray]

SETTINGS: dict[str, dict[str, Any]] = {
    "tuning": {
        "ar": (0.3, 0.5), "garch": (0.1, 0.85), "df": 3, "spread": (3.0, 0.5),
        "shifts": ((1, 1), (2, 1), (3, 1), (3, 2)), "d": (0.3, 0.4, 0.5, 0.6, 0.7),
        "negative_d": (-0.3, -0.4), "drift": 0.1, "dates": (0.3, 0.5, 0.7), "signal": 0.5,
    },
    "report": {
        "ar": (0.25, 0.6), "garch": (0.12, 0.83), "df": 4, "spread": (2.2, 0.35),
        "shifts": ((1, 0.8), (3, 1.2)), "d": (0.15, 0.25, 0.45, 0.65, 0.85),
        "negative_d": (-0.2, -0.45), "drift": 0.2, "dates": (0.22, 0.6), "signal": 0.4,
    },
}  # fmt: skip


def processes(which: str) -> Iterator[tuple[str, str | None, Process]]:
    """A name, the right label (None where there is no target), and the process."""
    s = SETTINGS[which]
    factor, fraction = s["spread"]
    noises: dict[str, Process] = {
        "white noise": lambda rng, n: rng.standard_normal(n),
        **{f"AR({a})": partial(simulate.arfima, ar=[a]) for a in s["ar"]},
        "GARCH({}, {})".format(*s["garch"]): lambda rng, n: simulate.garch(rng, n, *s["garch"]),
        f"t({s['df']})": lambda rng, n: rng.standard_t(s["df"], n),
        f"s.d. × {factor:g}": lambda rng, n: (
            rng.standard_normal(n) * np.where(np.arange(n) < fraction * n, 1, factor)
        ),
    }
    for name, noise in noises.items():
        yield name, "short_memory", noise
    for name, noise in noises.items():
        for count, size in s["shifts"] * (name != f"AR({s['ar'][0]})"):
            yield (
                f"{name}, {count} × {size} s.d.",
                "level_breaks",
                partial(shifted, noise, count, size),
            )
    for d in (*s["d"], *s["negative_d"]):
        label = "long_memory" if d > 0 else "antipersistent"
        yield f"I({d})", label, partial(simulate.arfima, d=d, kind="I" if d < 0.5 else "II")
    for drift in (0, s["drift"]):
        yield (
            f"random walk, drift {drift}",
            "unit_root",
            lambda rng, n, drift=drift: np.cumsum(drift + rng.standard_normal(n)),
        )
    for direction, words in (("to_i1", "I(0) to I(1)"), ("to_i0", "I(1) to I(0)")):
        for at in s["dates"]:
            yield f"{words} at {at}", "persistence_change", partial(changing, direction, at, None)
        name = f"{words} at {s['dates'][1]}, under noise"
        yield name, "persistence_change", partial(changing, direction, s["dates"][1], s["signal"])
    if which == "report":
        for name in ("mean_plus_noise", "stopbreak", "markov_switching", "stochastic_unit_root"):
            yield name.replace("_", " "), None, getattr(simulate, name)


def shifted(
    noise: Process, count: int, size: float, rng: np.random.Generator, n: int
) -> np.ndarray:
    """Shifts of random sign, at random dates in 0.15 to 0.85 that are at least 0.1 apart."""
    fractions = 0.15 + np.sort(rng.random(count)) * (0.8 - 0.1 * count) + 0.1 * np.arange(count)
    y = noise(rng, n)
    sizes = size * y.std() * rng.choice([-1, 1], count)
    return y + simulate.level_breaks(n, (fractions * n).astype(int).tolist(), sizes)


def changing(
    direction: str, at: float, signal: float | None, rng: np.random.Generator, n: int
) -> np.ndarray:
    return simulate.persistence_change(rng, n, int(at * n), direction, signal_sd=signal)
