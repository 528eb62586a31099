"""Model (1): ARFI regimes whose filters run over the whole past. Residuals, scores and fits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import optimize, signal

from ..arrays import Floats, lagged
from ..estimators.arfi import STATIONARY, ArfiFit, least_squares_arfi
from ..filters import ar_filter, difference, harmonic_lags, step_response

PARAMETERS = ("memory", "ar", "level")
# For each break, the parameters that change at it.
Changes = Sequence[Collection[str]]


def columns_of(parameters: Collection[str], order: int) -> list[int]:
    """Where these parameters stand among d, the AR terms and the level."""
    kinds = ["memory", *["ar"] * order, "level"]
    return [i for i, kind in enumerate(kinds) if kind in parameters]


@dataclass(frozen=True, eq=False)
class Model:
    """`table` has a row for each regime: d, the AR terms, the level."""

    positions: tuple[int, ...]
    table: Floats

    @classmethod
    def constant(cls, fit: ArfiFit, positions: Sequence[int] = ()) -> "Model":
        return cls(tuple(positions), np.tile([fit.d, *fit.ar, fit.mean], (len(positions) + 1, 1)))

    @property
    def order(self) -> int:
        return int(self.table.shape[1]) - 2

    def spans(self, nobs: int) -> list[slice]:
        return [slice(*ends) for ends in pairwise((0, *self.positions, nobs))]

    def levels(self, nobs: int) -> Floats:
        return np.repeat(self.table[:, -1], np.diff((0, *self.positions, nobs)))

    def filter(self, w: Floats) -> Floats:
        """α_t(L) Δ^(d_t) w."""
        pairs = zip(self.table, self.spans(len(w)), strict=True)
        return np.concatenate([ar_filter(difference(w, r[0]), r[1:-1])[span] for r, span in pairs])

    def residuals(self, x: Floats) -> Floats:
        return self.filter(x - self.levels(len(x)))

    def generate(self, shocks: Floats) -> Floats:
        """The series whose residuals are these shocks."""
        w = np.zeros(len(shocks))
        for row, span in zip(self.table, self.spans(len(w)), strict=True):
            from_past = ar_filter(difference(w, row[0]), row[1:-1])[span]
            u = signal.lfilter([1.0], np.append(1, -row[1:-1]), shocks[span] - from_past)
            w[span] = difference(u, -row[0])
        return w + self.levels(len(w))

    def scores(self, x: Floats) -> Floats:
        """−∂ε_t/∂(regime, parameter): Z of regression (8), regime by regime."""
        nobs, w = len(x), x - self.levels(len(x))
        scores, edges = np.zeros((nobs, *self.table.shape)), np.array([0, *self.positions, nobs])
        for i, (row, span) in enumerate(zip(self.table, self.spans(nobs), strict=True)):
            u = difference(w[: span.stop], row[0])
            scores[span, i, 0] = harmonic_lags(ar_filter(u, row[1:-1]))[span]
            scores[span, i, 1:-1] = lagged(u, range(1, self.order + 1))[span]
            # One filter serves the steps of this regime and of every earlier one.
            steps = np.append(0.0, ar_filter(step_response(row[0], nobs), row[1:-1]))
            ages = np.arange(span.start, span.stop)[:, None] + 1 - edges
            scores[span, :, -1] = -np.diff(steps[np.maximum(ages, 0)], axis=1)
        return scores

    def ties(self, changes: Changes) -> Floats:
        """The 0-1 matrix that spreads the free parameters over the flattened table."""
        width = self.order + 2
        labels, fresh = [np.arange(width)], width
        for parameters in changes:
            row, moved = labels[-1].copy(), columns_of(parameters, self.order)
            row[moved] = fresh + np.arange(len(moved))
            labels, fresh = [*labels, row], fresh + len(moved)
        return np.eye(fresh)[np.concatenate(labels)]


def fit_regimes(x: Floats, start: Model, changes: Changes) -> Model:
    """Least squares when only `changes` break, started from `start` and from separate fits."""
    if not any(changes):
        return start
    ties = start.ties(changes)
    is_memory = ties[:: start.order + 2].any(axis=0)
    bound = np.where(is_memory, STATIONARY[1], np.inf)

    def model(free: Floats) -> Model:
        return replace(start, table=(ties @ free).reshape(start.table.shape))

    separate = [least_squares_arfi(x[span], start.order) for span in start.spans(len(x))]
    solutions = [
        optimize.least_squares(
            lambda free: model(free).residuals(x),
            np.clip(table.ravel() @ ties / ties.sum(axis=0), -bound, bound),
            jac=lambda free: -model(free).scores(x).reshape(len(x), -1) @ ties,
            bounds=(-bound, bound),
            x_scale="jac",
            ftol=1e-11,
        )
        for table in (start.table, np.vstack([Model.constant(fit).table for fit in separate]))
    ]
    return model(min(solutions, key=lambda solution: solution.cost).x)
