"""Minimising over d, where there may be more than one local minimum."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

Objective = Callable[[float], float]
STEP = 0.03


def grid_minimum(
    objective: Objective, low: float, high: float, points: int, tolerance: float = 1e-6
) -> float:
    """The global minimum: the best point of a grid, refined between its neighbours."""
    objective = _remembered(objective)
    best = min(np.linspace(low, high, points).tolist(), key=objective)
    return _refine(objective, best, (high - low) / (points - 1), (low, high), tolerance)


def nearest_minimum(objective: Objective, start: float, bounds: tuple[float, float]) -> float:
    """The local minimum downhill from `start`."""
    objective, best = _remembered(objective), start
    for step in (STEP, -STEP):
        while objective(ahead := min(max(best + step, bounds[0]), bounds[1])) < objective(best):
            best = ahead
        if best != start:
            break
    return _refine(objective, best, STEP, bounds)


def _remembered(objective: Objective) -> Objective:
    """Stepping forth and back must find the same point, whatever the rounding."""
    values = cache(objective)
    return cache(lambda d: values(round(float(d), 12)))


def _refine(
    objective: Objective,
    best: float,
    step: float,
    bounds: tuple[float, float],
    tolerance: float = 1e-6,
) -> float:
    """Parabolas through the three lowest points, which needs half the calls of Brent's method.

    That method takes over at a bound, or where the objective is not like a parabola.
    """
    low, high = max(best - step, bounds[0]), min(best + step, bounds[1])
    points = [best, low, high]
    for _ in range(8 if low < best < high else 0):
        (a, b, c), (fa, fb, fc) = points, map(objective, points)
        slope = (fb - fa) / (b - a)
        curvature = ((fc - fa) / (c - a) - slope) / (c - b)
        if not curvature > 0 or not low < (vertex := (a + b - slope / curvature) / 2) < high:
            break
        if abs(vertex - a) < tolerance and abs(b - a) < step / 2:
            return vertex
        if vertex in points:
            break
        points = sorted([*points, vertex], key=objective)[:3]
    found = minimize_scalar(objective, bounds=(low, high), options={"xatol": tolerance}).x
    return float(found if objective(found) < objective(best) else best)
