"""H0: a unit root. ADF, with the wild bootstrap of Cavaliere and Taylor (2008)."""

import numpy as np

from ..nulls.distribution import resampled
from ..numerics.arrays import Floats, kernel, lagged
from ..result import Result
from ..series.sample import Sample, require_variation
from ..settings import Settings
from ..unit_roots.unit_root import most_adf_lags, unit_root_test
from .common import bootstrap_settings, wild_draws


def unit_root(sample: Sample, settings: Settings) -> Result:
    x = sample.values
    lags = _lags(x, most_adf_lags(len(x)))
    if not settings.bootstrap:
        return unit_root_test(sample, lags=lags)
    design = _design(x, lags)
    triangle = _triangle(design)
    target, others = design[:, -1], design[:, :-2]
    rounding = len(design) * np.finfo(float).eps
    shocks = target - others @ np.linalg.lstsq(triangle[:-2, :-2], triangle[:-2, -1], rounding)[0]
    require_variation(shocks, "once its AR part is removed")
    sd = abs(triangle[-1, -1]) / np.sqrt(len(design) - lags - 2)
    t = float(triangle[-2, -1] * np.sign(triangle[-2, -2]) / sd)
    draws = np.concatenate([_dickey_fuller(batch) for batch in wild_draws(shocks, settings)])
    return Result(
        name="adf",
        **resampled(t, draws, lower_tail=True),
        null="a unit root",
        alternative="stationary around a constant level",
        nobs=len(x),
        settings={"trend": "c", "lags": lags, **bootstrap_settings(settings)},
    )


def _design(x: Floats, lags: int) -> Floats:
    """The columns: 1, the lagged differences, x₋₁ and the difference."""
    steps = np.diff(x)
    columns = [np.ones(len(steps)), lagged(steps, range(1, lags + 1)), x[:-1], steps]
    return np.column_stack(columns)[lags:]


def _triangle(design: Floats) -> Floats:
    return np.asarray(np.linalg.qr(design, mode="r"))


def _lags(x: Floats, most: int) -> int:
    """AIC's choice, and one more if it is not zero: an MA term leaves small ones beyond it."""
    design = _design(x, most)[:, [0, most + 1, *range(1, most + 1), most + 2]]
    rss = np.cumsum(_triangle(design)[::-1, -1] ** 2)[::-1][2:]
    best = int(np.argmin(len(design) * np.log(rss + 1e-300) + 2 * np.arange(most + 1)))
    return min(best + (best > 0), most)


@kernel
def _dickey_fuller(steps: Floats) -> Floats:
    """The t ratio, with an intercept, for the walk of each row."""
    count, n = steps.shape
    ratios = np.empty(count)
    for row in range(count):
        walk = total = spread = cross = squares = 0.0
        for t in range(n):
            step = steps[row, t]
            total, spread = total + walk, spread + walk * walk
            cross, squares = cross + walk * step, squares + step * step
            walk += step
        spread, cross = spread - total * total / n, cross - total * walk / n
        ratios[row] = cross / np.sqrt(((squares - walk * walk / n) * spread - cross**2) / (n - 2))
    return ratios
