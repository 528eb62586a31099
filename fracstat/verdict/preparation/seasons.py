"""Seasonal means and cycles.

They live at frequencies far from zero, so they are nearly orthogonal to everything that the
explanations disagree about. One estimate therefore serves them all.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics import special
from ...numerics.arrays import Floats, Ints, lagged
from ...numerics.filters import ar_filter
from ...numerics.order_statistics import quantile
from .scales import Pilot, fit_pilot, pilot_design, weighted_fit

SEASONAL_LEVEL = 0.001
# A sinusoid stands this far above the periodogram on both sides of it, and holds this share of
# the variance of the series or of its differences.
SHARP_PEAK, STRONG_SHARE = 20.0, 0.04
LONGEST_PATTERN, MOST_SINUSOIDS = 60, 8
FINE_STEPS = 64


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The series less its seasonal means and its fixed cycle; `period` is that cycle's."""

    values: Floats
    pilot: Pilot
    seasonal: bool
    period: float | None


def adjust(x: Floats, seasons: Ints | None) -> Adjusted:
    """`seasons` numbers each observation's month, quarter or weekday."""
    pilot, seasonal = fit_pilot(x), False
    if seasons is not None and len(kinds := np.unique(seasons)) > 1:
        dummies = np.asarray(seasons[:, None] == kinds[1:], dtype=float)
        pattern, pvalue = _fit_pattern(x, pilot, dummies - dummies.mean(axis=0))
        if seasonal := pvalue < SEASONAL_LEVEL:
            x = x - pattern
            pilot = fit_pilot(x)
    frequencies: list[float] = []
    rest, period = x, None
    while len(frequencies) < MOST_SINUSOIDS and (peak := _sharp_peak(rest, not frequencies)):
        frequencies.append(peak)
        period, waves = _waves(frequencies, len(x))
        rest = x - _fit_pattern(x, pilot, waves)[0]
        pilot = fit_pilot(rest)
    return Adjusted(rest, pilot, seasonal, period)


def wandering_period(pilot: Pilot) -> float | None:
    """The period of a cycle whose phase drifts: a high, narrow peak in the pilot's spectrum."""
    power = np.abs(np.fft.rfft(np.append(1, -pilot.ar), 1024)) ** -2.0
    for peak in np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] > power[2:])) + 1:
        low = np.flatnonzero(power < power[peak] / 4)
        below, above = low[low < peak], low[low > peak]
        band = power[below[-1] : above[0]] if len(below) and len(above) else power[:0]
        if band.sum() > 0.35 * power.sum() and len(band) < 1.2 * peak:
            return float(1024 / peak)
    return None


def _fit_pattern(x: Floats, pilot: Pilot, columns: Floats) -> tuple[Floats, float]:
    """The columns' fit under autoregressive errors, and the p-value of their F test."""
    order, count = len(pilot.ar), columns.shape[1]
    design, target, weights = pilot_design(x, order), x[order:], 1 / pilot.scales[order:]
    both = np.hstack([design, columns[order:]])
    coefficients = weighted_fit(both, target, weights)
    null_rss, rss = (
        np.sum(((target - fitted) * weights) ** 2)
        for fitted in (design @ weighted_fit(design, target, weights), both @ coefficients)
    )
    free = len(target) - both.shape[1]
    pvalue = special.fdtrc(count, free, max(null_rss - rss, 0) * free / (count * rss + 1e-300))
    ar = coefficients[2 : 2 + order]
    filtered = np.column_stack([ar_filter(column, ar) for column in columns.T])[order:]
    target = target - lagged(x, range(1, order + 1))[order:] @ ar
    sizes = weighted_fit(np.hstack([filtered, design[:, :2]]), target, weights)[:count]
    return columns @ sizes, float(pvalue)


def _sharp_peak(x: Floats, must_be_strong: bool) -> float | None:
    """The frequency, in cycles an observation, of the sinusoid that stands out most."""
    n, steps = len(x), np.diff(x, prepend=x[0])
    # Differences and a taper keep a trend or a walk from leaking into other frequencies.
    limit = 6 * quantile(np.abs(steps), 0.98)
    tapered = np.hanning(n) * np.clip(steps - steps.mean(), -limit, limit)
    power = np.abs(np.fft.rfft(tapered)) ** 2
    sums, at = np.append(0, power.cumsum()), np.arange(8, len(power))
    width = min(max(n // 25, 12), 40)
    start, stop = np.maximum(at - 2 - width, 1), np.minimum(at + 3 + width, len(power))
    after = np.minimum(at + 3, stop)
    left = (sums[at - 2] - sums[start]) / (at - 2 - start)
    right = (sums[stop] - sums[after]) / np.maximum(stop - after, 1)
    ratios = power[at] / (np.maximum(left, right) + 1e-12 * sums[-1] + 1e-300)
    ratios[stop - after < 6] /= 3
    if ratios.max() < SHARP_PEAK:
        return None
    peak = int(at[np.argmax(np.where(ratios >= SHARP_PEAK, power[at], 0))])
    height = 2 * power[peak] / np.sum(np.hanning(n)) ** 2
    gain = 4 * np.sin(np.pi * peak / n) ** 2
    if must_be_strong and height < STRONG_SHARE * min(steps.var(), gain * x.var()):
        return None
    return _refined(tapered, peak)


def _refined(x: Floats, peak: int) -> float:
    """The best of the frequencies that divide the two Fourier steps around `peak` finely."""
    turns = -2j * np.pi * np.arange(len(x)) / len(x)
    wave, step, sizes = x * np.exp(turns * (peak - 1)), np.exp(turns / FINE_STEPS), []
    for _ in range(2 * FINE_STEPS + 1):
        sizes.append(abs(wave.sum()))
        wave *= step
    return min((peak - 1 + int(np.argmax(sizes)) / FINE_STEPS) / len(x), 0.5)


def _waves(frequencies: list[float], nobs: int) -> tuple[float, Floats]:
    """The period and its regressors: a whole pattern if one period explains every frequency."""
    found, time = np.array(frequencies), np.arange(nobs)
    for period in range(2, min(LONGEST_PATTERN, nobs // 6) + 1):
        harmonics = (found * period).round()
        fits = np.abs(found - harmonics / period).max() < 0.25 / nobs
        if fits and (harmonics.min() == 1 or len(found) > 1):
            return period, np.eye(period)[time % period, 1:] - 1 / period
    angles = 2 * np.pi * np.outer(time, found)
    return float(1 / found.min()), np.hstack([np.cos(angles), np.sin(angles)])
