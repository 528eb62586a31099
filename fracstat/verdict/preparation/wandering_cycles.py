"""Cycles whose timing drifts, such as that of sunspots.

Such a cycle is a peak in the spectrum, θ(L)/φ(L): two polynomials of degree 2 with complex roots,
those of φ nearer the unit circle. That is the form of a damped swing under noise. Dividing it out
leaves d as it was.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...breaks.trend import detrend
from ...numerics.arma import whiten
from ...numerics.arrays import Floats, delayed
from ...numerics.filters import ar_filter
from ..prior import PRIOR
from .background import Background
from .decomposition import Decomposition
from .filters import Carried, Filter
from .scales import Pilot, fit_pilot, weighted_fit
from .steps import rival_to_a_cycle

FEWEST_TURNS = 4
# A peak spans this share of its frequency to each side, but at most the second number of cycles
# an observation. It holds this share of the variance of the series or of its differences.
PEAK_WIDTH, WIDEST_PEAK, STRONG_SHARE = 0.2, 0.03, 0.25
# It stands so many times above both its sides, plus the second number over √(its ordinates).
HIGH_PEAK, CHANCE_HEIGHT = 2.0, 5.0
# Each period the swing dies away by at most this share, and by this times the frequency in radians.
FASTEST_DECAY = 0.25
WIDEST_TURN = 3.0
# A d other than 0 must raise the log likelihood by this much, or it would bend the peak to suit it.
WORTH_A_MEMORY = 2.0


class Peak(NamedTuple):
    """The roots of φ and of θ: their angles in radians, and the rates at which they die away."""

    angle: float
    decay: float
    ma_angle: float
    ma_decay: float

    @property
    def ar(self) -> Floats:
        return _polynomial(self.angle, math.exp(-self.decay))

    @property
    def ma(self) -> Floats:
        return _polynomial(self.ma_angle, math.exp(-self.ma_decay))

    def starts(self, nobs: int) -> Floats:
        """What the unknown values before the sample leave in the filtered series."""
        impulse = whiten(np.eye(1, nobs)[0], np.empty(0), self.ma)
        return np.column_stack([impulse, delayed(impulse, 1)])


@dataclass(frozen=True, eq=False)
class WanderingCycle(Filter):
    """`outputs` is the series itself."""

    peak: Peak
    outputs: Floats
    inputs: Floats
    shock_factor: float

    @classmethod
    def of(cls, y: Floats, peak: Peak) -> "WanderingCycle":
        filtered, starts = whiten(y - y.mean(), peak.ar, peak.ma), peak.starts(len(y))
        # The start is that under which the first inputs are least surprising.
        rest = filtered / filtered.std()
        for _ in range(2):
            ar = fit_pilot(rest[2:]).ar
            columns = [*starts.T, np.ones(len(y)), np.linspace(-1, 1, len(y)), filtered]
            rows = np.column_stack([ar_filter(column, ar) for column in columns])
            inputs = (
                filtered - starts @ weighted_fit(rows[:, :-1], rows[:, -1], np.ones(len(y)))[:2]
            )
            rest = inputs / inputs.std()
        # Six numbers were fitted.
        return cls(peak, y, y.mean() + _gain(peak) * inputs, len(y) / (len(y) - 6))

    @property
    def period(self) -> float:
        return 2 * math.pi / self.peak.angle

    def weights(self, count: int) -> Floats:
        return whiten(np.eye(1, count)[0], self.peak.ma, self.peak.ar) / _gain(self.peak)

    def carried(self, horizon: int) -> Carried:
        """The swing that is under way."""
        ar, ma = self.peak.ar, self.peak.ma
        past = np.outer(self.outputs[-2:], ar) - np.outer(self.inputs[-2:], ma) / _gain(self.peak)
        pushes = np.append([past[1, 0] + past[0, 1], past[1, 1]], np.zeros(horizon))
        return Carried(whiten(pushes, np.empty(0), ar)[:horizon], np.zeros((0, horizon)))


def find_peak(adjusted: Decomposition, without_fixed: Decomposition) -> Peak | None:
    """In a series without its seasons, given what is left once any fixed cycle is removed too.

    None also where that cycle, or the two AR terms that every explanation has, do nearly as well.
    """
    from scipy.optimize import minimize

    x, pilot, prior = adjusted.rest, without_fixed.pilot, PRIOR.cycles
    if not (angle := _highest_band(x)):
        return None
    n, background = len(x), Background(x, pilot)

    def peak_at(point: Floats) -> Peak:
        at = min(angle * math.exp(point[0] / 10), math.pi)
        slowest, fastest = 1 / n, FASTEST_DECAY * min(at, 1)
        decay = slowest * (fastest / slowest) ** float(point[1])
        # Noise turns the roots of θ towards a right angle.
        ma_angle = at * min(math.pi / 2 / at, WIDEST_TURN) ** float(point[3])
        return Peak(at, decay, ma_angle, decay * math.exp(6 * point[2]))

    def misfit(point: Floats, d: float) -> float:
        peak = peak_at(point)
        filtered = whiten(background.differences[d], peak.ar, peak.ma)
        return WORTH_A_MEMORY * (d != 0) - background.of_short_memory(filtered, peak.starts(n))

    point, tried = np.array([0.0, 0.6, 0.4, 0.2]), list[float]()
    while (d := min(background.differences, key=lambda d: misfit(point, d))) not in tried:
        tried.append(d)
        simplex = point + np.vstack([np.zeros(4), np.diag(np.where(point < 0.6, 0.2, -0.2))])
        point = minimize(
            misfit,
            point,
            args=(d,),
            method="Nelder-Mead",
            bounds=[(-2, 2), (0, 1), (0.1, 1), (0, 1)],
            options={"initial_simplex": simplex, "xatol": 0.02, "fatol": 0.05},
        ).x
    has_a_cycle = without_fixed.period or wandering_period(x, pilot)
    needed = prior.log_odds_against_a_simpler_cycle if has_a_cycle else prior.log_odds_for_wandering
    steps = rival_to_a_cycle(background, n * angle / (2 * math.pi))
    rival = max(Background(without_fixed.rest, pilot).log_likelihood, steps)
    return peak_at(point) if -misfit(point, d) - rival > needed else None


def wandering_period(x: Floats, pilot: Pilot) -> float | None:
    """The period of a cycle whose phase drifts: a high, narrow peak in the pilot's spectrum."""
    power = np.abs(np.fft.rfft(np.append(1, -pilot.ar), 1024)) ** -2.0
    for peak in np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] > power[2:])) + 1:
        low = np.flatnonzero(power < power[peak] / 4)
        below, above = low[low < peak], low[low > peak]
        band = power[below[-1] : above[0]] if len(below) and len(above) else power[:0]
        if band.sum() > 0.35 * power.sum() and len(band) < 1.2 * peak:
            return float(1024 / peak) if _highest_band(x) else None
    return None


