"""The search over bands of d, kinds of mean, and the number and dates of breaks."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

import numpy as np

from ...breaks.search import level_partitions
from ...breaks.trend import find_kinks
from ..kernels.short_run import STEP
from ..means import BROKEN, UNBROKEN, Kinks, Mean, Shifts
from ..prior import Band
from ..window import Window
from . import break_masses, tolerances
from .dates import DateScan
from .over_memory import MemoryIntegral, integrate_memory
from .regression import Regression

Positions = tuple[int, ...]


class Search:
    """`best` is the largest log mass so far. What lies far below it is integrated roughly."""

    def __init__(
        self, regression: Regression, window: Window, bands: list[Band], best: float
    ) -> None:
        self.regression, self.window, self.bands, self.best = regression, window, bands, best
        # The next break is often sought under the dynamics that dated the last.
        self._scan: Callable[..., DateScan] = lru_cache(maxsize=4)(
            partial(DateScan, regression, window=window)
        )

    def integrals(self) -> list[MemoryIntegral]:
        """One for each band, kind of mean and number of breaks that could matter."""
        found = {
            (band, type(mean), 0): self._integrate(band, mean, math.log(band.means[mean.kind]))
            for band in self.bands
            for mean in UNBROKEN
        }
        for kind, unbroken in BROKEN.items():
            for band in (band for band in self.bands if kind.kind in band.means):
                broken = self._with_breaks(kind, found[band, type(unbroken), 0])
                found |= {(band, kind, len(one.mean.positions)): one for one in broken}
        self._lend_dates(found)
        return list(found.values())

    def _with_breaks(self, kind: type[Mean], previous: MemoryIntegral) -> list[MemoryIntegral]:
        """One break more at a time, for as long as that could still matter."""
        found, band, short = [], previous.band, previous.band.label == "short_memory"
        lead = previous.log_mass
        for count in range(1, self.window.most + 1):
            scan = self._scan(kind, previous.likeliest)
            start = scan.extended(previous.mean.positions)
            if start is None:
                break
            starts = {scan.settled(start)[0] if count > 1 else start}
            if short and kind in (Shifts, Kinks):
                starts.add(self._least_squares(kind, count))
            current = self._over_dates(band, kind, sorted(starts), previous.likeliest.d)
            found.append(current)
            gain, previous = current.log_mass - previous.log_mass, current
            lead = max(lead, current.log_mass)
            if short and self._breaks_may_hide(current, lead):
                continue
            slack = tolerances.MARGIN * (gain > -tolerances.LARGEST_LOSS)
            slack = tolerances.SECOND_BREAK_MARGIN if count == 1 else slack
            if current.log_mass + max(gain, 0) * (self.window.most - count) < self.best - slack:
                break
        return found

    def _breaks_may_hide(self, found: MemoryIntegral, lead: float) -> bool:
        """Breaks hide each other: until all are in, a root near 1 or some d stands in for them."""
        count, suspect = (
            len(found.mean.positions),
            found.likeliest.ar_sum > tolerances.SUSPECT_AR_SUM,
        )
        if found.mean.has_line:
            return count < tolerances.HIDDEN_KINKS and suspect
        outdone = 0 < self.best - lead < tolerances.SUSPECT_LEAD
        return count < tolerances.HIDDEN_SHIFTS and (suspect or outdone)

    def _lend_dates(self, found: dict[tuple[Band, type[Mean], int], MemoryIntegral]) -> None:
        """Dates that one band found may suit another, whose own search ended too soon."""
        reach = tolerances.LENDING_REACH
        for (band, kind, count), lender in list(found.items()):
            if not count or lender.log_mass <= self.best - tolerances.LENDING_MARGIN:
                continue
            for other in self.bands:
                own = found.get((other, kind, count))
                adjacent = band.low == other.high or band.high == other.low
                if adjacent and kind.kind in other.means and not (own and own.mean == lender.mean):
                    d = next(iter(other.whole), min(max(band.low, other.low), other.high))
                    d = min(max(d, band.low - reach), band.high + reach)
                    tried = self._over_dates(other, kind, [lender.mean.positions], d)
                    if own is None or tried.log_mass > own.log_mass:
                        found[other, kind, count] = tried

    def _over_dates(
        self, band: Band, kind: type[Mean], starts: list[Positions], d: float
    ) -> MemoryIntegral:
        """The sum over dates is the likelihood at the best ones times each profile's width."""
        fits = [(*self.regression.evidence(kind(start), d), start) for start in starts]
        _, dynamics, start = max(fits)
        scan, nobs, window = self._scan(kind, dynamics), self.regression.nobs, self.window
        positions, profiles = scan.settled(start)
        is_short = band.label == "short_memory"
        has_size_prior = is_short and kind.break_shape == STEP
        heights = []
        for i, profile in enumerate(profiles):
            others, at = positions[:i] + positions[i + 1 :], positions[i] - window.first
            prior = break_masses.date_given(others, nobs, window)
            heights.append(prior / prior[at] * np.exp(profile - profile.max()))
            if has_size_prior:
                # A shift is smaller at its less likely dates, and tiny ones have little prior.
                matters = heights[i] > tolerances.NEGLIGIBLE_DATE
                matters[at] = True
                dates = np.flatnonzero(matters)
                sizes = break_masses.log_size_factors(
                    *scan.size_by_date(others, dates), dynamics.ar_sum
                )
                heights[i][dates] *= np.exp(np.minimum(sizes - sizes[dates == at], 50))
        log_weight = (
            math.log(band.means[kind.kind])
            + break_masses.log_count(len(positions), is_short and kind is Shifts)
            + break_masses.log_dates(positions, nobs, window)
            + sum(math.log(height.sum()) for height in heights)
        )
        if has_size_prior:
            log_weight += break_masses.log_size_factors(
                *scan.sizes(positions), dynamics.ar_sum
            ).sum()
        found = self._integrate(band, kind(positions), log_weight)
        found.date_posteriors = [height / height.sum() for height in heights]
        return found

    def _integrate(self, band: Band, mean: Mean, log_weight: float) -> MemoryIntegral:
        found = integrate_memory(self.regression, band, mean, log_weight, self.best)
        self.best = max(self.best, found.log_mass)
        return found

    def _least_squares(self, kind: type[Mean], count: int) -> Positions:
        window, x = self.window, self.regression.series.values
        if kind is Kinks:
            return tuple(find_kinks(x, count, window.first, window.last, window.gap))
        return tuple(self._partitions[count])

    @cached_property
    def _partitions(self) -> list[list[int]]:
        window, limit = self.window, tolerances.CLIPPED_AT
        clipped = np.clip(self.regression.series.values, -limit, limit)
        return level_partitions(clipped, window.most, window.first, window.last, window.gap)
