"""ARFI(p, d) with a level, by conditional sum of squares.

Equation (6) of Dolado, Rachinger and Velasco (2020).
"""

from dataclasses import dataclass

import numpy as np

from ..checks import check_count
from ..estimators.estimate import boundary_notes
from ..numerics.arrays import Floats
from ..numerics.difference_table import REACH, difference_table, differenced
from ..numerics.filters import difference, step_response
from ..numerics.minimise import grid_minimum
from ..series.sample import SeriesLike, as_sample
from ..views import View, Viewed, noted
from .kernels import concentrate, lag_blocks

STATIONARY = (-REACH, REACH)
HIGHEST_D = 1.99


@dataclass(frozen=True)
class ArfiFit(Viewed):
    """(1 − Σ ar_j L^j) Δ^d (y − mean) = ε, where ε has variance sigma2."""

    d: float
    ar: tuple[float, ...]
    mean: float
    sigma2: float
    notes: tuple[str, ...] = ()

    def _view(self) -> View:
        facts = [
            ("d", f"{self.d:z.3f}"),
            ("ar", ", ".join(f"{term:z.3f}" for term in self.ar)),
            ("mean", f"{self.mean:.6g}"),
            ("sigma2", f"{self.sigma2:.4g}"),
        ]
        return View(f"ARFI({len(self.ar)}, d) by least squares", facts + noted(self.notes))


def fit_arfi(y: SeriesLike, *, ar: int = 0) -> ArfiFit:
    """Fit d, autoregressive terms and the level by conditional sum of squares.

    d is sought from −0.49 to 0.49, and above that only if the minimum is at the upper end.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    ar
        The number of autoregressive terms.

    Returns
    -------
    ArfiFit
        `d`, the `ar` coefficients, the `mean` and the shocks' variance `sigma2`.

    References
    ----------
    Dolado, Rachinger and Velasco (2020). LM tests for joint breaks in the dynamics and level of a
    long-memory time series. Equation (6).

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> round(fs.fit_arfi(y).d, 2)
    0.27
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
    table = difference_table(x) if bounds == STATIONARY else None
    pairs = (order + 1) * (order + 2) // 2

    def fit_at(d: float) -> list[float]:
        """The sum of squares, the AR terms and the level."""
        u = difference(x, d) if table is None else differenced(table, d)
        blocks, fit = np.empty((3, pairs)), np.empty((1, order + 2, 1))
        lag_blocks(np.ascontiguousarray(u), step_response(d, len(x)), order + 1, blocks)
        fit[0, -1] = blocks[1, 0] / (2 * blocks[2, 0])
        concentrate(blocks[None, :, :, None], 1e-13, fit)
        return list(fit.ravel().tolist())

    # With AR terms there is often a second minimum, at a lower d with an AR root near 1.
    d = grid_minimum(lambda d: max(fit_at(d)[0], 0.0), *bounds, 15 if order else 6)
    css, *ar, mean = fit_at(d)
    return ArfiFit(d, tuple(ar), mean, max(css, 0.0) / len(x), boundary_notes(d, bounds))