def _polynomial(angle: float, size: float) -> Floats:
    return np.array([2 * size * math.cos(angle), -(size**2)])


def _gain(peak: Peak) -> float:
    """θ(1)/φ(1), by which the inputs are scaled to have the level of the series."""
    return float((1 - peak.ma.sum()) / (1 - peak.ar.sum()))


def _highest_band(x: Floats) -> float | None:
    """The middle, in radians, of the band of the periodogram that stands out most."""
    n, steps = len(x), np.diff(x, prepend=x[0])
    middles = np.unique(np.geomspace(FEWEST_TURNS, n // 2, 80).round().astype(int))
    widths = np.maximum(np.minimum(PEAK_WIDTH * middles, WIDEST_PEAK * n).round().astype(int), 1)
    best, angle = 1.0, None
    for series in (detrend(x, "ct"), steps - steps.mean()):
        sums = np.append(0, np.cumsum(np.abs(np.fft.rfft(series)) ** 2))
        edges = np.clip(middles + np.outer([-4, -2, -1, 1, 2, 4], widths), 1, len(sums) - 1)
        edges[3:] = np.minimum(edges[3:] + 1, len(sums) - 1)
        powers, counts = np.diff(sums[edges], axis=0)[::2], np.diff(edges, axis=0)[::2]
        left, peak, right = powers / np.maximum(counts, 1)
        needed = np.maximum(left, right) * (HIGH_PEAK + CHANCE_HEIGHT / np.sqrt(counts[1]))
        heights = peak / (needed + 1e-300) * (powers[1] > STRONG_SHARE * sums[-1])
        if heights.max() > best:
            best, angle = heights.max(), 2 * math.pi * float(middles[heights.argmax()]) / n
    return angle
