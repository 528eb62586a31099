"""The posterior over every explanation, and its summaries."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.arrays import Floats
from . import priors
from .change import Change, changes
from .dates import Window
from .model import Dynamics, Model
from .search import Explanation, Search

LABELS = (
    "short_memory",
    "level_breaks",
    "long_memory",
    "antipersistent",
    "unit_root",
    "persistence_change",
)
MEANS = ("constant", "trend", "level_breaks", "trend_breaks")
DRAWS = 41


def label_of(part: Explanation | Change) -> str:
    if isinstance(part, Change):
        return "persistence_change"
    shifts = part.band.label == "short_memory" and part.mean.kind == "level_breaks"
    return "level_breaks" if shifts else part.band.label


def mean_of(part: Explanation | Change) -> str:
    return "constant" if isinstance(part, Change) else part.mean.kind


def _date_count(part: Explanation | Change) -> int:
    return 1 if isinstance(part, Change) else len(part.mean.positions)


@dataclass(frozen=True, eq=False)
class Posterior:
    """`log_shares` gives each part's log probability."""

    model: Model
    window: Window
    log_shares: dict[Explanation | Change, float]

    @classmethod
    def of(
        cls, model: Model, window: Window, change_window: tuple[int, int], cyclical: bool
    ) -> "Posterior":
        """A cycle lowers the spectrum around it as antipersistence would, and so rules that out."""
        changed = changes(model, *change_window)
        bands = [b for b in priors.BANDS if not (cyclical and b.label == "antipersistent")]
        search = Search(model, window, bands, max(change.log_mass for change in changed))
        parts: list[Explanation | Change] = [*search.explanations(), *changed]
        masses = np.array([part.log_mass for part in parts])
        shares = masses - np.logaddexp.reduce(masses)
        return cls(model, window, dict(zip(parts, shares.tolist(), strict=True)))

    @cached_property
    def shares(self) -> dict[Explanation | Change, float]:
        return {part: float(np.exp(share)) for part, share in self.log_shares.items()}

    @cached_property
    def log_labels(self) -> dict[str, float]:
        """Logs, which keep apart explanations whose probabilities all round to zero."""
        terms = {label: [-np.inf] for label in LABELS}
        for part, share in self.log_shares.items():
            terms[label_of(part)].append(share)
        return {label: min(float(np.logaddexp.reduce(terms[label])), 0.0) for label in LABELS}

    def means(self, label: str | None = None) -> dict[str, float]:
        """The probability of each kind of mean, jointly with `label` if one is given."""
        totals = dict.fromkeys(MEANS, 0.0)
        for part, share in self.shares.items():
            totals[mean_of(part)] += share * (label in (None, label_of(part)))
        return totals

    def likeliest(self, label: str | None, mean: str | None = None) -> Explanation | Change:
        """The best part with this label and mean; None stands for any.

        A further date is quoted only if it at least doubles the probability.
        """
        kept = [
            part
            for part in self.log_shares
            if label in (None, label_of(part)) and mean in (None, mean_of(part))
        ]
        best = max(kept, key=lambda part: self.log_shares[part])
        alike = (p for p in kept if (label_of(p), mean_of(p)) == (label_of(best), mean_of(best)))
        near = (p for p in alike if self.log_shares[p] > self.log_shares[best] - math.log(2))
        return min(near, key=lambda part: (_date_count(part), -self.log_shares[part]), default=best)

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats, Floats, list[Explanation | Change]]:
        """The d, width, probability and part of every cell and point mass, by rising d.

        A change in persistence counts with the d of its last regime.
        """
        rows: list[tuple[float, float, float, Explanation | Change]] = []
        for part, share in self.shares.items():
            if share < 1e-9:
                continue
            if isinstance(part, Change):
                rows.append((part.dynamics.d, 0.0, share, part))
                continue
            ds, masses = part.log_masses()
            shares = share * np.exp(masses - part.log_mass)
            rows += [
                (d, 0.0 if d in part.band.whole else 0.05 / part.parts, mass, part)
                for d, mass in zip(ds.tolist(), shares.tolist(), strict=True)
                if mass > 1e-12
            ]
        rows.sort(key=lambda row: row[0])
        d, widths, shares = np.array([row[:3] for row in rows]).T
        return d, widths, shares / shares.sum(), [row[3] for row in rows]

    def quantiles(self, *levels: float) -> list[float]:
        """Of d, which is uniform within a cell."""
        d, widths, shares, _ = self._atoms
        # A point mass is a cell of a width too small to survive the rounding.
        halves = np.maximum(widths, 1e-12) / 2
        edges = np.unique(np.round([d - halves, d + halves], 13))
        below = np.clip((edges[:, None] - d + halves) / (2 * halves), 0, 1) @ shares
        return [round(float(np.interp(level, below, edges)), 9) + 0.0 for level in levels]

    def mass_at(self, whole: float) -> float:
        d, widths, shares, _ = self._atoms
        return min(float(shares[(d == whole) & (widths == 0)].sum()), 1.0)

    def draws(self) -> tuple[Dynamics, ...]:
        """Equally probable dynamics, evenly spread over the posterior of d."""
        d, _, shares, parts = self._atoms
        picks = np.searchsorted(shares.cumsum(), (np.arange(DRAWS) + 0.5) / DRAWS)
        return tuple(
            part.dynamics if isinstance(part, Change) else part.dynamics_near(float(d[i]))
            for i in picks
            for part in [parts[i]]
        )

    def dates(self, chosen: Explanation | Change) -> tuple[int, list[Floats]]:
        """The first position, and each break's posterior from there on, mixed over d."""
        if isinstance(chosen, Change):
            return chosen.first, [chosen.dates]
        mixed = np.zeros((len(chosen.dates), self.window.last - self.window.first + 1))
        for part, share in self.log_shares.items():
            if isinstance(part, Explanation) and part.mean.kind == chosen.mean.kind:
                weight = np.exp(min(share - self.log_shares[chosen], 50))
                for own, dates in zip(mixed, chosen.dates, strict=True):
                    # Another explanation's break is the same one if their posteriors overlap.
                    overlaps = [np.sqrt(dates * other).sum() for other in part.dates]
                    if overlaps and max(overlaps) > 0.3:
                        own += weight * part.dates[int(np.argmax(overlaps))]
        return self.window.first, [row / row.sum() for row in mixed]
