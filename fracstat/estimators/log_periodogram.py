"""The log-periodogram regression (Geweke and Porter-Hudak 1983)."""

import math

import numpy as np

from ..checks import InputError
from ..numerics.spectrum import choose_bandwidth, frequencies, periodogram
from ..series.sample import SeriesLike, as_sample
from .estimate import MemoryEstimate

# Of a standardised series. The logarithm of anything smaller measures only rounding error.
LEAST_ORDINATE = 1e-26


def log_periodogram(y: SeriesLike, *, bandwidth: int | None = None) -> MemoryEstimate:
    """Estimate d as the slope of log I(λ_j) on X_j = −2 log(2 sin(λ_j/2)): the GPH estimator.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    bandwidth
        The number of low frequencies used; by default ⌊T^0.65⌋.

    Returns
    -------
    MemoryEstimate
        `d` and its standard error π/√(6 Σ(X_j − X̄)²), which holds for −0.5 < d < 0.75. Above that,
        use `exact_local_whittle`.

    References
    ----------
    Geweke and Porter-Hudak (1983). The estimation and application of long memory time series
    models.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> round(fs.log_periodogram(y).d, 2)
    0.37
    """
    sample = as_sample(y)
    m = choose_bandwidth(bandwidth, len(sample))
    ordinates = periodogram(sample.values, m)
    if ordinates.min() < LEAST_ORDINATE:
        raise InputError(
            f"The periodogram is zero at some of the lowest {m} frequencies, so it has no "
            "logarithm: the series repeats itself or is an exact pattern. Use local_whittle."
        )
    x = -2 * np.log(2 * np.sin(frequencies(len(sample), m) / 2))
    x -= x.mean()
    d = float(x @ np.log(ordinates) / (x @ x))
    notes: tuple[str, ...] = ()
    if not -0.5 < d < 0.75:
        notes = ("The log-periodogram regression is unreliable outside −0.5 < d < 0.75.",)
    return MemoryEstimate(d, math.pi / math.sqrt(6 * (x @ x)), m, "log_periodogram", notes=notes)
