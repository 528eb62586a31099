"""Processes with the features of real data: MA terms, trends, outliers, seasons and skew."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from fracstat import simulate


class Awkward(NamedTuple):
    """`target` is the least share of right labels, where there is one."""

    label: str
    mean: str
    target: float | None
    draw: Callable[[np.random.Generator, int], np.ndarray | pd.Series]


def around_line(rng: np.random.Generator, n: int) -> np.ndarray:
    return simulate.arfima(rng, n, ar=[0.5]) + np.linspace(0, rng.uniform(3, 30), n)


def around_kinked_line(rng: np.random.Generator, n: int) -> np.ndarray:
    position, turn = int(rng.uniform(0.2, 0.8) * n), rng.uniform(10, 30) * rng.choice([-1, 1])
    kink = simulate.trend_breaks(n, [position], [turn / n])
    return simulate.arfima(rng, n, ar=[0.3]) + np.linspace(0, 10, n) + kink


def with_outliers(rng: np.random.Generator, n: int, **process: object) -> np.ndarray:
    """A fall and a rebound near the end, as growth rates had in 2020."""
    y, at = simulate.arfima(rng, n, **process), int(rng.uniform(0.88, 0.96) * n)
    y[at : at + 4] += np.array([-6, -25, 12, 8]) * rng.uniform(0.6, 1.5)
    return y


def with_seasons(rng: np.random.Generator, n: int, d: float = 0) -> pd.Series:
    means = rng.uniform(0.5, 3) * np.sin(np.arange(12) * np.pi / 6) + rng.normal(0, 0.5, 12)
    y = simulate.arfima(rng, n, d, ar=[0.3]) + np.resize(means, n)
    return pd.Series(y, pd.date_range("1960", periods=n, freq="MS"))


def undated_cycle(rng: np.random.Generator, n: int) -> np.ndarray:
    wave = np.sin(2 * np.pi * np.arange(n) / rng.uniform(4, 30))
    return rng.uniform(1, 4) * wave + rng.standard_normal(n)


def skewed(rng: np.random.Generator, n: int, d: float, law: str) -> np.ndarray:
    shocks = rng.exponential(size=n) - 1 if law == "exponential" else rng.lognormal(size=n) - 1.6487
    return simulate.arfima(rng, n, d, innovations=shocks)


def _short(target: float | None, draw: Callable, mean: str = "constant") -> Awkward:
    return Awkward("short_memory", mean, target, draw)


def _long(target: float | None, draw: Callable) -> Awkward:
    return Awkward("long_memory", "constant", target, draw)


def _walk(target: float | None, draw: Callable) -> Awkward:
    return Awkward("unit_root", "constant", target, draw)


AWKWARD = {
    "IMA(1,1), θ = −0.7": _walk(0.85, partial(simulate.arfima, d=1, ma=[-0.7])),
    "IMA(1,1), θ = −0.4": _walk(0.85, partial(simulate.arfima, d=1, ma=[-0.4])),
    "AR(0.9)": _short(0.8, partial(simulate.arfima, ar=[0.9], kind="I")),
    "MA(−0.5)": _short(0.85, partial(simulate.arfima, ma=[-0.5], kind="I")),
    "AR(0.5) around a line": _short(0.85, around_line, "trend"),
    "AR(0.3) around a kinked line": _short(0.85, around_kinked_line, "trend_breaks"),
    "AR(0.3) with 2020-like outliers": _short(0.85, partial(with_outliers, ar=[0.3])),
    "I(0.4) with 2020-like outliers": _long(0.85, partial(with_outliers, d=0.4)),
    "AR(0.3) with seasons": _short(0.85, with_seasons),
    "ARFI(0.3, 0.4) with seasons": _long(0.85, partial(with_seasons, d=0.4)),
    "noise with a cycle, undated": _short(None, undated_cycle),
    "ARMA(0.9, −0.6)": _short(None, partial(simulate.arfima, ar=[0.9], ma=[-0.6], kind="I")),
}
# The prior was set with the processes above in view, so the manual reports these.
UNSEEN = {
    "IMA(1,1), θ = −0.6": _walk(None, partial(simulate.arfima, d=1, ma=[-0.6])),
    "IMA(1,1), θ = −0.85": _walk(None, partial(simulate.arfima, d=1, ma=[-0.85])),
    "AR(0.85)": _short(None, partial(simulate.arfima, ar=[0.85], kind="I")),
    "AR(0.97)": _short(None, partial(simulate.arfima, ar=[0.97], kind="I")),
    "MA(−0.65)": _short(None, partial(simulate.arfima, ma=[-0.65], kind="I")),
    "ARMA(0.85, −0.5)": _short(None, partial(simulate.arfima, ar=[0.85], ma=[-0.5], kind="I")),
    "AR(0.55) with 2020-like outliers": _short(None, partial(with_outliers, ar=[0.55])),
    "I(0.55) with 2020-like outliers": _long(None, partial(with_outliers, d=0.55)),
    "ARFI(0.3, 0.55) with seasons": _long(None, partial(with_seasons, d=0.55)),
    "I(0.55), lognormal shocks": _long(None, partial(skewed, d=0.55, law="lognormal")),
}
SKEWED = {
    f"{name}, {law} shocks": partial(skewed, d=d, law=law)
    for name, d in (("random walk", 1), ("I(0.7)", 0.7), ("I(0.4)", 0.4), ("white noise", 0))
    for law in ("exponential", "lognormal")
}
