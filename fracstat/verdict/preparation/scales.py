"""The scale of each shock, which every explanation shares: changing volatility and outliers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...breaks.trend import detrend
from ...checks import InputError
from ...numerics.arrays import Floats, lagged
from ...numerics.filters import convolve
from ..kernels.recursions import two_sided_mean

# A shock counts for at most this many local standard deviations.
LARGEST_SHOCK = 3.0
# Beyond this it is an outlier. Whether one follows the series' dynamics is unknown, so a share
# ECHO/j of its excess is added to the scale j periods later.
OUTLIER, ECHO = 5.0, 0.25
# No stretch is taken for calmer than this share of the usual scale, or it would decide everything.
CALMEST = 0.3
# Local scales are means over these spans, in observations; the last is the whole sample.
SPANS = (2.5, 6.0, 15.0, 40.0, 120.0, 1e6)
MEAN_ABSOLUTE = math.sqrt(2 / math.pi)
# They are mixed by their likelihood under Student's t with these degrees of freedom, whose scale
# squared is the second number times its mean size squared.
TAIL_DF, TAIL_SCALE = 7, 8.2 / 7
# In those means a shock counts for at most this many times the usual size, which has that decay.
LARGEST_SIZE, USUAL_DECAY = 8.0, 0.9
# The pilot has one lag for so many observations, within the limits, unless the sample is short.
NOBS_PER_LAG, FEWEST_LAGS, MOST_LAGS, FEWEST_NOBS_PER_LAG = 50, 4, 8, 20
# Under d > 1 the second value is less sure than the later ones too.
SECOND_VALUE_SCALE = 1.3


@dataclass(frozen=True, eq=False)
class Pilot:
    """A weighted autoregression with a line. The first len(ar) shocks are zero.

    `local` is the volatility around each shock, and `scales` the same but raised at outliers.
    """

    ar: Floats
    shocks: Floats
    local: Floats
    scales: Floats

    @property
    def skew_offset(self) -> float:
        """How far the weights move the mean shock. It must not pass for a drift.

        Where large shocks are mostly of one sign, down-weighting them leaves the rest off centre.
        """
        return float(self._skew_terms.sum())

    @property
    def skew_error(self) -> float:
        """The standard error of `skew_offset`."""
        return max(math.sqrt(self._skew_terms @ self._skew_terms), 1e-12)

    @cached_property
    def _skew_terms(self) -> Floats:
        shocks, weights = self.shocks[len(self.ar) :], self.scales[len(self.ar) :] ** -2.0
        return np.asarray((weights / weights.sum() - 1 / len(shocks)) * shocks)


def fit_pilot(x: Floats) -> Pilot:
    n = len(x)
    order = min(max(n // NOBS_PER_LAG, FEWEST_LAGS), MOST_LAGS, n // FEWEST_NOBS_PER_LAG)
    design = pilot_design(x, order)
    # Start from the smaller of each value's distances from the median and from its predecessor.
    rough = np.minimum(np.abs(x - np.median(x)), np.abs(np.diff(x, prepend=x[1])))
    scales = np.maximum(rough / LARGEST_SHOCK, np.quantile(rough, 0.9) + 1e-9)[order:]
    for _ in range(3):
        coefficients = weighted_fit(design, x[order:], 1 / scales)
        shocks = x[order:] - design @ coefficients
        local = _local_scales(shocks)
        excess = np.maximum(np.abs(shocks) - OUTLIER * local, 0)
        scales = np.maximum(local, np.abs(shocks) / LARGEST_SHOCK)
        if excess.any():
            echoes = convolve(excess**2, np.append(0, (ECHO / np.arange(1, len(excess))) ** 2))
            scales = np.sqrt(scales**2 + np.maximum(echoes, 0))
    local, scales = (np.append(np.full(order, s[0]), s) for s in (local, scales))
    # The first values have no past to be judged by; the very first may lie anywhere in the range.
    scales[:order] = np.maximum(scales[:order], rough[:order] / LARGEST_SHOCK)
    scales[0] = max(scales[0], float(detrend(x, "ct").std()))
    scales[1] *= SECOND_VALUE_SCALE
    return Pilot(coefficients[2:], np.append(np.zeros(order), shocks), local, scales)


def pilot_design(x: Floats, order: int) -> Floats:
    time = np.linspace(-1, 1, len(x))
    return np.column_stack([np.ones(len(x)), time, lagged(x, range(1, order + 1))])[order:]


def weighted_fit(design: Floats, target: Floats, weights: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(design * weights[:, None], target * weights)[0])


def _local_scales(shocks: Floats) -> Floats:
    """Means of the neighbours' sizes over a short and a long span, mixed by how well they predict.

    A shock's own size is left out, so that its weight says nothing of its sign.
    """
    sizes = np.abs(shocks)
    if sizes.max() < 1e-8:
        raise InputError("The series follows a fixed path, with no shocks whose memory could show.")
    # The floor serves stretches in which the series stands still.
    floor = max(0.03 * float(np.quantile(sizes, 0.9)), 1e-3 * float(sizes.mean()), 1e-9)
    usual = np.exp(two_sided_mean(np.log(sizes + floor), USUAL_DECAY))
    sizes = np.minimum(sizes, LARGEST_SIZE * usual)
    means = np.array([two_sided_mean(sizes, math.exp(-1 / span)) for span in SPANS])
    mixes = np.vstack([means[2:], (means[:2] + means[2:4]) / 2, (means[:3] + means[3:]) / 2])
    mixes = np.maximum(mixes, floor)
    tails = (TAIL_DF + 1) / 2 * np.log1p((sizes / mixes) ** 2 / (TAIL_DF * TAIL_SCALE))
    fits = -(np.log(mixes) + tails).sum(axis=1)
    shares = np.exp(fits - fits.max())
    local = shares @ mixes / (shares.sum() * MEAN_ABSOLUTE)
    return np.asarray(np.hypot(local, CALMEST * np.median(local)) / math.hypot(1, CALMEST))
