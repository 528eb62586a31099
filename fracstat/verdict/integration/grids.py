"""The prior of d, θ and the AR terms, laid out as the integrals need it."""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr

from ...numerics.arrays import Floats
from ..kernels.short_run import ArDensity
from ..prior import PRIOR, ArPrior, Band, Gaussian
from .tolerances import CELL_WIDTH, MA_STEP, MA_STEP_LIMITS, NOBS_FOR_NARROWER_CELLS


def cell_parts(nobs: int) -> int:
    """Into how many parts a cell of d is cut. The likelihood narrows as √T."""
    return int(2 ** max(math.ceil(math.log(nobs / NOBS_FOR_NARROWER_CELLS, 4)), 0))


@cache
def memory_cells(band: Band, parts: int, mean_kind: str) -> tuple[Floats, Floats]:
    """The centres and log prior masses of the band's cells."""
    edges = np.linspace(band.low, band.high, round((band.high - band.low) / CELL_WIDTH) * parts + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    density = PRIOR.memory.density_by_distance_from_whole(np.abs(centres - centres.round()))
    masses = band.fractional * density / density.sum()
    if band.label == "long_memory" and mean_kind != "constant":
        masses *= PRIOR.memory.long_memory_around_moving_mean(centres)
    return centres, np.log(masses)


@lru_cache(maxsize=512)
def ar_density(d: float, nobs: int) -> ArDensity:
    ar = PRIOR.ar(d)
    limit = ar.largest_sum - ar.root_margin / nobs
    return ArDensity(*ar.orders, limit, *ar.first, *ar.business_cycle, *ar.second)


@lru_cache(maxsize=512)
def ar_mass(ar: ArPrior, nobs: int) -> float:
    """The share of this prior that is stationary and within its limit on the sum."""
    limit, second = ar.largest_sum - ar.root_margin / nobs, np.linspace(-0.99, 0.99, 100)

    def below(x: float, *parts: Gaussian) -> float:
        x, flat = max(x, -1), 1 - sum(part.share for part in parts)
        return flat * (x + 1) / 2 + sum(
            share * (ndtr((x - centre) / sd) - ndtr((-1 - centre) / sd))
            for share, centre, sd in parts
        )

    pairs = sum(
        (below(b + 0.01, ar.second) - below(b - 0.01, ar.second))
        * below((limit - b) / (1 - b), ar.first, ar.business_cycle)
        for b in second
    )
    return float(np.dot(ar.orders, [1, below(limit, ar.first, ar.business_cycle), pairs]))


@cache
def ma_grid(whole: bool, nobs: int) -> tuple[Floats, Floats]:
    """Values of θ and their log masses. In arcsin θ the likelihood is equally sharp everywhere."""
    ma = PRIOR.ma
    reach = math.asin(ma.largest)
    count = math.ceil(reach / float(np.clip(MA_STEP / math.sqrt(nobs), *MA_STEP_LIMITS)))
    theta = np.sin(np.linspace(-reach, reach, 2 * count + 1))
    if whole:
        shape = ma.density_at_whole_d(theta)
    else:
        shape = np.exp(-0.5 * (theta / ma.sd_at_fractional_d) ** 2)
    density = np.sqrt(1 - theta**2) * shape
    masses = (1 - ma.none) * density / density.sum()
    theta[count], masses[count] = 0.0, masses[count] + ma.none
    return theta, np.log(masses)
