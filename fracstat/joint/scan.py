"""LM or LMW at every date of a window, in O(T log T)."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.difference_table import difference_table, differenced
from ..numerics.filters import ar_filter, fast_length, step_response
from ..series.sample import require_variation
from .arfi import STATIONARY, ArfiFit
from .kernels import scan_dates
from .model import Model, columns_of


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
    nobs, ar, refit = len(x), np.array(null.ar), statistic == "lmw"
    scores, basis, e = null_regression(x, null)
    nodes = _chebyshev_nodes(nobs) if refit and "memory" in parameters else np.array([null.d])
    series, shifted = _filtered_at(nodes, x, null, np.vstack([e, basis.T]), scores[:, 0])

    q = len(ar) + 1
    explained, css, second_d, jump = scan_dates(
        series,
        shifted,
        np.array([0] * q + [1] * q + list(range(2, len(series)))),
        np.array([*range(q)] * 2 + [0] * (len(series) - 2)),
        nodes,
        math.log(nobs),
        np.append(1.0, -ar),
        np.array(columns_of(parameters, len(ar))),
        (refit, "ar" in parameters, "level" in parameters),
        window,
    )
    # A perfect fit in both regimes gives NaN, which the Result refuses.
    rss = np.where(css > 1e-12 * (e @ e), css, np.nan) if refit else e @ e
    sequence = nobs * explained / rss
    i = int(np.argmax(sequence))
    best = Model.constant(null, [window[0] + i])
    best.table[1, 0], best.table[1, -1] = second_d[i], null.mean + jump[i]
    return Scan(sequence, best)


def _filtered_at(
    nodes: Floats, x: Floats, null: ArfiFit, fixed: Floats, memory_score: Floats
) -> tuple[Floats, Floats]:
    """The kernel's series by date and node, and their correlations with the step Δ^d 1.

    They are Δ^d (x − mean), the step, the memory regressor, and the `fixed` ones.
    """
    nobs, ar, table = len(x), np.array(null.ar), difference_table(x)
    null_residuals = Model.constant(null).residuals(x)
    moving = np.empty((3, len(nodes), nobs))
    for n, d in enumerate(nodes.tolist()):
        step, theta = step_response(d, nobs), d - null.d
        u = differenced(table, d) - null.mean * step
        memory = (null_residuals - ar_filter(u, ar)) / theta if abs(theta) > 1e-7 else memory_score
        moving[:, n] = u, step, memory
    # Scaling by T^(d/2) halves the range of growth rates that the nodes must follow.
    moving *= nobs ** (nodes[:, None] / 2)
    series = np.empty((3 + len(fixed), nobs, len(nodes)))
    shifted = np.empty_like(series)
    series[:3], series[3:] = moving.transpose(0, 2, 1), fixed[:, :, None]
    size = fast_length(nobs)
    steps = np.fft.rfft(moving[1], size).conj()
    for i, rows in enumerate([*moving, *fixed]):
        shifted[i] = np.fft.irfft(np.fft.rfft(rows, size) * steps, size)[:, :nobs].T
    return series, shifted


def _chebyshev_nodes(nobs: int) -> Floats:
    return -STATIONARY[1] * np.cos(np.linspace(0, np.pi, 8 + math.ceil(math.log(nobs))))
