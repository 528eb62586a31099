"""Minimising over d, where there may be more than one local minimum."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

Objective = Callable[[float], float]
STEP = 0.03
GOLDEN_SECTION = (3 - math.sqrt(5)) / 2
# Nearer than this share of x, rounding hides which of two points is lower.
RESOLUTION = math.sqrt(2.2e-16)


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
    return cache(lambda d: values(round(d, 12)))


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
    found = _brent(objective, low, high, tolerance)
    return float(found if objective(found) < objective(best) else best)


def _brent(objective: Objective, low: float, high: float, tolerance: float) -> float:
    """Brent (1973, chapter 5): parabolas while their steps shrink, otherwise golden sections."""
    best = second = third = low + GOLDEN_SECTION * (high - low)
    step = earlier_step = 0.0
    while True:
        middle, least = (low + high) / 2, RESOLUTION * abs(best) + tolerance / 3
        if abs(best - middle) <= 2 * least - (high - low) / 2:
            return best
        jump = _to_vertex(objective, best, second, third)
        if abs(earlier_step) > max(least, 2 * abs(jump)) and low < best + jump < high:
            earlier_step, step = step, jump
            if min(best + jump - low, high - best - jump) < 2 * least:
                step = math.copysign(least, middle - best)
        else:
            earlier_step = (high if best < middle else low) - best
            step = GOLDEN_SECTION * earlier_step
        trial = best + (max(step, least) if step >= 0 else min(step, -least))
        value = objective(trial)
        if value <= objective(best):
            low, high = (low, best) if trial < best else (best, high)
            best, second, third = trial, best, second
            continue
        low, high = (trial, high) if trial < best else (low, trial)
        if second == best or value <= objective(second):
            second, third = trial, second
        elif third in (best, second) or value <= objective(third):
            third = trial


def _to_vertex(objective: Objective, a: float, b: float, c: float) -> float:
    """From a to the vertex of the parabola through the three points; infinite if there is none."""
    by_b = (a - b) * (objective(a) - objective(c))
    by_c = (a - c) * (objective(a) - objective(b))
    bend = 2 * (by_c - by_b)
    jump = ((a - b) * by_b - (a - c) * by_c) / bend if bend else math.inf
    return jump if math.isfinite(jump) else math.inf
