"""The two-step feasible exact local Whittle estimator (Shimotsu 2006, section 4; 2010)."""

import math

import numpy as np

from ..breaks.search import break_grid, choose_level_breaks, without_levels
from ..breaks.trend import detrend, find_drift_breaks, find_kinks, without_kinks
from ..checks import check_count, check_trend
from ..numerics.arrays import Floats
from ..numerics.minimise import nearest_minimum
from ..numerics.spectrum import choose_bandwidth, ordinates_of
from ..series.sample import KnownBreaks, Sample, SeriesLike, as_sample, require_variation
from .differenced_spectrum import DifferencedSpectrum
from .estimate import MemoryEstimate, boundary_notes, standard_error
from .tapers import taper_transform
from .whittle import BOUNDS, tapered_minimum


def exact_local_whittle(
    y: SeriesLike,
    *,
    bandwidth: int | None = None,
    trend: str = "c",
    breaks: int = 0,
    at: KnownBreaks = None,
    trim: float = 0.15,
    spacing: float = 0.10,
) -> MemoryEstimate:
    """Estimate d, from −0.5 to 2, with an unknown mean or linear trend.

    The estimate is the minimum of R_F downhill from a tapered first estimate; R_F can have a
    second one where w(d) moves. It is found to convergence, since the paper's single Newton step
    (5) can be 0.01 off.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    bandwidth
        The number of low frequencies used; by default ⌊T^0.65⌋.
    trend
        "c" allows for a constant, and "ct" for a linear trend as well.
    breaks
        The number of breaks to estimate and remove. With "c" the level breaks; with "ct" the slope
        of a continuous trend does, as in footnote 6 of Iacone, Leybourne and Taylor (2019).
    at
        Known breaks, as positions or dates. They take the place of `breaks`.
    trim
        The share of the sample at each end in which no break is sought.
    spacing
        The least distance between two breaks, as a share of the sample.

    Returns
    -------
    MemoryEstimate
        `d`, its standard error `se`, and any breaks. `se` ignores that the breaks are fitted.

    References
    ----------
    Shimotsu (2006). Simple (but effective) tests of long memory versus structural breaks. Section
    4.

    Shimotsu (2010). Exact local Whittle estimation of fractional integration with unknown mean and
    time trend.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(300).cumsum()
    >>> estimate = fs.exact_local_whittle(y)
    >>> round(estimate.d, 2), round(estimate.se, 2)
    (1.0, 0.09)
    """
    sample = as_sample(y)
    check_trend(trend)
    m = choose_bandwidth(bandwidth, len(sample))
    count = check_count("breaks", breaks)
    positions: tuple[int, ...] = ()
    if at is not None or (count and trend == "c"):
        positions = choose_level_breaks(sample, count, at, count, trim, spacing)
    elif count:
        positions = _slope_breaks(sample, m, count, trim, spacing)
    d = _estimate(sample, m, trend, positions)
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 2:
        notes += ("The standard error holds only for −0.5 < d < 2.",)
    if positions and at is None and trend == "c" and d > 0.5:
        notes += ("With d above 0.5 level breaks cannot be dated, and fitting them lowers d.",)
    return MemoryEstimate(
        d,
        standard_error(m),
        m,
        "exact_local_whittle",
        n_breaks=len(positions),
        notes=notes,
        break_positions=positions,
        break_dates=sample.dates_at(positions) if positions else (),
    )


def _estimate(sample: Sample, m: int, trend: str, positions: tuple[int, ...]) -> float:
    def prepare() -> ExactWhittle:
        if not positions:
            return ExactWhittle(detrend(sample.values, trend))
        without_breaks = without_levels if trend == "c" else without_kinks
        return ExactWhittle(without_breaks(sample.values, positions))

    key = ("elw", trend, positions)
    return sample.once((*key, m), lambda: sample.once(key, prepare).minimum(m))


def _slope_breaks(
    sample: Sample, m: int, count: int, trim: float, spacing: float
) -> tuple[int, ...]:
    """Dated in the levels (Model A), or in the differences (Model B) if that leaves d > 0.5."""
    first, last, gap = break_grid(sample, trim, spacing, count)
    in_levels = tuple(find_kinks(sample.values, count, first, last, gap))
    if _estimate(sample, m, "ct", in_levels) <= 0.5:
        return in_levels
    return find_drift_breaks(sample.values, count, first, last, gap)


class ExactWhittle:
    """The transforms of one series, which its estimates at every bandwidth share."""

    def __init__(self, x: Floats) -> None:
        require_variation(x, "around its mean or trend")
        self._x, self._spectrum = x, DifferencedSpectrum(x)
        self._transform, self._of_changes = np.fft.rfft(x), np.fft.fft(np.diff(x))

    def minimum(self, m: int) -> float:
        # Refuses an exactly periodic series, whose filtered ordinates are edge effects only.
        ordinates_of(self._transform, self._x, m)
        mean_log = math.log(2 * math.pi / len(self._x)) + math.lgamma(m + 1) / m

        def objective(d: float) -> float:
            return math.log(self._spectrum.power(d, m)) - 2 * d * mean_log

        start = tapered_minimum(taper_transform(self._of_changes, m), BOUNDS)
        return nearest_minimum(objective, start, BOUNDS)
