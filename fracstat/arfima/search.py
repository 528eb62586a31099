"""The maxima of a likelihood, its curvature there, and its profile in d."""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..numerics.arrays import Floats
from .likelihood import Likelihood

AR_STARTS, MA_STARTS = (-0.6, 0.2, 0.92), (-0.6, 0.0, 0.85)
# Longer series are explored with predictions from fewer lags; only the best maxima are refined.
EXPLORED_EXACTLY, EXPLORING_LAGS, REFINED = 600, 300, 3
STEP = 1e-4
# Half the 95% point of χ²(1): a maximum this close to the highest fits as well.
RIVAL_GAP = 1.92


class Peak(NamedTuple):
    loglik: float
    point: Floats


def find_peaks(likelihood: Likelihood) -> list[Peak]:
    """Distinct local maxima, best first. A root near 1 competes with d, so there are often two."""
    p, q = likelihood.p, likelihood.q
    lags = EXPLORING_LAGS if len(likelihood.y) > EXPLORED_EXACTLY else None
    grid = np.linspace(*likelihood.bounds[0], 9)[1:-1]
    peaks = []
    for ar, ma in product(AR_STARTS if p else [0.0], MA_STARTS if q else [0.0]):
        partials = np.concatenate([ar * (np.arange(p) == 0), ma * (np.arange(q) == 0)])
        start = max((np.append(d, partials) for d in grid), key=lambda v: likelihood(v, lags))
        peaks.append(climb(likelihood, start, lags=lags))
    if lags is not None:
        peaks = [climb(likelihood, peak.point) for peak in ranked(likelihood, peaks)[:REFINED]]
    return ranked(likelihood, peaks)


def climb(
    likelihood: Likelihood, start: Floats, *, lags: int | None = None, hold_d: bool = False
) -> Peak:
    held = int(hold_d)
    if held == len(start):
        return Peak(likelihood(start, lags), start)
    # In tenths, so that the first step, of length one, stays near its start.
    solution = optimize.minimize(
        lambda v: -likelihood(np.append(start[:held], v / 10), lags) / len(likelihood.y),
        10 * start[held:],
        method="L-BFGS-B",
        bounds=10 * np.array(likelihood.bounds[held:]),
        options={"ftol": 1e-11, "gtol": 1e-6, "eps": 1e-6, "maxiter": 200},
    )
    point = np.append(start[:held], solution.x / 10)
    return Peak(likelihood(point, lags), point)


def ranked(likelihood: Likelihood, peaks: Sequence[Peak]) -> list[Peak]:
    """Highest first, except that a maximum with a unit root yields to one that fits as well.

    An AR root at 1 only stands in for one unit of d, and an MA root at 1 cancels one, so nearly
    every fit has such a double.
    """
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.loglik):
        if all(np.abs(peak.point - other.point).max() > 0.02 for other in kept):
            kept.append(peak)
    rivals = (peak for peak in kept if peak.loglik > kept[0].loglik - RIVAL_GAP)
    best = next((peak for peak in rivals if not likelihood.has_unit_root(peak.point)), kept[0])
    return [best, *(peak for peak in kept if peak is not best)]


def on_boundary(likelihood: Likelihood, point: Floats) -> list[bool]:
    pairs = zip(point, likelihood.bounds, strict=True)
    return [min(value - low, high - value) < 2 * STEP for value, (low, high) in pairs]


def covariance(likelihood: Likelihood, point: Floats) -> Floats | None:
    """The inverse of the observed information; None on a boundary or a flat ridge."""
    if any(on_boundary(likelihood, point)):
        return None
    steps = STEP * np.eye(len(point))
    information = np.empty_like(steps)
    for i, j in combinations_with_replacement(range(len(point)), 2):
        signs = product((1, -1), repeat=2)
        change = sum(a * b * likelihood(point + a * steps[i] + b * steps[j]) for a, b in signs)
        information[i, j] = information[j, i] = -change / (2 * STEP) ** 2
    return np.linalg.inv(information) if np.linalg.eigvalsh(information)[0] > 0 else None


def jacobian(function: Callable[[Floats], Floats], point: Floats) -> Floats:
    steps = STEP * np.eye(len(point))
    return np.column_stack([function(point + s) - function(point - s) for s in steps]) / (2 * STEP)


def profile_interval(
    likelihood: Likelihood, peaks: Sequence[Peak], drop: float
) -> tuple[float, float]:
    """The least and greatest d whose best log-likelihood is within `drop` of the maximum.

    The unit-root doubles of a fit without such a root are left out.
    """
    if not likelihood.has_unit_root(peaks[0].point):
        peaks = [peak for peak in peaks if not likelihood.has_unit_root(peak.point)]
    floor = peaks[0].loglik - drop
    inside = sorted((peak.point for peak in peaks if peak.loglik > floor), key=lambda v: v[0])
    low, high = likelihood.bounds[0]
    return _edge(likelihood, inside[0], low, floor), _edge(likelihood, inside[-1], high, floor)


def _edge(likelihood: Likelihood, point: Floats, limit: float, floor: float) -> float:
    """Walk along the ridge towards the limit until the likelihood falls through the floor."""

    def best_at(d: float) -> Peak:
        return climb(likelihood, np.append(d, point[1:]), hold_d=True)

    while point[0] != limit:
        d = float(np.clip(limit, point[0] - 0.1, point[0] + 0.1))
        peak = best_at(d)
        if peak.loglik < floor:
            return float(
                optimize.brentq(lambda v: best_at(v).loglik - floor, point[0], d, xtol=1e-4)
            )
        point = peak.point
    return limit
