"""Two scores for each stretch of the latest values: for a sustained departure, and a sudden one."""

import numpy as np
from scipy import special

from ..numerics.arrays import Floats
from .foretold import Foretold, Stretches

# In the sustained score an error counts for at most so many standard deviations. A standard
# normal that is clipped there has the second number as its variance.
CLIP, CLIPPED_VARIANCE = 2.5, 0.9776
# The share of that score's variance that is taken from the stretch's own errors.
OWN_SHARE = 0.25
# A sudden departure lasts at most so many periods.
LONGEST_SUDDEN = 3


def sustained_scores(foretold: Foretold, stretches: Stretches) -> Floats:
    """Sums of clipped errors. A burst of volatility raises both the sum and its yardstick."""
    inside = stretches.variances > 0
    sds = np.sqrt(np.where(inside, stretches.variances * foretold.bulk_share, 1))
    clipped = np.clip(stretches.errors / sds, -CLIP, CLIP) * inside
    expected, own = CLIPPED_VARIANCE * inside.sum(axis=1), (clipped**2).sum(axis=1)
    return np.asarray(clipped.sum(axis=1) / np.sqrt(OWN_SHARE * own + (1 - OWN_SHARE) * expected))


def sudden_scores(foretold: Foretold, stretches: Stretches) -> Floats:
    """Plain sums of the last few errors, as normal deviates under the series' own fat tails."""
    variances = stretches.variances[:LONGEST_SUDDEN]
    totals = variances.sum(axis=1)
    df = foretold.future.degrees_of_freedom((variances**2).sum(axis=1) / totals**2)
    ratios = stretches.errors[:LONGEST_SUDDEN].cumsum() / np.sqrt(totals * (df - 2) / df)
    tails = np.maximum(special.stdtr(df, -np.abs(ratios)), 1e-300)
    return np.asarray(-np.sign(ratios) * special.ndtri(tails))


def chance_of_largest(scores: Floats) -> float:
    """That nested standardised sums of normals have a largest size as great as these.

    Hunter's bound, 1976, counts the first score and each later crossing of that size. Taking the
    crossings for a Poisson count keeps the chance below 1.
    """
    size, lengths = np.abs(scores).max(), np.arange(1, len(scores))
    correlations = np.sqrt(lengths / (lengths + 1))
    crossings = 4 * special.owens_t(size, np.sqrt((1 - correlations) / (1 + correlations))).sum()
    first = 2 * special.ndtr(-size)
    return float(first - (1 - first) * np.expm1(-crossings))
