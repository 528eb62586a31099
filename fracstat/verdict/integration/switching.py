"""The evidence for two recurring levels, by Laplace's method.

The parameters are mapped so that their priors are independent Gaussians: the midpoint, the log
step, φ, the two log durations, and log σ.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ..kernels.recursions import two_sided_mean
from ..kernels.switching import hamilton_filter, smooth_pairs
from ..preparation.series import PreparedSeries
from ..prior import PRIOR

NUDGE, MOST_STEPS, LONGEST_STEP, CONVERGED = 1e-6, 40, 1.0, 0.005
# The climb ends if this many times the gain in sight would leave it that far below the best.
OPTIMISM, HOPELESS = 4.0, 12.0
# The start splits a running mean with this decay into its high and low stretches.
START_DECAY = 0.7
# σ has Jeffreys' prior, for which a very wide Gaussian stands in while climbing.
SIGMA_SD = 100.0


class Switching(NamedTuple):
    """`rises` and `falls` are the chances of leaving the low and the high level in a period."""

    low: float
    high: float
    phi: float
    sigma: float
    rises: float
    falls: float


class SwitchingFit(NamedTuple):
    """`pairs[t, i, j]` is the probability of level i at t − 1 and level j at t."""

    log_evidence: float
    model: Switching
    pairs: Floats


def fit_switching(series: PreparedSeries, floor: float) -> SwitchingFit | None:
    """None if its log evidence is hopelessly below `floor`.

    It climbs by the method of Berndt, Hall, Hall and Hausman, whose outer product of the scores
    is also the curvature in Laplace's method.
    """
    n, prior = series.nobs, PRIOR.regimes
    duration = prior.log_duration._replace(centre=prior.log_duration.centre + math.log(n) / 2)
    parts = prior.midpoint, prior.log_step, prior.ar, duration, duration, (0.0, SIGMA_SD)
    centres, sds = np.array(parts).T
    noise, pairs = float(np.median(series.pilot.local)), np.empty((n, 2, 2))
    # The other explanations' evidence leaves out the constants of the integral over σ.
    constant = n / 2 + math.log(2 * n) / 2 - np.log(sds[:-1]).sum()

    def log_densities(points: Floats) -> Floats:
        return hamilton_filter(series.values, series.weights, models_at(points, noise), pairs)

    def height(point: Floats) -> float:
        return float(log_densities(point[None]).sum() - (((point - centres) / sds) ** 2).sum() / 2)

    point = _start(series, centres, noise)
    top = height(point)
    for _ in range(MOST_STEPS):
        densities = log_densities(point + NUDGE * np.eye(7, 6))
        scores = (densities[:-1] - densities[-1]) / NUDGE
        centred = scores - scores.mean(axis=1, keepdims=True)
        curvature = centred @ centred.T + np.diag(sds**-2.0)
        slope = scores.sum(axis=1) - (point - centres) / sds**2
        step = np.linalg.solve(curvature, slope)
        gain = float(slope @ step) / 2
        evidence = top + constant - float(np.linalg.slogdet(curvature)[1]) / 2
        if evidence + OPTIMISM * gain < floor - HOPELESS:
            return None
        step *= min(LONGEST_STEP / np.abs(step).max(), 1)
        while gain > CONVERGED and (higher := height(point + step)) <= top:
            step, gain = step / 2, gain / 2
        if gain <= CONVERGED:
            break
        point, top = point + step, higher
    log_densities(point[None])
    smooth_pairs(pairs)
    return SwitchingFit(evidence, Switching(*models_at(point[None], noise)[0].tolist()), pairs)


def models_at(points: Floats, noise: float) -> Floats:
    """The fields of `Switching` for each row of parameters. `noise` is a shock's usual scale."""
    prior, (midpoint, log_step, ar, *log_durations, log_sigma) = PRIOR.regimes, points.T
    phi, sigma = prior.largest_ar * np.tanh(ar), np.exp(log_sigma)
    half = np.exp(log_step) * sigma * noise / np.sqrt(1 - phi**2) / 2
    leaving = 1 / (prior.shortest_duration + np.exp(log_durations))
    return np.column_stack([midpoint - half, midpoint + half, phi, sigma, *leaving])


def _start(series: PreparedSeries, centres: Floats, noise: float) -> Floats:
    x = np.clip(series.values, -4, 4)
    smooth = two_sided_mean(x, START_DECAY)
    midpoint = float(smooth.max() + smooth.min()) / 2
    for _ in range(5):
        low, high = smooth[smooth < midpoint].mean(), smooth[smooth >= midpoint].mean()
        midpoint = (low + high) / 2
    log_step = math.log((high - low) / noise)
    return np.array([midpoint, (log_step + centres[1]) / 2, *centres[2:]])
