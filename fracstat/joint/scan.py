"""LM or LMW at every date of a window, in O(T log T)."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..estimators.arfi import STATIONARY, ArfiFit
from ..filters import ar_filter, correlate, difference, step_response
from ..sample import require_variation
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
    null_residuals = ar_filter(difference(x - null.mean, null.d), ar)

    series = np.empty((4 + basis.shape[1], nobs, len(nodes)))
    shifted = np.empty_like(series)
    for n, d in enumerate(nodes):
        u, theta = difference(x - null.mean, d), d - null.d
        memory = (null_residuals - ar_filter(u, ar)) / theta if abs(theta) > 1e-7 else scores[:, 0]
        # Scaling by T^(d/2) halves the range of growth rates that the nodes must follow.
        filtered = nobs ** (d / 2) * np.array([u, step_response(d, nobs), memory])
        stack = np.vstack([filtered, e, basis.T])
        series[:, :, n], shifted[:, :, n] = stack, correlate(stack, filtered[1])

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


def _chebyshev_nodes(nobs: int) -> Floats:
    return -STATIONARY[1] * np.cos(np.linspace(0, np.pi, 8 + math.ceil(math.log(nobs))))
