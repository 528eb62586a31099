"""The posterior mass of each mean in each band of d."""

import math
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise

import numpy as np

from ..breaks.search import level_partitions
from ..breaks.trend import find_kinks
from ..numerics.arrays import Floats
from . import break_priors, priors
from .dates import DateScan, Window
from .kernels import MARGIN
from .model import Dynamics, Mean, Model
from .priors import Band

# A further break is tried while the last model is within this many log units of the best.
HOPE = 9.0
MASKED = {"level_breaks": 4, "trend_breaks": 2}


@dataclass(eq=False)
class Explanation:
    """One mean in one band. `values` is the log likelihood by d; `offset` the mean's log prior.

    `dates` holds the posterior of each break's position, over the window.
    """

    band: Band
    mean: Mean
    offset: float
    parts: int
    values: dict[float, float] = field(default_factory=dict)
    dynamics: dict[float, Dynamics] = field(default_factory=dict)
    dates: list[Floats] = field(default_factory=list)

    def log_masses(self) -> tuple[Floats, Floats]:
        """Each cell's and then each point mass's d and log posterior, up to a common constant."""
        centres, log_prior = priors.cells(self.band, self.parts, self.mean.kind)
        known = sorted(self.values)
        ds = np.append(centres, list(self.band.whole))
        fractional = [d for d in known if d not in self.band.whole] or known
        values = np.interp(centres, fractional, [self.values[d] for d in fractional])
        wholes = [self.values[d] + math.log(mass) for d, mass in self.band.whole.items()]
        return ds, self.offset + np.append(values + log_prior, wholes)

    @cached_property
    def log_mass(self) -> float:
        return float(np.logaddexp.reduce(self.log_masses()[1]))

    def dynamics_near(self, d: float) -> Dynamics:
        return self.dynamics[min(self.dynamics, key=lambda other: abs(other - d))]._replace(d=d)

    @cached_property
    def likeliest(self) -> Dynamics:
        """The visited d with the most mass around it; a cell stands for a width of about 0.15."""
        centres, log_prior = priors.cells(self.band, self.parts, self.mean.kind)
        widened = math.log(min(3 * self.parts, len(centres)))

        def score(d: float) -> float:
            if d in self.band.whole:
                return self.values[d] + math.log(self.band.whole[d])
            return self.values[d] + float(np.interp(d, centres, log_prior)) + widened

        return self.dynamics[max(self.values, key=score)]


