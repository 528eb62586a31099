"""H0: a unit root. ADF around a constant and around a line, of which either may reject.

That is the union of rejections of Harvey, Leybourne and Taylor (2009). The wild bootstrap of
Cavaliere and Taylor (2008) gives the union its p-value.
"""

from dataclasses import replace

import numpy as np

from ..nulls.distribution import resampled
from ..numerics.arrays import Floats, kernel, lagged, residuals_of
from ..numerics.spectrum import first_autocorrelation
from ..result import Result
from ..series.sample import Sample
from ..settings import Settings
from ..unit_roots.classical import adf_lags, adf_statistic
from ..unit_roots.classical_nulls import CRITICAL_VALUES
from ..unit_roots.unit_root import most_adf_lags
from .common import bootstrap_settings, wild_draws

TRENDS = ("c", "ct")
# Each t ratio is measured against its own 5% critical value.
SCALES = np.array([-CRITICAL_VALUES[trend][0.05][0] for trend in TRENDS])
PLAIN_DRAWS = 999
# The differences of white noise have θ = −1. With that in the null, the test could not reject.
STRONGEST_MA = 0.3


def unit_root(sample: Sample, settings: Settings) -> Result:
    x = sample.values
    lags = _lags(x)
    ratios = np.array([adf_statistic(x, trend, lags) for trend in TRENDS])
    chosen = int(np.argmin(ratios / SCALES))
    shocks = _shocks(np.diff(x), lags)
    if settings.bootstrap:
        batches = wild_draws(shocks, settings)
    else:
        batches = wild_draws(np.ones(len(shocks)), replace(settings, bootstrap=PLAIN_DRAWS))
    leftover = _leftover_ma(np.diff(x), lags)
    both = np.concatenate([_dickey_fuller(batch, leftover, lags + 1) for batch in batches])
    draws = SCALES[chosen] * (both / SCALES).min(axis=1)
    return Result(
        name="adf",
        **resampled(float(ratios[chosen]), draws, lower_tail=True),
        null="a unit root",
        alternative="stationary around a constant or a line",
        nobs=len(x),
        settings={"trend": TRENDS[chosen], "lags": lags, **bootstrap_settings(settings)},
        details={"t_constant": float(ratios[0]), "t_line": float(ratios[1])},
    )


def _lags(x: Floats) -> int:
    """AIC's choice, and one more if it is not zero: an MA term leaves small ones beyond it."""
    most = most_adf_lags(len(x))
    best = adf_lags(x, "ct", most)
    return min(best + (best > 0), most)


def _shocks(steps: Floats, lags: int) -> Floats:
    """The residuals under the null."""
    past = np.column_stack([np.ones(len(steps)), lagged(steps, range(1, lags + 1))])
    return residuals_of(steps[lags:], past[lags:])


def _leftover_ma(steps: Floats, lags: int) -> float:
    """Of a negative MA term θ, the lags leave one of −|θ|^(lags + 1), a lag further back.

    The estimate loses a standard error, so that chance alone costs no power.
    """
    ma = -first_autocorrelation(steps - steps.mean()) - 1 / np.sqrt(len(steps))
    return float(min(max(ma, 0), STRONGEST_MA) ** (lags + 1))


@kernel
def _dickey_fuller(shocks: Floats, ma: float, lag: int) -> Floats:
    """For the walk of each row, the t ratio with a constant and that with a line.

    Each step is a shock less `ma` times the one `lag` periods before.
    """
    count, n = shocks.shape
    ratios, times = np.empty((count, 2)), n * (n * n - 1.0) / 12
    for row in range(count):
        walk = total = spread = cross = squares = timed_walk = timed_step = 0.0
        for t in range(n):
            step = shocks[row, t] - (ma * shocks[row, t - lag] if t >= lag else 0.0)
            time = t - (n - 1) / 2
            total, spread = total + walk, spread + walk * walk
            cross, squares = cross + walk * step, squares + step * step
            timed_walk, timed_step = timed_walk + time * walk, timed_step + time * step
            walk += step
        spread, cross = spread - total * total / n, cross - total * walk / n
        squares -= walk * walk / n
        ratios[row, 0] = cross / np.sqrt((squares * spread - cross**2) / (n - 2))
        spread, cross = spread - timed_walk**2 / times, cross - timed_walk * timed_step / times
        squares -= timed_step**2 / times
        ratios[row, 1] = cross / np.sqrt((squares * spread - cross**2) / (n - 3))
    return ratios
