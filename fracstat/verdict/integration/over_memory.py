"""The integral over d, for one mean in one band."""

import math
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from ...numerics.arrays import Floats
from ..dynamics import Dynamics
from ..means import Mean
from ..prior import Band
from . import tolerances
from .grids import cell_parts, memory_cells
from .regression import Regression


@dataclass(eq=False)
class MemoryIntegral:
    """`log_evidence` and `dynamics` are known at the values of d that were visited.

    `log_weight` is the mean's log prior, with the sum over its dates. `date_posteriors` holds the
    posterior of each break's position, over the window.
    """

    band: Band
    mean: Mean
    log_weight: float
    parts: int
    log_evidence: dict[float, float] = field(default_factory=dict)
    dynamics: dict[float, Dynamics] = field(default_factory=dict)
    date_posteriors: list[Floats] = field(default_factory=list)

    @property
    def cell_width(self) -> float:
        return tolerances.CELL_WIDTH / self.parts

    def log_masses(self) -> tuple[Floats, Floats]:
        """Each cell's and then each point mass's d and log posterior, up to a common constant."""
        centres, log_prior = memory_cells(self.band, self.parts, self.mean.kind)
        known, whole = sorted(self.log_evidence), self.band.whole
        fractional = [d for d in known if d not in whole] or known
        values = np.interp(centres, fractional, [self.log_evidence[d] for d in fractional])
        at_wholes = [self.log_evidence[d] + math.log(mass) for d, mass in whole.items()]
        ds = np.append(centres, list(whole))
        return ds, self.log_weight + np.append(values + log_prior, at_wholes)

    @cached_property
    def log_mass(self) -> float:
        return float(np.logaddexp.reduce(self.log_masses()[1]))

    def dynamics_near(self, d: float) -> Dynamics:
        return self.dynamics[min(self.dynamics, key=lambda other: abs(other - d))]._replace(d=d)

    @cached_property
    def likeliest(self) -> Dynamics:
        """At the visited d with the most mass around it."""
        centres, log_prior = memory_cells(self.band, self.parts, self.mean.kind)
        widened = math.log(min(tolerances.CELLS_OF_A_VISIT * self.parts, len(centres)))

        def score(d: float) -> float:
            if d in self.band.whole:
                return self.log_evidence[d] + math.log(self.band.whole[d])
            return self.log_evidence[d] + float(np.interp(d, centres, log_prior)) + widened

        return self.dynamics[max(self.log_evidence, key=score)]


def integrate_memory(
    regression: Regression, band: Band, mean: Mean, log_weight: float, best: float
) -> MemoryIntegral:
    """Visit d coarsely, and bisect around the band's peak and wherever it nears the `best` mass."""
    found = MemoryIntegral(band, mean, log_weight, cell_parts(regression.nobs))
    centres, _ = memory_cells(band, found.parts, mean.kind)

    def visit(d: float, log_prior: float) -> float:
        floor = best - log_weight - log_prior
        found.log_evidence[d], found.dynamics[d] = regression.evidence(mean, d, floor)
        return found.log_evidence[d]

    for d, mass in band.whole.items():
        best = max(best, visit(d, math.log(mass)) + log_weight + math.log(mass))
    # A peak holds about a third of the band's prior.
    log_prior = math.log(band.fractional / 3)
    steps = round((band.high - band.low) / tolerances.COARSE_STEP)
    wanted = set(_spread_over(len(centres), steps))
    heights: dict[int, float] = {}
    while wanted:
        heights |= {i: visit(float(centres[i]), log_prior) for i in sorted(wanted)}
        deficit = best - (max(heights.values()) + log_weight + log_prior)
        wanted = _midpoints_worth_a_visit(heights, centres, deficit, regression.nobs)
    return found


def _midpoints_worth_a_visit(
    heights: dict[int, float], centres: Floats, deficit: float, nobs: int
) -> set[int]:
    """`deficit` is how far the band's peak lies below the best explanation."""
    peak, wanted = max(heights.values()), set()
    for left, right in pairwise(sorted(heights)):
        higher = max(heights[left], heights[right])
        rise = tolerances.CURVATURE * nobs * (centres[right] - centres[left]) ** 2
        near_peak = higher > peak - (tolerances.MARGIN - max(deficit, 0)) or higher == peak
        matters = deficit < tolerances.NEAR_THE_BEST or rise > tolerances.WORTHWHILE_RISE
        if right - left > 1 and near_peak and matters and deficit - rise < tolerances.MARGIN:
            wanted.add((left + right) // 2)
    return wanted


@cache
def _spread_over(cells: int, steps: int) -> tuple[int, ...]:
    return tuple(np.linspace(0, cells - 1, steps + 1).round().astype(int).tolist())
