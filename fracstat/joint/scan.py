"""LM or LMW at every date of a window, in O(T log T)."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats
from ..series.sample import require_variation
from .arfi import ArfiFit
from .every_date import fit_dates
from .model import Model, columns_of
from .scan_series import ScanSeries, chebyshev_nodes, node_weights


@dataclass(frozen=True, eq=False)
class Scan:
    """The statistic at each date, and the model that its regressors use at the best one."""

    sequence: Floats
    best: Model


def null_regression(x: Floats, null: ArfiFit) -> tuple[Floats, Floats, Floats]:
    """The null's scores Z(0), an orthonormal basis of them, and the residuals cleared of them.

    Clearing matters only when d is at its bound, where the score is not zero.
    """
    model = Model.constant(null)
    scores, e = model.scores(x)[:, 0], model.residuals(x)
    require_variation(e[len(null.ar) + 1 :], "once its AR part is removed")
    basis = np.linalg.qr(scores)[0]
    return scores, basis, e - basis @ (basis.T @ e)


def scan(
    x: Floats, null: ArfiFit, statistic: str, parameters: Collection[str], window: tuple[int, int]
) -> Scan:
    """For LMW, parameters that are not tested keep the null's estimates in both regimes."""
    nobs, polynomial, refit = len(x), np.append(1.0, np.negative(null.ar)), statistic == "lmw"
    scores, basis, e = null_regression(x, null)
    nodes = chebyshev_nodes(nobs) if refit and "memory" in parameters else np.array([null.d])
    series = ScanSeries(x, null, nodes, window)
    css, second_d, jump = np.tile([[0.0], [null.d], [0.0]], series.dates)
    if refit:
        css, second_d, jump = fit_dates(series, parameters)
    weights = node_weights(nodes, second_d)
    gram = series.gram(weights, Model.constant(null).residuals(x), scores[:, 0], basis)
    explained = _explained(gram, polynomial, columns_of(parameters, len(null.ar)), jump)
    # A perfect fit in both regimes gives NaN, which the Result refuses.
    rss = np.where(css > 1e-12 * (e @ e), css, np.nan) if refit else e @ e
    sequence = nobs * explained / rss
    i = int(np.argmax(sequence))
    best = Model.constant(null, [window[0] + i])
    best.table[1, 0], best.table[1, -1] = second_d[i], null.mean + jump[i]
    return Scan(sequence, best)


def _explained(gram: Floats, polynomial: Floats, tested: list[int], jump: Floats) -> Floats:
    """The fall in the residual sum of squares from adding X(λ) to the null's scores.

    `tested` numbers the regressors: 0 memory, 1 … p the AR terms, p + 1 the level.
    """
    q = len(polynomial)

    def regressors(rows: Floats) -> Floats:
        level = np.einsum("j,jak->ak", polynomial, rows[q:])
        return np.concatenate([rows[:1], rows[1:q] - jump * rows[q + 1 :], level[None]])[tested]

    own, with_residuals, with_scores = np.split(regressors(gram), [2 * q, 2 * q + 1], axis=1)
    normal = np.zeros((len(tested) + 1, len(tested) + 1, len(jump)))
    normal[1:, :1], normal[1:, 1:] = with_residuals, regressors(own.swapaxes(0, 1))
    normal[1:, 1:] -= np.einsum("iak,jak->ijk", with_scores, with_scores)
    least = 1e-11 * normal.diagonal().T
    for i in range(len(tested), 0, -1):
        # A collinear regressor adds nothing.
        pivot = np.where(normal[i, i] > least[i], normal[i, i], np.inf)
        normal[:i, :i] -= normal[i, :i, None] * (normal[i, :i] / pivot)
    return np.asarray(-normal[0, 0])
