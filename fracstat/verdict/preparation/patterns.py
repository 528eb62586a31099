"""Seasons and cycles: what is taken out of a series before the verdict, and put back in a forecast.

They live at frequencies far from zero, so they are nearly orthogonal to everything that the
explanations disagree about. One estimate therefore serves them all.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, Ints, lagged
from ...numerics.filters import ar_filter
from .scales import Pilot, pilot_design, weighted_fit


class Ahead(NamedTuple):
    """A pattern's next values, the variance of their error, and what a shock adds to them."""

    values: Floats
    variances: Floats
    response: Floats


class Pattern(ABC):
    """`values` are those over the sample."""

    values: Floats

    @abstractmethod
    def ahead(self, path: Floats) -> Ahead:
        """Its future, given the forecast `path` of the rest of the series."""

    def shock_sizes(self, path: Floats) -> Floats:
        """How large it makes a shock, in proportion, where the whole series is at `path`."""
        return np.ones(len(path))


@dataclass(frozen=True, eq=False)
class FixedPattern(Pattern):
    """`columns` gives its regressors at any times, counted from 0. `pvalue` is their F test's."""

    values: Floats
    columns: Callable[[Ints], Floats]
    sizes: Floats
    covariance: Floats
    pvalue: float

    @classmethod
    def fit(cls, x: Floats, pilot: Pilot, columns: Callable[[Ints], Floats]) -> "FixedPattern":
        """By least squares under autoregressive errors."""
        regressors = columns(np.arange(len(x)))
        order, count = len(pilot.ar), regressors.shape[1]
        design, target, weights = pilot_design(x, order), x[order:], 1 / pilot.scales[order:]
        both = np.hstack([design, regressors[order:]])
        coefficients = weighted_fit(both, target, weights)
        null_rss, rss = (
            np.sum(((target - fitted) * weights) ** 2)
            for fitted in (design @ weighted_fit(design, target, weights), both @ coefficients)
        )
        free = len(target) - both.shape[1]
        ratio = max(null_rss - rss, 0) * free / (count * rss + 1e-300)
        ar = coefficients[2 : 2 + order]
        filtered = np.column_stack([ar_filter(column, ar) for column in regressors.T])[order:]
        target = target - lagged(x, range(1, order + 1))[order:] @ ar
        sizes = weighted_fit(np.hstack([filtered, design[:, :2]]), target, weights)[:count]
        covariance = np.linalg.pinv(filtered.T * weights**2 @ filtered) * rss / free
        pvalue = float(special.fdtrc(count, free, ratio))
        return cls(regressors @ sizes, columns, sizes, covariance, pvalue)

    def ahead(self, path: Floats) -> Ahead:
        regressors = self.columns(len(self.values) + np.arange(len(path)))
        variances = (regressors @ self.covariance * regressors).sum(axis=1)
        return Ahead(regressors @ self.sizes, variances, np.zeros(len(path)))
