"""A penalised likelihood for each explanation of a series, on one scale.

The papers' tests each pit one null against one alternative, and cannot settle long memory
against level breaks: HQIC finds breaks in true long memory, and removing them hides the memory.
Here every explanation filters the series its own way, an autoregression takes up the rest, and
the same weighted errors are compared. Lower scores are better.
"""

import math
from bisect import bisect
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, lagged, residuals_of
from ..breaks.search import BreakSearch, around, find_breaks, without_levels
from ..breaks.trend import detrend
from ..checks import InputError
from ..estimators.minimise import grid_minimum
from ..filters import difference_about_level
from ..persistence.change_date import find_persistence_change
from ..sample import Sample

LAGS = 4
# In units of log T, the cost of one parameter in BIC. Tuned by benchmarks/verdicts.py.
MEMORY_COST, BREAK_COST, CHANGE_COST = 1.35, 1.95, 3.0
# A stationary explanation needs T(1 − ρ) above this: a fit to a random walk seldom gets there.
MEAN_REVERSION = 30
# A break in a trimmed end would otherwise pass for long memory or a change in persistence.
OUTER_TRIM = 0.02
# A d within 0.1 of 0 or 1 counts as that: small moving-average terms shift it as far.
D_LIMITS = (-0.1, 0.1, 0.9)


@dataclass(frozen=True)
class Rival:
    """`label` is a verdict's, or "trend" or "outer_breaks", which can only prevent one."""

    label: str
    score: float
    description: str
    positions: tuple[int, ...] = ()
    direction: str | None = None


def compare_rivals(sample: Sample, search: BreakSearch) -> tuple[Rival, ...]:
    """The best model of each label, best first."""
    best: dict[str, Rival] = {}
    for rival in sorted(_rivals(sample, search), key=lambda rival: rival.score):
        if rival.score < math.inf:
            best.setdefault(rival.label, rival)
    return tuple(best.values())


def _rivals(sample: Sample, search: BreakSearch) -> Iterator[Rival]:
    x, cost = sample.values, math.log(len(sample))
    scorer, steps = _Scorer(x), np.diff(x, prepend=x[0])
    yield Rival("short_memory", scorer.score(x), "short memory")
    yield Rival("trend", scorer.score(detrend(x, "ct")) + cost, "short memory around a trend")
    yield Rival("unit_root", scorer.score(steps), "a unit root")
    for fit in search.fits[1:]:
        score = scorer.score(without_levels(x, fit.positions)) + BREAK_COST * cost * fit.n_breaks
        description = f"short memory {around(fit.n_breaks)}"
        yield Rival("level_breaks", score, description, fit.positions)

    for fit in find_breaks(sample, max_breaks=len(search.fits) - 1, trim=OUTER_TRIM).fits[1:]:
        if not search.window[0] <= fit.positions[0] <= fit.positions[-1] <= search.window[1]:
            score = (
                scorer.score(without_levels(x, fit.positions)) + BREAK_COST * cost * fit.n_breaks
            )
            yield Rival(
                "outer_breaks", score, "a level break outside the window searched", fit.positions
            )

    def fractional(d: float) -> float:
        return min(scorer.score(difference_about_level(x, d)), 1e300)

    d = grid_minimum(fractional, -1.0, 2.0, 21, tolerance=2e-3)
    label = ("antipersistent", "short_memory", "long_memory", "unit_root")[bisect(D_LIMITS, d)]
    yield Rival(label, fractional(d) + MEMORY_COST * cost, f"an ARFI model with d = {d:z.2f}")

    for direction, words in (("to_i1", "I(0) to I(1)"), ("to_i0", "I(1) to I(0)")):
        with suppress(InputError):
            k = find_persistence_change(sample, direction=direction).position
            regimes = (x, steps) if direction == "to_i1" else (steps, x)
            score = scorer.score_regimes(*regimes, k) + CHANGE_COST * cost
            yield Rival("persistence_change", score, f"a change from {words}", (k,), direction)


class _Scorer:
    """BIC of weighted autoregressions with an intercept, all on observations LAGS + 1 to T."""

    def __init__(self, x: Floats) -> None:
        self.nobs, self.cost = len(x), math.log(len(x))
        # Weights from the local variance keep turbulent stretches from deciding everything.
        pilot = np.column_stack([np.ones(len(x)), lagged(x, range(1, LAGS + 1))])[LAGS:]
        squares = residuals_of(x[LAGS:], pilot) ** 2
        local = ndimage.uniform_filter1d(squares, 2 * int(math.sqrt(len(x))) + 1)
        self.weights = np.append(np.zeros(LAGS), (local + 0.01 * squares.mean() + 1e-24) ** -0.5)

    def score(self, u: Floats) -> float:
        return self._bic(self._rss(u, slice(None)), np.arange(LAGS + 1.0))

    def score_regimes(self, early: Floats, late: Floats, position: int) -> float:
        rss = self._rss(early, slice(position))[:, None] + self._rss(late, slice(position, None))
        return self._bic(rss, np.add.outer(np.arange(LAGS + 1.0), np.arange(LAGS + 1.0)))

    def _bic(self, rss: Floats, terms: Floats) -> float:
        return float(np.min((self.nobs - LAGS) * np.log(rss) + self.cost * terms))

    def _rss(self, u: Floats, span: slice) -> Floats:
        """For each order from 0 to LAGS; infinite where the fit is too near a unit root."""
        rows = (
            np.vstack([np.ones(len(u)), lagged(u, range(1, LAGS + 1)).T, u])[:, span]
            * self.weights[span]
        )
        gram = rows @ rows.T
        # One Cholesky factor holds all the nested regressions.
        factor = np.linalg.cholesky(gram + 1e-12 * np.diag(np.diag(gram) + 1e-12))
        effects = factor[-1, :-1]
        rss = np.cumsum(factor[-1, ::-1] ** 2)[-2::-1]
        persistence = np.cumsum(effects * np.linalg.inv(factor[:-1, :-1])[:, 1:].sum(axis=1))
        count = rows.shape[1]
        return np.where(count * (1 - persistence) > min(MEAN_REVERSION, count / 3), rss, np.inf)
