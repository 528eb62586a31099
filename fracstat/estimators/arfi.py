"""ARFI(p, d) with a level, by conditional sum of squares.

Equation (6) of Dolado, Rachinger and Velasco (2020).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, lagged
from ..checks import check_count
from ..filters import difference, step_response
from ..joint.kernels import concentrate
from ..sample import SeriesLike, as_sample
from .estimate import boundary_notes
from .minimise import grid_minimum

STATIONARY = (-0.49, 0.49)
HIGHEST_D = 1.99


@dataclass(frozen=True)
class ArfiFit:
    """(1 − Σ ar_j L^j) Δ^d (y − mean) = ε, where ε has variance sigma2."""

    d: float
    ar: tuple[float, ...]
    mean: float
    sigma2: float
    notes: tuple[str, ...] = ()


def fit_arfi(y: SeriesLike, *, ar: int = 0) -> ArfiFit:
    """Fit d, `ar` autoregressive terms and the level.

    d is sought from −0.49 to 0.49, and above that only if the minimum is at the upper end.
    """
    sample = as_sample(y)
    order = check_count("ar", ar, 0, len(sample) // 5)
    fit = least_squares_arfi(sample.values, order)
    notes = fit.notes
    if fit.d == STATIONARY[1]:
        fit = least_squares_arfi(sample.values, order, (STATIONARY[1], HIGHEST_D))
        notes = (
            *fit.notes,
            "With d above 0.5 the mean is the starting level, and is poorly known.",
        )
    scale = sample.scale
    return ArfiFit(
        fit.d, fit.ar, sample.level + scale * fit.mean, scale * scale * fit.sigma2, notes
    )


def least_squares_arfi(x: Floats, order: int, bounds: tuple[float, float] = STATIONARY) -> ArfiFit:
    lags, work = range(order + 1), np.empty((order + 1, order + 1))

    def fit_at(d: float) -> ArfiFit:
        u, c = lagged(difference(x, d), lags), lagged(step_response(d, len(x)), lags)
        polynomial = np.eye(1, order + 1)[0]
        blocks = np.array([u.T @ u, u.T @ c, c.T @ c])
        css, mean = concentrate(blocks, polynomial, True, True, 1e-13, work)
        ar = tuple((-polynomial[1:]).tolist())
        return ArfiFit(d, ar, mean, max(css, 0.0) / len(x), boundary_notes(d, bounds))

    # With AR terms there is often a second minimum, at a lower d with an AR root near 1.
    return fit_at(grid_minimum(lambda d: fit_at(d).sigma2, *bounds, 15 if order else 6))
