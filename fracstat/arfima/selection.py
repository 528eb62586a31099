"""Levels or differences, and the BIC of a pair of orders.

The likelihoods of a series and of its differences are densities of different data, and cannot be
compared. So every choice is made on the density of the T − 1 differences, which exists for any
d below 1.5, is smooth at d = 0.5, and does not involve the level.
"""

import math
from dataclasses import dataclass, replace

from ..numerics.arrays import Floats
from .likelihood import Likelihood
from .search import Peak, climb, find_peaks, ranked

# The sample mean gives way to the fitted mean where it costs more log-likelihood than this.
COSTLY_MEAN = 0.5


@dataclass(frozen=True, eq=False)
class Candidate:
    """`peaks` are those of `restricted`, the likelihood without a drift."""

    bic: float
    differences: int
    restricted: Likelihood
    peaks: list[Peak]


def assess(y: Floats, p: int, q: int) -> Candidate:
    """Difference if d is above 0.5 without a drift, or if BIC asks for a drift."""
    restricted = Likelihood(y, p, q, 1, "zero")
    peaks = find_peaks(restricted)
    drifting = find_peaks(replace(restricted, mean="fitted"))[0]
    penalty = math.log(len(y) - 1)
    without_drift = -2 * peaks[0].loglik + (p + q + 2) * penalty
    # The slope of a stationary series is estimated at the rate T^(3/2 − d), so it costs more.
    with_drift = -2 * drifting.loglik + (p + q + 3 + (drifting.point[0] < 0.5)) * penalty
    differenced = peaks[0].point[0] > 0.5 or with_drift < without_drift
    return Candidate(float(min(without_drift, with_drift)), int(differenced), restricted, peaks)


def maximise(candidate: Candidate) -> tuple[Likelihood, list[Peak]]:
    """The exact likelihood of the chosen series, and its maxima.

    The sample mean is nearly efficient, except for an overdifferenced series, where it biases d.
    """
    likelihood = replace(candidate.restricted, differences=candidate.differences, mean="sample")
    peaks, fitted = find_peaks(likelihood), replace(likelihood, mean="fitted")
    if fitted(peaks[0].point) < peaks[0].loglik + COSTLY_MEAN:
        return likelihood, peaks
    return fitted, ranked(fitted, [climb(fitted, peak.point) for peak in peaks])
