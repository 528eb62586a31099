"""Martins and Rodrigues' t ratios over growing samples, as published and in a robust form.

Except for `whiten`, the functions take one series in each row, so that simulations run in batches.
"""

import math

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.filters import ar_filter, convolve, difference, step_response, weights
from ..series.sample import require_variation

DIRECTIONS = ("either", "increase", "decrease")
STEP = 0.2
FRACTIONS = STEP * np.arange(-2, 3)
MEMORY_GRID = STEP * np.arange(-2, 13)
MOST_AR_TERMS = 13
# In local mean absolute deviations; the first is about three standard deviations.
CLIP, LOWEST_SCALE = 3.75, 0.1


def deterministic_terms(d: float, nobs: int) -> Floats:
    """Δ^d of a level and of a line, one in each row."""
    level = step_response(d, nobs)
    return np.array([level, np.cumsum(level)])


def project_out(y: Floats, terms: Floats) -> Floats:
    """Residuals of each series on its rows of `terms`."""
    gram = np.einsum("...it,...jt", terms, terms)
    slopes = np.linalg.solve(gram, terms @ y[..., None])
    return np.asarray(y - (slopes.swapaxes(-1, -2) @ terms)[..., 0, :])


def whiten(x: Floats) -> tuple[Floats, float, int]:
    """Standardised shocks of an ARFI(p, d) around a line, with d and BIC's p.

    A rough d will do: the t ratios remove whatever memory is common to the whole sample.
    """
    nobs = len(x)
    # Whole differences of five filtered series cover the grid.
    filters = np.array([weights(d, nobs) for d in FRACTIONS])
    levels = np.cumsum(filters, axis=1)
    blocks = [np.stack([convolve(x, filters), levels, np.cumsum(levels, axis=1)], axis=1)]
    for _ in range(2):
        blocks.append(np.diff(blocks[-1], prepend=0))
    residuals = np.concatenate([project_out(block[:, 0], block[:, 1:]) for block in blocks])
    require_variation(residuals[2], "around its fitted trend")
    criteria = _criteria(_autocovariances(residuals), nobs)
    best, order = np.unravel_index(np.argmin(criteria), criteria.shape)
    d = float(MEMORY_GRID[best])
    if 0 < best < len(MEMORY_GRID) - 1:
        below, at, above = criteria[best - 1 : best + 2, order]
        d += float(STEP * (below - above) / (below + above - 2 * at) / 2)

    terms = deterministic_terms(d, nobs)
    residuals = project_out(difference(x, d), terms)
    require_variation(residuals, "once it is differenced")
    ar = _autoregression(residuals, int(order))
    shocks = standardise(ar_filter(residuals, ar), np.array([ar_filter(row, ar) for row in terms]))
    # Outliers and turbulent years dominate the first fit, and can leave the rest correlated.
    return ar_filter(shocks, _autoregression(shocks)), d, int(order)


def standardise(shocks: Floats, terms: Floats) -> Floats:
    """Divide by a local scale, refit the trend with those weights, and clip outliers."""
    nobs = shocks.shape[-1]
    size, reach = np.abs(shocks), math.isqrt(nobs)
    ends = np.minimum(np.arange(nobs) + reach + 1, nobs), np.maximum(np.arange(nobs) - reach, 0)
    sums = np.concatenate([0 * size[..., :1], np.cumsum(size, axis=-1)], axis=-1)
    local = (sums[..., ends[0]] - sums[..., ends[1]]) / (ends[0] - ends[1])
    scale = np.maximum(local, LOWEST_SCALE * size.mean(axis=-1, keepdims=True))
    return np.clip(project_out(shocks / scale, terms / scale[..., None, :]), -CLIP, CLIP)


def t_ratios(y: Floats, window: tuple[int, int], robust: bool) -> Floats:
    """f(k) and r(k), stacked, from the first and the last k values for k in the window.

    The robust form takes out the whole sample's slope and has White's standard errors.
    """
    y, nobs = np.stack([y, y[..., ::-1]]), y.shape[-1]
    z = convolve(y, np.concatenate([[0.0], 1 / np.arange(1, nobs)]))[..., 1:]
    y = y[..., 1:]

    def sums(values: Floats) -> Floats:
        return np.cumsum(values, axis=-1)[..., window[0] - 2 : window[1] - 1]

    if robust:
        slope = (y * z).sum(axis=-1, keepdims=True) / (z * z).sum(axis=-1, keepdims=True)
        scores = (y - slope * z) * z
        return np.asarray(sums(scores) / np.sqrt(sums(scores * scores)))
    cross, spare = sums(y * z), np.arange(window[0], window[1] + 1) - 2
    return np.asarray(cross / np.sqrt((sums(y * y) * sums(z * z) - cross * cross) / spare))


def summarise(ratios: Floats) -> dict[str, Floats]:
    """The one-sided statistics reject when low, and the two-sided one when high."""
    increase, decrease = ratios.min(axis=-1)
    return {"either": (ratios**2).max(axis=(0, -1)), "increase": increase, "decrease": decrease}


def _autocovariances(x: Floats) -> Floats:
    """As Toeplitz matrices."""
    nobs = x.shape[-1]
    lags = np.arange(min(MOST_AR_TERMS, nobs // 10) + 1)
    sums = np.stack(
        [(x[..., None, j:] @ x[..., : nobs - j, None])[..., 0, 0] for j in lags], axis=-1
    )
    # Keeps the matrices positive definite where a filter leaves nothing but rounding error.
    sums[..., 0] += 1e-10 * sums[..., 0] + 1e-30
    return np.asarray(sums[..., np.abs(lags[:, None] - lags)])


def _criteria(covariances: Floats, nobs: int) -> Floats:
    """BIC of every order: the Cholesky diagonal holds the deviations of the prediction errors."""
    deviations = np.diagonal(np.linalg.cholesky(covariances), axis1=-2, axis2=-1)
    penalties = np.arange(deviations.shape[-1]) * math.log(nobs) / nobs
    return np.asarray(2 * np.log(deviations) + penalties)


def _autoregression(x: Floats, order: int | None = None) -> Floats:
    """Yule-Walker coefficients, of BIC's order unless one is given."""
    covariances = _autocovariances(x)
    if order is None:
        order = int(np.argmin(_criteria(covariances, len(x))))
    return np.linalg.solve(covariances[:order, :order], covariances[0, 1 : order + 1])
