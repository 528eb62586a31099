"""Zivot and Andrews' (1992) search for the break that is least favourable to a unit root.

arch refits the regression at every position, in O(T²), and does not report the date. Here the
regressors that never change are projected out once. What is left of a step or a ramp, and its
product with any column, then follows from running sums.
"""

import numpy as np

from ..checks import InputError
from ..numerics.arrays import Floats, lagged, tail_sums

TRIM = 0.15
# A share of a sum of squares below this is rounding error.
NEGLIGIBLE = 1e-10


def most_break_lags(nobs: int, trend: str) -> int:
    """The lags must leave the first regime one observation for each term that breaks."""
    return int(TRIM * nobs) - len(trend)


def least_t_ratio(x: Floats, lags: int, trend: str) -> tuple[float, int]:
    """The statistic and its position. "c" breaks the level of a line, "ct" its slope too."""
    n, steps = len(x), np.diff(x)
    if lags > (most := most_break_lags(n, trend)):
        raise InputError(f"Zivot-Andrews has room for {most} lags here, not {lags}; use fewer.")
    rows = n - 1 - lags
    fixed = [np.ones(rows), np.arange(rows), lagged(steps, range(1, lags + 1))[lags:]]
    columns = np.column_stack([*fixed, x[lags:-1], steps[lags:]])
    q, r = np.linalg.qr(columns)
    if not np.all(np.abs(np.diag(r)) > NEGLIGIBLE * np.linalg.norm(columns, axis=0)):
        raise _exact_fit()
    # The lagged level and the difference, free of the fixed regressors. Units change no t ratio.
    pair = r[-2:, -2:] / np.linalg.norm(r[-2:, -2:], axis=0)
    positions = np.arange(int(TRIM * n) + 1, n - int(TRIM * n) + 1)
    starts, after = positions - lags - 1, (n - positions).astype(float)
    step = tail_sums(np.column_stack([q[:, :-2], q[:, -2:] @ pair]))
    terms, products = step[starts, None], after[:, None, None]
    if trend == "ct":
        terms = np.stack([step[starts], tail_sums(step)[starts]], axis=1)
        cross = after * (after + 1) / 2
        products = np.array([[after, cross], [cross, cross * (2 * after + 1) / 3]]).T
    # The moments of the break terms, the level and the difference, at each position.
    count, on_fixed, on_pair = len(trend), terms[..., :-2], terms[..., -2:]
    moments = np.empty((len(positions), count + 2, count + 2))
    moments[:, :count, :count] = products - on_fixed @ on_fixed.transpose(0, 2, 1)
    moments[:, :count, count:], moments[:, count:, :count] = on_pair, on_pair.transpose(0, 2, 1)
    moments[:, count:, count:] = pair.T @ pair
    for i in range(count):
        pivot = moments[:, i, i]
        if not np.all(pivot > 1e-4 * NEGLIGIBLE * products[:, i, i]):
            raise _exact_fit()
        moments = moments - moments[:, :, i, None] * moments[:, None, i] / pivot[:, None, None]
    level, cross, total = moments[:, -2, -2], moments[:, -2, -1], moments[:, -1, -1]
    # The level's sum of squares times the residuals'.
    spread = level * total - cross**2
    if not np.all(spread > NEGLIGIBLE * np.maximum(level, total).clip(NEGLIGIBLE)):
        raise _exact_fit()
    ratios = cross * np.sqrt((rows - lags - 3 - count) / spread)
    return float(ratios.min()), int(positions[np.argmin(ratios)])


def _exact_fit() -> InputError:
    return InputError(
        "Zivot-Andrews cannot use this series: a broken line and the lags fit it exactly. "
        "Cut constant stretches from the sample, or use fewer lags."
    )
