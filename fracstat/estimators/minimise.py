"""Minimising over d, where there may be more than one local minimum."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

Objective = Callable[[float], float]
STEP = 0.03


def grid_minimum(
    objective: Objective, low: float, high: float, points: int, tolerance: float = 1e-6
) -> float:
    """The global minimum: the best point of a grid, refined between its neighbours."""
    objective = cache(objective)
    best = min(np.linspace(low, high, points).tolist(), key=objective)
    return _refine(objective, best, (high - low) / (points - 1), (low, high), tolerance)


def nearest_minimum(objective: Objective, start: float, bounds: tuple[float, float]) -> float:
    """The local minimum downhill from `start`."""
    objective, best = cache(objective), start
    for step in (STEP, -STEP):
        while objective(ahead := min(max(best + step, bounds[0]), bounds[1])) < objective(best):
            best = ahead
        if best != start:
            break
    return _refine(objective, best, STEP, bounds)


def _refine(
    objective: Objective,
    best: float,
    step: float,
    bounds: tuple[float, float],
    tolerance: float = 1e-6,
) -> float:
    bracket = max(best - step, bounds[0]), min(best + step, bounds[1])
    found = optimize.minimize_scalar(objective, bounds=bracket, options={"xatol": tolerance})
    return float(found.x if found.fun < objective(best) else best)