class Search:
    """`top` is the largest log mass so far. What lies far below it is integrated roughly."""

    def __init__(self, model: Model, window: Window, bands: list[Band], top: float) -> None:
        self.model, self.window, self.bands, self.top = model, window, bands, top
        self.parts = 2 ** max(math.ceil(math.log(model.nobs / 1200, 4)), 0)
        # The next break is often sought under the dynamics that dated the last.
        self._scan = lru_cache(maxsize=4)(partial(DateScan, model, window=window))

    def explanations(self) -> list[Explanation]:
        found = {
            (band, kind, 0): self._integrate(band, Mean(kind), math.log(band.means[kind]))
            for band in self.bands
            for kind in ("constant", "trend")
        }
        for kind, base in (("level_breaks", "constant"), ("trend_breaks", "trend")):
            for band in self.bands:
                broken = self._with_breaks(kind, found[band, base, 0])
                found |= {(band, kind, len(e.mean.positions)): e for e in broken}
        # Dates that one band found may suit another, whose own search ended too soon.
        for (band, kind, count), donor in list(found.items()):
            for other in self.bands if count and donor.log_mass > self.top - 4 else ():
                own = found.get((other, kind, count))
                adjacent = band.low == other.high or band.high == other.low
                if adjacent and not (own and own.mean == donor.mean):
                    d = next(iter(other.whole), min(max(band.low, other.low), other.high))
                    d = min(max(d, band.low - 0.2), band.high + 0.2)
                    tried = self._dated(other, kind, [donor.mean.positions], d)
                    if own is None or tried.log_mass > own.log_mass:
                        found[other, kind, count] = tried
        return list(found.values())

    def _with_breaks(self, kind: str, previous: Explanation) -> list[Explanation]:
        """One break more at a time, for as long as that could still matter."""
        found, band, short = [], previous.band, previous.band.label == "short_memory"
        lead = previous.log_mass
        for count in range(1, self.window.most + 1):
            scan = self._scan(kind, previous.likeliest)
            start = scan.extended(previous.mean.positions)
            if start is None:
                break
            starts = {scan.settled(start)[0] if count > 1 else start}
            if short:
                starts.add(self._least_squares(kind, count))
            current = self._dated(band, kind, sorted(starts), previous.likeliest.d)
            found.append(current)
            gain, previous = current.log_mass - previous.log_mass, current
            lead = max(lead, current.log_mass)
            if short and count < MASKED[kind] and self._shifts_may_remain(current, lead):
                continue
            slack = HOPE if count == 1 else MARGIN * (gain > -1.5)
            if current.log_mass + max(gain, 0) * (self.window.most - count) < self.top - slack:
                break
        return found

    def _shifts_may_remain(self, explanation: Explanation, lead: float) -> bool:
        """Breaks hide each other: until all are in, a root near 1 or some d stands in for them."""
        outdone = explanation.mean.kind == "level_breaks" and 0 < self.top - lead < 3 * HOPE
        return outdone or explanation.likeliest.phi1 + explanation.likeliest.phi2 > 0.6

    def _dated(self, band: Band, kind: str, starts: list[tuple[int, ...]], d: float) -> Explanation:
        """The sum over dates is the likelihood at the best ones times each profile's width."""
        fits = [(*self.model.evidence(Mean(kind, start), d), start) for start in starts]
        _, dynamics, start = max(fits)
        scan, nobs = self._scan(kind, dynamics), self.model.nobs
        positions, profiles = scan.settled(start)
        heights = []
        for i, profile in enumerate(profiles):
            prior = break_priors.date_given(positions[:i] + positions[i + 1 :], nobs, self.window)
            prior /= prior[positions[i] - self.window.first]
            heights.append(prior * np.exp(profile - profile.max()))
        offset = (
            math.log(band.means[kind])
            + break_priors.log_count(band, kind, len(positions))
            + break_priors.log_dates(positions, nobs, self.window)
            + sum(math.log(height.sum()) for height in heights)
        )
        if (band.label, kind) == ("short_memory", "level_breaks"):
            offset += break_priors.log_sizes(*scan.sizes(positions), dynamics.phi1 + dynamics.phi2)
        explanation = self._integrate(band, Mean(kind, positions), offset)
        explanation.dates = [height / height.sum() for height in heights]
        return explanation

    def _least_squares(self, kind: str, count: int) -> tuple[int, ...]:
        window = self.window
        if kind == "trend_breaks":
            return tuple(find_kinks(self.model.x, count, window.first, window.last, window.gap))
        return tuple(self._partitions[count])

    @cached_property
    def _partitions(self) -> list[list[int]]:
        window = self.window
        limits = window.most, window.first, window.last, window.gap
        return level_partitions(np.clip(self.model.x, -4, 4), *limits)

    def _integrate(self, band: Band, mean: Mean, offset: float) -> Explanation:
        """Visit d coarsely, and bisect around the band's peak and wherever the mass matters."""
        found = Explanation(band, mean, offset, self.parts)
        centres, _ = priors.cells(band, self.parts, mean.kind)

        def visit(d: float, log_mass: float) -> float:
            floor = self.top - offset - log_mass
            found.values[d], found.dynamics[d] = self.model.evidence(mean, d, floor)
            return found.values[d]

        for d, mass in band.whole.items():
            self.top = max(self.top, visit(d, math.log(mass)) + offset + math.log(mass))
        share = math.log(band.spread / 3)
        steps = round((band.high - band.low) / 0.3)
        wanted = set(_spread_over(len(centres), steps))
        heights: dict[int, float] = {}
        while wanted:
            heights |= {i: visit(float(centres[i]), share) for i in sorted(wanted)}
            peak, wanted = max(heights.values()), set()
            deficit = self.top - (peak + offset + share)
            for left, right in pairwise(sorted(heights)):
                higher, width = max(heights[left], heights[right]), centres[right] - centres[left]
                # Between two nodes the likelihood can rise by this much at most.
                rise = self.model.nobs * width**2 / 5
                near = higher > peak - (MARGIN - max(deficit, 0)) or higher == peak
                fine = deficit < 3 or rise > 2
                if right - left > 1 and near and fine and deficit - rise < MARGIN:
                    wanted.add((left + right) // 2)
        self.top = max(self.top, found.log_mass)
        return found


@cache
def _spread_over(cells: int, steps: int) -> tuple[int, ...]:
    return tuple(np.linspace(0, cells - 1, steps + 1).round().astype(int).tolist())
