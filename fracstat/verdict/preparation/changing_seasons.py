"""Seasons that drift, or that grow with the level.

As in Holt and Winters' method, each season's effect moves by a share of that season's shocks. The
effects are scaled by a gain that is linear in the level, so the zero of the units plays no part.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ..kernels.recursions import seasonal_shocks
from ..prior import PRIOR
from .calendar import Seasons
from .patterns import Ahead, Pattern

# The rest of the series is a level that takes up one of these shares of each shock.
LEVEL_SHARES = (0.03, 0.12, 0.25, 0.45, 0.7, 1.0, 1.3)
SMALLEST_GAIN, SMALLEST_SHOCK_SIZE = 0.05, 0.15


class Shape(NamedTuple):
    """The shares of a shock that move the level and the season; and the growth of the gain.

    From the lowest level to the highest the gain rises from 1 − growth to 1, or falls likewise.
    """

    level_share: float
    drift: float = 0.0
    growth: float = 0.0


@dataclass(frozen=True, eq=False)
class ChangingSeasons(Pattern):
    """`effects` are each season's at the end of the sample, and `levels` the range of the level."""

    values: Floats
    calendar: Seasons
    shape: Shape
    levels: tuple[float, float]
    effects: Floats
    variances: Floats

    def ahead(self, path: Floats) -> Ahead:
        steps, count = np.arange(len(path)), len(self.effects)
        seasons = self.calendar.at(len(self.values) + steps)
        gains = _gains(path, self.levels, self.shape.growth)
        response = self.shape.drift * ((steps % count == 0) - 1 / count) * (steps > 0)
        return Ahead(gains * self.effects[seasons], gains**2 * self.variances[seasons], response)

    def shock_sizes(self, path: Floats) -> Floats:
        """Where seasons grow with the level, shocks mostly do too."""
        return np.maximum(_gains(path, self.levels, self.shape.growth), SMALLEST_SHOCK_SIZE)


class SeasonsFit(NamedTuple):
    """The likeliest changing seasons, and their log odds against none and against fixed ones."""

    pattern: ChangingSeasons
    against_none: float
    against_fixed: float


def fit_changing_seasons(
    x: Floats, level: Floats, weights: Floats, calendar: Seasons
) -> SeasonsFit:
    """`level` is a smooth path of the series without its seasons."""
    n, count, prior = len(x), calendar.length, PRIOR.seasons
    levels, dummies = (float(level.min()), float(level.max())), np.eye(count)[calendar.seasons]
    dummies -= 1 / count
    trend = [np.ones(n), np.arange(n) / n]

    def regression(shape: Shape) -> tuple[Floats, Floats, Floats, Floats]:
        """The gains; and the shocks, seasons and last effects of each regressor and the series."""
        gains = _gains(level, levels, shape.growth)
        rows = np.vstack([dummies.T * gains, *trend, x])
        return gains, *seasonal_shocks(rows, calendar.seasons, count, gains, *shape[:2])

    @cache
    def evidence(shape: Shape, seasonal: bool = True) -> tuple[float, float]:
        """The log evidence at the likeliest spread of the first effects, and that spread."""
        shocks = regression(shape)[1] * weights
        gram = shocks @ shocks.T
        spreads = np.array(prior.effect_sds) / np.median(weights) if seasonal else np.array([1e-9])
        ridges = np.array([_ridges(spread, count) for spread in spreads])
        grams = gram + np.append(ridges, np.full((len(ridges), 1), 1e-9), axis=1)[:, None] * np.eye(
            len(gram)
        )
        pivots = np.log(np.linalg.cholesky(grams).diagonal(axis1=1, axis2=2))
        values = np.log(ridges).sum(axis=1) / 2 - pivots[:, :-1].sum(axis=1) - n * pivots[:, -1]
        return float(values.max()), float(spreads[values.argmax()])

    def score(shape: Shape) -> float:
        return evidence(shape)[0] + math.log(
            prior.growths[shape.growth] * prior.drifts[shape.drift]
        )

    none = max(evidence(Shape(share), False)[0] for share in LEVEL_SHARES)
    fixed = best = max(map(Shape, LEVEL_SHARES), key=score)
    choices = {"growth": prior.growths, "drift": prior.drifts, "level_share": LEVEL_SHARES}
    for name, values in [*choices.items()] * 2:
        best = max((best._replace(**{name: value}) for value in values), key=score)

    gains, shocks, fitted, last = regression(best)
    gram = shocks * weights**2 @ shocks.T
    covariance = np.linalg.inv(gram[:-1, :-1] + np.diag(_ridges(evidence(best)[1], count)))
    sizes = covariance @ gram[:-1, -1]
    # The first effects, less what the recursion has made of them since.
    values = gains * (dummies @ sizes[:count]) + fitted[-1] - sizes @ fitted[:-1]
    loadings = (
        np.eye(len(sizes), count) - (np.arange(len(sizes)) < count)[:, None] / count - last[:-1]
    )
    variances = (covariance @ loadings * loadings).sum(axis=0)
    pattern = ChangingSeasons(
        values, calendar, best, levels, last[-1] + sizes @ loadings, variances
    )
    return SeasonsFit(pattern, score(best) - none, score(best) - score(fixed))


def _ridges(effect_sd: float, count: int) -> Floats:
    return np.power([*[effect_sd] * count, PRIOR.mean.level_sd, PRIOR.mean.line.of_series], -2.0)


def _gains(level: Floats, levels: tuple[float, float], growth: float) -> Floats:
    low, high = levels
    below_peak = (high - level if growth > 0 else level - low) / max(high - low, 1e-9)
    return np.asarray(np.maximum(1 - abs(growth) * below_peak, SMALLEST_GAIN))
