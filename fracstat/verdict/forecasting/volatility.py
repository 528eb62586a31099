"""The size and the tails of the shocks to come, from those so far.

The expected size of the next shock is a blend of three means of past sizes: a quick one, a slow
one and the usual one. Blends and tails are averaged by how well each foretold the sample.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...numerics.arma import arma_filter
from ...numerics.arrays import Floats
from ..prior import PRIOR

# Older shocks add nothing to what is known of a blend.
MOST_SHOCKS = 2500
# The quick and slow means start between the usual size and that of so many first shocks.
FIRST_SHOCKS = 24


@dataclass(frozen=True, eq=False)
class Volatility:
    """Each blend's weights on the quick, slow and usual mean, its probability, and those means.

    `df` is the degrees of freedom of Student's t, which the shocks follow.
    """

    blends: Floats
    shares: Floats
    means: Floats
    df: float

    @classmethod
    def of(cls, shocks: Floats, local: Floats) -> "Volatility":
        """`local` is the volatility around each shock, by which outliers are capped."""
        prior = PRIOR.volatility
        sizes = np.abs(shocks[-MOST_SHOCKS:])
        capped = np.minimum(sizes, prior.largest_shock * local[-MOST_SHOCKS:])
        usual = float(capped.mean())
        start = float(capped[:FIRST_SHOCKS].mean() + usual) / 2
        quick, slow = (
            start + (1 - decay) * arma_filter(np.append(0, capped - start), decay, 0.0, 0.0, 0.0)
            for decay in (prior.quick_decay, prior.slow_decay)
        )
        means = np.array([quick, slow, np.full(len(quick), usual)])
        blends = np.array(
            [
                (q, (1 - q) * s, (1 - q) * (1 - s))
                for q, s in product(prior.quick_shares, prior.slow_shares_of_rest)
            ]
        )
        expected = blends @ means[:, :-1]
        fits = (
            np.array([_log_likelihood(sizes, expected, df) for df in prior.degrees_of_freedom])
            * prior.likelihood_power
        )
        shares = np.exp(fits - fits.max())
        shares /= shares.sum()
        df = 1 / float(shares.sum(axis=1) @ (1 / np.array(prior.degrees_of_freedom)))
        return cls(blends, shares.sum(axis=0), means[:, -1], df)

    def variances(self, horizon: int) -> Floats:
        """Of the next shocks."""
        return np.asarray(self.variances_along(np.empty(0), horizon)[0])

    def variances_along(self, shocks: Floats, horizon: int) -> Floats:
        """Rows of those variances: as of now, and after each of these further shocks."""
        prior, blend = PRIOR.volatility, self.shares @ self.blends
        rates, states = np.array([1 - prior.quick_decay, 1 - prior.slow_decay, 0]), [self.means]
        for size in np.abs(shocks):
            capped = min(size, prior.largest_new_shock * (blend @ states[-1]))
            states.append(states[-1] + rates * (capped - states[-1]))
        means, sizes = np.array(states), np.empty((len(states), horizon))
        for step in range(horizon):
            sizes[:, step] = means @ blend
            # Each expected size feeds the means, as a real one would.
            means += rates * (sizes[:, step, None] - means)
        return (sizes / mean_size(self.df)) ** 2 * self.df / (self.df - 2)


def mean_size(df: float) -> float:
    """E|t| for Student's t."""
    ratio = math.exp(math.lgamma((df - 1) / 2) - math.lgamma(df / 2))
    return math.sqrt(df / math.pi) * ratio


def _log_likelihood(sizes: Floats, expected: Floats, df: float) -> Floats:
    scales = expected / mean_size(df)
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df) / 2
    terms = constant - np.log(scales) - (df + 1) / 2 * np.log1p((sizes / scales) ** 2 / df)
    return np.asarray(terms.sum(axis=1))
