"""The prior over explanations. Masses are relative. docs/verdict.md states it in words."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ..numerics.arrays import Floats

CHANGE = 0.04
# Standard deviations of the starting level and of a level break, in units of the series' own.
LEVEL_SD, STEP_SD = 4.0, 1.6
# Those of the rise that a line or a kink adds over the whole sample: the larger of so many of the
# series' standard deviations, and so many of its differences' times T^d, which a drift needs.
LINE_SD, KINK_SD = (4.0, 0.25), (7.0, 0.6)
# Beside a whole d the density falls to this share, since the point mass stands for those values.
NEAR_WHOLE, NEAR = 0.08, 0.33
# Weak long memory around a moving mean says little that one more break would not, so there the
# density is multiplied by the second pair at the first pair of d.
WEAK = (0.2, 0.5), (0.2, 1.0)
# At a whole d, the density of θ. Noise on a walk makes it negative; near −1 it mimics d − 1.
WHOLE_MA = (-0.9, -0.75, -0.5, -0.2, 0.4, 0.9), (0.5, 1.8, 1.8, 1.0, 1.0, 0.4)


@dataclass(frozen=True, eq=False)
class Band:
    """A range of d with one label. `spread` is the mass outside the point masses, `whole`."""

    label: str
    low: float
    high: float
    spread: float
    whole: dict[float, float]
    means: dict[str, float]


def _means(constant: float, trend: float, levels: float, kinks: float) -> dict[str, float]:
    return {"constant": constant, "trend": trend, "level_breaks": levels, "trend_breaks": kinks}


# In the order of search: the likelier bands come first, so that hopeless ones end early.
BANDS = (
    Band("short_memory", -0.1, 0.1, 0.01, {0.0: 0.42}, _means(0.42, 0.13, 0.42, 0.03)),
    Band("unit_root", 0.9, 1.1, 0.01, {1.0: 0.20}, _means(0.45, 0.40, 0.03, 0.12)),
    Band("long_memory", 0.1, 0.9, 0.25, {}, _means(0.78, 0.08, 0.115, 0.025)),
    Band("unit_root", 1.1, 2.0, 0.09, {2.0: 0.01}, _means(0.45, 0.40, 0.03, 0.12)),
    Band("antipersistent", -1.0, -0.1, 0.10, {-1.0: 0.08}, _means(0.70, 0.10, 0.17, 0.03)),
)


@cache
def cells(band: Band, parts: int, kind: str) -> tuple[Floats, Floats]:
    """The centres and log prior masses of the band's cells, of width 0.05/parts."""
    edges = np.linspace(band.low, band.high, round((band.high - band.low) / 0.05) * parts + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    density = np.interp(np.abs(centres - centres.round()), (0.1, NEAR), (NEAR_WHOLE, 1))
    masses = band.spread * density / density.sum()
    if band.label == "long_memory" and kind != "constant":
        masses *= np.interp(centres, *WEAK)
    return centres, np.log(masses)


@lru_cache(maxsize=512)
def ar_prior(d: float, nobs: int) -> Floats:
    """The masses of orders 0, 1 and 2; the largest sum of the coefficients; the flat share,
    centre and spread of the first partial autocorrelation; the spread of the second; and the
    share of a further bell for the first, at the 0.88 of a business cycle.

    A root near 1 mimics one more unit of d, so only a whole d may have one.
    """
    if d == round(d):
        return np.array([0.35, 0.45, 0.2, 1 - 6 / nobs, 0.33, 0.3, 0.4, 0.2, 0.12 * (d == 0)])
    return np.array([0.45, 0.42, 0.13, 0.74, 0.02, 0.15, 0.35, 0.2, 0.0])


@cache
def ma_prior(whole: bool, nobs: int) -> tuple[Floats, Floats]:
    """Values of θ and their log masses. In arcsin θ the likelihood is equally sharp everywhere."""
    reach = math.asin(0.9)
    count = math.ceil(reach / min(max(2.4 / math.sqrt(nobs), 0.05), 0.14))
    theta = np.sin(np.linspace(-reach, reach, 2 * count + 1))
    shape = np.interp(theta, *WHOLE_MA) if whole else np.exp(-0.5 * (theta / 0.35) ** 2)
    density = np.sqrt(1 - theta**2) * shape
    masses = 0.5 * density / density.sum()
    theta[count], masses[count] = 0.0, masses[count] + 0.5
    return theta, np.log(masses)
