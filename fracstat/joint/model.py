"""Model (1): ARFI regimes whose filters run over the whole past. Residuals, scores and fits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..numerics.arma import whiten
from ..numerics.arrays import Floats, Ints
from ..numerics.difference_table import REACH, difference_table
from ..numerics.filters import ar_filter, difference
from .arfi import STATIONARY, ArfiFit, least_squares_arfi
from .regime_kernels import descend, regime_columns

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
        return cls(tuple(positions), np.array([[fit.d, *fit.ar, fit.mean]] * (len(positions) + 1)))

    @property
    def order(self) -> int:
        return int(self.table.shape[1]) - 2

    def spans(self, nobs: int) -> list[slice]:
        return [slice(*ends) for ends in pairwise((0, *self.positions, nobs))]

    def levels(self, nobs: int) -> Floats:
        return np.repeat(self.table[:, -1], np.diff((0, *self.positions, nobs)))

    def edges(self, nobs: int) -> Ints:
        return np.array([0, *self.positions, nobs])

    def residuals(self, x: Floats) -> Floats:
        """α_t(L) Δ^(d_t) (x − μ_t)."""
        if np.abs(self.table[:, 0]).max() > REACH:
            w, pairs = x - self.levels(len(x)), zip(self.table, self.spans(len(x)), strict=True)
            return np.concatenate([ar_filter(difference(w, r[0]), r[1:-1])[s] for r, s in pairs])
        return np.concatenate([columns[0] for columns in self._columns(x)])

    def _columns(self, x: Floats) -> list[Floats]:
        assert np.abs(self.table[:, 0]).max() <= REACH + 1e-9, "the table covers stationary d only"
        return _columns(np.asarray(x, float).tobytes(), self.positions, self.table.tobytes())

    def generate(self, shocks: Floats) -> Floats:
        """The series whose residuals are these shocks."""
        w = np.zeros(len(shocks))
        for row, span in zip(self.table, self.spans(len(w)), strict=True):
            from_past = ar_filter(difference(w, row[0]), row[1:-1])[span]
            u = whiten(shocks[span] - from_past, np.empty(0), row[1:-1])
            w[span] = difference(u, -row[0])
        return w + self.levels(len(w))

    def scores(self, x: Floats) -> Floats:
        """−∂ε_t/∂(regime, parameter): Z of regression (8), regime by regime."""
        scores, order = np.zeros((*self.table.shape, len(x))), self.order
        for i, (columns, span) in enumerate(zip(self._columns(x), self.spans(len(x)), strict=True)):
            scores[i, :-1, span] = columns[1 : order + 2]
            scores[: i + 1, -1, span] = columns[order + 2 :]
        return scores.transpose(2, 0, 1)

    def labels(self, changes: Changes) -> Ints:
        """Which free parameter stands in each cell of the table."""
        width = self.order + 2
        labels, fresh = [np.arange(width)], width
        for parameters in changes:
            row, moved = labels[-1].copy(), columns_of(parameters, self.order)
            row[moved] = fresh + np.arange(len(moved))
            labels, fresh = [*labels, row], fresh + len(moved)
        return np.array(labels)

    def ties(self, changes: Changes) -> Floats:
        """The 0-1 matrix that spreads the free parameters over the flattened table."""
        labels = self.labels(changes).ravel()
        return np.asarray(np.eye(labels.max() + 1)[labels])


def fit_regimes(x: Floats, start: Model, changes: Changes) -> Model:
    """Least squares when only `changes` break, started from `start` and from separate fits."""
    if not any(changes):
        return start
    labels, differences, edges = start.labels(changes), difference_table(x), start.edges(len(x))
    counts = np.bincount(labels.ravel())
    bound = np.full(len(counts), np.inf)
    bound[labels[:, 0]] = STATIONARY[1]
    separate = [_separate_fit(x[span].tobytes(), start.order) for span in start.spans(len(x))]
    tables = start.table, np.vstack([Model.constant(fit).table for fit in separate])
    starts = (np.bincount(labels.ravel(), table.ravel()) / counts for table in tables)
    solutions: list[tuple[float, Floats]] = []
    for free in starts:
        known = solutions[0][1] if solutions else None
        solutions.append(
            descend(differences, edges, labels, free.clip(-bound, bound), bound, known)
        )
    return replace(start, table=min(solutions, key=lambda solution: solution[0])[1][labels])


@lru_cache(maxsize=4)
def _columns(content: bytes, positions: tuple[int, ...], parameters: bytes) -> list[Floats]:
    """A test asks for the residuals and the scores of one model several times."""
    x, table = np.frombuffer(content), np.frombuffer(parameters).reshape(len(positions) + 1, -1)
    differences, edges = difference_table(x), np.array([0, *positions, len(x)])
    return [regime_columns(differences, edges, table.copy(), i) for i in range(len(table))]


@lru_cache(maxsize=8)
def _separate_fit(content: bytes, order: int) -> ArfiFit:
    """The robustified tests at one date all start from the same regimes."""
    return least_squares_arfi(np.frombuffer(content), order)
