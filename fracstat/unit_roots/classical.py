"""The statistics of Dickey and Fuller, of Phillips and Perron, and of KPSS."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..breaks.trend import detrend
from ..checks import InputError
from ..numerics.arrays import Floats
from ..numerics.long_run import long_run_variance
from ..series.sample import ROUNDING

# Cross-products lose too many digits of a variable when the others leave less of it than this.
LEAST_UNEXPLAINED = 1e-5


def adf_lags(x: Floats, trend: str, most: int) -> int:
    """The number of lagged differences that AIC picks, with every fit on the same rows."""
    variables = _variables(x, trend, most)
    # What is left of Δx after the level and k lags is the tail of the factor's last row.
    rss = np.cumsum(_factor("ADF", variables, x)[-1, :0:-1] ** 2)[::-1]
    return int(np.argmin(variables.shape[1] * np.log(rss) + 2 * np.arange(most + 1)))


def adf_statistic(x: Floats, trend: str, lags: int) -> float:
    """The t ratio of the lagged level."""
    variables = _variables(x, trend, lags)[[*range(1, lags + 1), 0, -1]]
    explained, left = _factor("ADF", variables, x)[-1, -2:]
    return float(explained / left * math.sqrt(variables.shape[1] - lags - 1 - len(trend)))


def pp_statistic(x: Floats, trend: str, lags: int) -> float:
    """Z_t, with Bartlett's long-run variance."""
    level, change = variables = _variables(x, trend, 0)
    (spread, _), (explained, left) = _factor("PP", variables, x)
    n = len(level)
    t = explained / left * math.sqrt(n - 1 - len(trend))
    short = left**2 / n
    long = float(long_run_variance(change - explained / spread * level, lags))
    return float((math.sqrt(short) * t - n * (long - short) / (2 * spread)) / math.sqrt(long))


def kpss_statistic(residuals: Floats, lags: int) -> float:
    sums = np.cumsum(residuals)
    return float(sums @ sums / (len(sums) ** 2 * long_run_variance(residuals, lags)))


def _variables(x: Floats, trend: str, lags: int) -> Floats:
    """Detrended rows: the lagged level, lags 1 … `lags` of Δx, and Δx."""
    nobs = len(x) - 1 - lags
    rows = np.empty((lags + 2, nobs))
    changes = sliding_window_view(np.diff(x), nobs)[::-1]
    rows[0], rows[1:-1], rows[-1] = x[lags:-1], changes[1:], changes[0]
    return detrend(rows, trend)


def _factor(name: str, variables: Floats, x: Floats) -> Floats:
    """The lower Cholesky factor of the rows' cross-products, by QR if they are near collinear."""
    gram = variables @ variables.T
    try:
        factor = np.linalg.cholesky(gram)
        accurate = all(factor.diagonal() ** 2 > LEAST_UNEXPLAINED * gram.diagonal())
    except np.linalg.LinAlgError:
        accurate = False
    if not accurate:
        factor = np.asarray(np.linalg.qr(variables.T, mode="r")).T
        factor = factor * np.sign(factor.diagonal())
    if not factor.diagonal().min() > ROUNDING * math.sqrt(x @ x):
        raise InputError(
            f"{name} cannot use this series: its regression is singular or fits exactly, as for "
            "a trend, a cycle or a series that hardly moves. Check the column and the transforms."
        )
    return factor
