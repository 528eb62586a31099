"""The posterior over every explanation, and its summaries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.arrays import Floats
from ..settings import Settings
from .explanations.change import ChangeInPersistence
from .explanations.fractional import FractionalAroundMean
from .explanations.interface import DatePosterior, Explanation
from .explanations.regimes import RecurringRegimes
from .forecasting.scenario import Scenario
from .means import MEANS
from .preparation.series import PreparedSeries
from .wording import NAMES

# Each kind is told the best mass so far, and spares itself work on what cannot come near it.
KINDS: tuple[type[Explanation], ...] = (ChangeInPersistence, FractionalAroundMean, RecurringRegimes)
LABELS = tuple(NAMES)
DRAWS = 41
# A further date is quoted only if it multiplies the probability by this.
WORTH_A_DATE = 2
# Two explanations' dates are the same one if their posteriors overlap by this much.
SAME_DATE = 0.3
NEGLIGIBLE_EXPLANATION, NEGLIGIBLE_CELL = 1e-9, 1e-12


def prior_probabilities(series: PreparedSeries, settings: Settings) -> dict[str, float]:
    """Of each label, before the likelihood is seen."""
    masses = dict.fromkeys(LABELS, 0.0)
    for kind in KINDS:
        for label, mass in kind.prior_masses(series, settings).items():
            masses[label] += mass
    return {label: mass / sum(masses.values()) for label, mass in masses.items()}


@dataclass(frozen=True, eq=False)
class Posterior:
    """`log_shares` gives each explanation's log probability."""

    log_shares: dict[Explanation, float]

    @classmethod
    def of(cls, series: PreparedSeries, settings: Settings) -> "Posterior":
        found: list[Explanation] = []
        for kind in KINDS:
            best = max((one.log_mass for one in found), default=-math.inf)
            found = [*kind.fit(series, settings, best), *found]
        masses = np.array([one.log_mass for one in found])
        return cls(dict(zip(found, (masses - np.logaddexp.reduce(masses)).tolist(), strict=True)))

    @cached_property
    def shares(self) -> dict[Explanation, float]:
        return {one: math.exp(share) for one, share in self.log_shares.items()}

    @cached_property
    def log_labels(self) -> dict[str, float]:
        """Logs, which keep apart explanations whose probabilities all round to zero."""
        terms = {label: [-np.inf] for label in LABELS}
        for one, share in self.log_shares.items():
            terms[one.label].append(share)
        return {label: min(float(np.logaddexp.reduce(terms[label])), 0.0) for label in LABELS}

    def means(self, label: str | None = None) -> dict[str, float]:
        """The probability of each kind of mean, jointly with `label` if one is given."""
        totals = dict.fromkeys(MEANS, 0.0)
        for one, share in self.shares.items():
            totals[one.mean_kind] += share * (label in (None, one.label))
        return totals

    def likeliest(self, label: str | None, mean: str | None = None) -> Explanation:
        """The best explanation with this label and mean; None stands for any."""
        shares = self.log_shares
        kept = [
            one for one in shares if label in (None, one.label) and mean in (None, one.mean_kind)
        ]
        best = max(kept, key=shares.__getitem__)
        nearly_as_good = (
            one
            for one in kept
            if (one.label, one.mean_kind) == (best.label, best.mean_kind)
            and shares[one] > shares[best] - math.log(WORTH_A_DATE)
        )
        return min(nearly_as_good, key=lambda one: (len(one.positions), -shares[one]), default=best)

    def quantiles(self, *levels: float, label: str | None = None) -> list[float]:
        """Of d, which is uniform within a cell; given `label`, if there is one."""
        d, widths, shares, owners = self._cells
        if label:
            kept = np.array([one.label == label for one in owners])
            d, widths, shares = d[kept], widths[kept], shares[kept] / shares[kept].sum()
        # A point mass is a cell of a width too small to survive the rounding.
        halves = np.maximum(widths, 1e-12) / 2
        edges = np.unique(np.round([d - halves, d + halves], 13))
        below = np.clip((edges[:, None] - d + halves) / (2 * halves), 0, 1) @ shares
        return [round(float(np.interp(level, below, edges)), 9) + 0.0 for level in levels]

    def mass_at(self, whole: float) -> float:
        d, widths, shares, _ = self._cells
        return min(float(shares[(d == whole) & (widths == 0)].sum()), 1.0)

    def draws(self) -> list[Scenario]:
        """Equally probable scenarios, evenly spread over the posterior of d. Some are repeated."""
        d, _, shares, owners = self._cells
        picks = np.searchsorted(shares.cumsum(), (np.arange(DRAWS) + 0.5) / DRAWS)
        scenarios = {i: owners[i].scenario(float(d[i])) for i in set(picks)}
        return [scenarios[i] for i in picks]

    def dates(self, chosen: Explanation) -> Sequence[DatePosterior]:
        """The posterior of each of its dates, mixed over the explanations that share it.

        Those with the same kind of date have sought it at the same positions.
        """
        mixed = [dates.probabilities.copy() for dates in chosen.date_posteriors]
        for one, share in self.log_shares.items():
            is_alike = (one.mean_kind, one.direction) == (chosen.mean_kind, chosen.direction)
            if one is chosen or not is_alike:
                continue
            weight = np.exp(min(share - self.log_shares[chosen], 50))
            others = [dates.probabilities for dates in one.date_posteriors]
            for total, (_, own) in zip(mixed, chosen.date_posteriors, strict=True):
                overlaps = [np.sqrt(own * other).sum() for other in others]
                if overlaps and max(overlaps) > SAME_DATE:
                    total += weight * others[int(np.argmax(overlaps))]
        pairs = zip(chosen.date_posteriors, mixed, strict=True)
        return [DatePosterior(dates.first, total / total.sum()) for dates, total in pairs]

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Floats, list[Explanation]]:
        """The d, width, probability and explanation of every cell, by rising d."""
        rows = [
            (cell.d, cell.width, share * cell.share, one)
            for one, share in self.shares.items()
            if share >= NEGLIGIBLE_EXPLANATION
            for cell in one.cells()
            if share * cell.share > NEGLIGIBLE_CELL
        ]
        rows.sort(key=lambda row: row[0])
        d, widths, shares = np.array([row[:3] for row in rows]).T
        return d, widths, shares / shares.sum(), [row[3] for row in rows]
