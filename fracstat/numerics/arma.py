"""ARMA models by conditional sum of squares, with zeros before the sample."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from .arrays import Floats, kernel, lagged
from .minimise import grid_minimum

# Fits are kept this far inside the stationary and invertible region.
LARGEST_ROOT = 0.9995


@dataclass(frozen=True, eq=False)
class ArmaFit:
    """(1 − Σ ar_j L^j) x = (1 − Σ ma_j L^j) ε, in the signs of Iacone, Leybourne and Taylor."""

    ar: Floats
    ma: Floats
    residuals: Floats

    def criterion(self, penalty: float) -> float:
        misfit = len(self.residuals) * math.log(
            self.residuals @ self.residuals / len(self.residuals) + 1e-300
        )
        return misfit + penalty * (len(self.ar) + len(self.ma))


def best_arma(x: Floats, ar_orders: Iterable[int], ma_orders: Iterable[int]) -> ArmaFit:
    """The fit that BIC picks."""
    fits = (fit_arma(x, p, q) for p, q in product(ar_orders, ma_orders))
    return min(fits, key=lambda fit: fit.criterion(math.log(len(x))))


def fit_arma(x: Floats, p: int, q: int) -> ArmaFit:
    if q == 0:
        ar = np.linalg.lstsq(lagged(x, range(1, p + 1)), x)[0] if p else np.empty(0)
        if largest_root(ar) <= LARGEST_ROOT:
            return ArmaFit(ar, np.empty(0), whiten(x, ar, np.empty(0)))

    def fit_at(partials: Floats) -> ArmaFit:
        ar, ma = (from_partials(part.copy(), LARGEST_ROOT) for part in (partials[:p], partials[p:]))
        return ArmaFit(ar, ma, whiten(x, ar, ma))

    if q == 0 and p <= 2:
        edge = [np.sign(ar)] if p == 1 else _best_on_each_edge(lambda v: fit_at(v).residuals)
        return min(map(fit_at, edge), key=lambda fit: fit.criterion(0))

    # Near-cancelling roots give several minima, so start on both sides.
    solutions = [
        optimize.least_squares(
            lambda v: fit_at(v).residuals, start, bounds=(-1, 1), xtol=1e-10, ftol=1e-12
        )
        for first in ((0.0, 0.7, -0.7) if p and q else (0.0,))
        for start in [first * np.isin(np.arange(p + q), (0, p))]
    ]
    return fit_at(min(solutions, key=lambda solution: solution.cost).x)


def _best_on_each_edge(residuals_at: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """Stationary AR(2) models form a triangle, along whose edges the residuals are linear."""
    for start, stop in np.array(
        [[(1, -1), (1, 1)], [(-1, -1), (-1, 1)], [(-1, -1), (1, -1)]], float
    ):
        residuals = residuals_at(start)
        fall = residuals - residuals_at(stop)
        share = residuals @ fall / (fall @ fall + 1e-300)
        yield start + min(max(share, 0.0), 1.0) * (stop - start)


def fit_arma_with_one_ma(x: Floats, p: int) -> ArmaFit:
    """For p of 0 or 1, given the MA term the AR term is linear, so one grid finds both."""

    def fit_at(ma: float) -> ArmaFit:
        u = whiten(x, np.empty(0), np.array([ma]))
        ar = np.array(
            [min(max(u[1:] @ u[:-1] / (u[:-1] @ u[:-1] + 1e-300), -0.99), 0.99)] if p else []
        )
        return ArmaFit(ar, np.array([ma]), whiten(u, ar, np.empty(0)) if p else u)

    def misfit(ma: float) -> float:
        residuals = fit_at(ma).residuals
        return float(residuals @ residuals)

    return fit_at(grid_minimum(misfit, -0.98, 0.98, 9, 1e-4))


def whiten(x: Floats, ar: Floats, ma: Floats) -> Floats:
    """(1 − Σ ar_j L^j)/(1 − Σ ma_j L^j) x, from rest."""
    x = np.array(x, dtype=float)
    if len(ar) > 2 or len(ma) > 2:
        return _whiten(x, np.array(ar, dtype=float), np.array(ma, dtype=float))
    (ar1, ar2, *_), (ma1, ma2, *_) = (*ar, 0, 0), (*ma, 0, 0)
    return arma_filter(x, float(ma1), float(ma2), -float(ar1), -float(ar2))


@kernel
def arma_filter(x: Floats, ar1: float, ar2: float, ma1: float, ma2: float) -> Floats:
    """(1 + ma1·L + ma2·L²)/(1 − ar1·L − ar2·L²) applied to x, from rest."""
    out = np.empty(len(x))
    past = before = 0.0
    pending = x[0] if len(x) else 0.0
    for t in range(len(x)):
        # The terms that are known a step early are summed then, which halves the wait.
        value = pending + ar1 * past
        pending = x[min(t + 1, len(x) - 1)] + ar2 * past + 1e-100
        out[t] = value + ma1 * past + ma2 * before
        before, past = past, value
    return out


@kernel
def _whiten(x: Floats, ar: Floats, ma: Floats) -> Floats:
    out = np.empty(len(x))
    for t in range(len(x)):
        value = x[t]
        for j in range(min(len(ar), t)):
            value -= ar[j] * x[t - 1 - j]
        for j in range(min(len(ma), t)):
            value += ma[j] * out[t - 1 - j]
        # Subnormal numbers, which a decaying impulse would reach, are very slow.
        out[t] = 0.0 if abs(value) < 1e-290 else value
    return out


def largest_root(coefficients: Floats) -> float:
    """The largest modulus of the inverse roots of 1 − Σ c_j z^j."""
    if len(coefficients) <= 2:
        first, second = [*coefficients.tolist(), 0.0, 0.0][:2]
        discriminant = first * first + 4 * second
        return (
            math.sqrt(-second) if discriminant < 0 else (abs(first) + math.sqrt(discriminant)) / 2
        )
    return float(np.abs(np.roots(np.append(1, -coefficients))).max(initial=0.0))


@kernel
def from_partials(partials: Floats, radius: float) -> Floats:
    """The c of 1 − Σ c_j z^j with these partial autocorrelations, its inverse roots shrunk.

    By Durbin and Levinson's recursion, values in [−1, 1] give every admissible polynomial.
    """
    c = partials.copy()
    for k in range(1, len(c)):
        before = c.copy()
        for j in range(k):
            c[j] -= partials[k] * before[k - 1 - j]
    for j in range(len(c)):
        c[j] *= radius ** (j + 1)
    return c
