"""The two-step feasible exact local Whittle estimator (Shimotsu 2006, section 4; 2010)."""

import math

import numpy as np
from scipy import fft

from ..arrays import Floats
from ..breaks.trend import detrend
from ..checks import check_trend
from ..filters import difference_about_level
from ..sample import SeriesLike, as_sample, require_variation
from ..spectrum import centred_logs, choose_bandwidth, frequencies, periodogram
from .estimate import MemoryEstimate, boundary_notes, standard_error
from .minimise import nearest_minimum
from .whittle import BOUNDS, whittle_minimum


def exact_local_whittle(
    y: SeriesLike, *, bandwidth: int | None = None, trend: str = "c"
) -> MemoryEstimate:
    """Estimate d, from −0.5 to 2, with an unknown mean ("c") or linear trend ("ct").

    The estimate is the minimum of R_F downhill from a tapered first estimate; R_F can have a
    second one where w(d) moves. It is found to convergence, since the paper's single Newton step
    (5) can be 0.01 off.
    """
    sample = as_sample(y)
    check_trend(trend)
    m = choose_bandwidth(bandwidth, len(sample))
    d = sample.once(("elw", m, trend), lambda: exact_minimum(detrend(sample.values, trend), m))
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 2:
        notes += ("The standard error holds only for −0.5 < d < 2.",)
    return MemoryEstimate(d, standard_error(m), m, "exact_local_whittle", notes=notes)


def exact_minimum(x: Floats, m: int) -> float:
    require_variation(x, "around its mean or trend")
    # Refuses an exactly periodic series, whose filtered ordinates are edge effects only.
    periodogram(x, m)
    mean_log = float(np.log(frequencies(len(x), m)).mean())

    def objective(d: float) -> float:
        return math.log(periodogram(difference_about_level(x, d), m).sum()) - 2 * d * mean_log

    return nearest_minimum(objective, _tapered_estimate(x, m), BOUNDS)


def _tapered_estimate(x: Floats, m: int) -> float:
    """Hurvich and Chen (2000): the complex taper on the differences is w_j − w_{j+1}, rotated."""
    n = len(x) - 1
    transform = fft.fft(np.diff(x))
    ordinates = np.abs(transform[1 : m + 1] - np.exp(-1j * np.pi / n) * transform[2 : m + 2]) ** 2
    logs = centred_logs(m) + np.log1p(0.5 / np.arange(1, m + 1))
    return 1 + whittle_minimum(
        ordinates + 1e-300, logs - logs.mean(), (BOUNDS[0] - 1, BOUNDS[1] - 1)
    )
