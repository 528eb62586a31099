"""Cycles that no calendar announces."""

from functools import partial

import numpy as np

from ...numerics.arrays import Floats, Ints
from ..prior import PRIOR
from .background import Background
from .calendar import Rotation
from .patterns import FixedPattern
from .scales import Pilot, fit_pilot
from .slow_cycles import slow_frequencies
from .steps import TURNS_THAT_STEPS_MIMIC, likeliest_steps

# A sinusoid stands this far above the periodogram on both sides of it, and holds this share of
# the variance of the series or of its differences.
SHARP_PEAK, STRONG_SHARE = 20.0, 0.04
LONGEST_PATTERN, MOST_SINUSOIDS = 60, 8
FINE_STEPS = 64
# A slow sinusoid must outlast the removal of so many level shifts.
STEPS_REMOVED = 5


def find_cycle(x: Floats, pilot: Pilot) -> tuple[FixedPattern, float] | None:
    """A cycle that keeps its timing, and its period."""
    frequencies: list[float] = []
    rest, found = x, None
    while len(frequencies) < MOST_SINUSOIDS:
        peak = _sharp_peak(rest, not frequencies)
        pilot = fit_pilot(rest) if frequencies else pilot
        if peak and not frequencies and not _beats_the_background(x, pilot, peak):
            peak = None
        more = [peak] if peak else slow_frequencies(rest, pilot)
        more = [new for new in more if all(abs(new - old) > 1 / len(x) for old in frequencies)]
        if not more:
            break
        frequencies += more
        whole = _whole_period(np.array(frequencies), len(x))
        waves = partial(_sinusoids, np.array(frequencies))
        columns = Rotation(whole, len(x)).dummies if whole else waves
        found = FixedPattern.fit(x, pilot, columns), whole or 1 / min(frequencies)
        rest = x - found[0].values
    return found


def _beats_the_background(x: Floats, pilot: Pilot, frequency: float) -> bool:
    """In a short sample a broad peak can look sharp, and evenly spaced breaks have harmonics."""
    n, background, prior = len(x), Background(x, pilot), PRIOR.cycles
    if frequency * n < TURNS_THAT_STEPS_MIMIC:
        background = Background(likeliest_steps(background, STEPS_REMOVED).rest, pilot)
    fits = background.with_columns(_sinusoids(np.array([frequency]), np.arange(n)))
    return bool(fits[-1] - fits[0] > prior.log_odds_for_a_sharp_peak)


def _sharp_peak(x: Floats, must_be_strong: bool) -> float | None:
    """The frequency, in cycles an observation, of the sinusoid that stands out most."""
    n, steps = len(x), np.diff(x, prepend=x[0])
    # Differences and a taper keep a trend or a walk from leaking into other frequencies.
    limit = 6 * np.quantile(np.abs(steps), 0.98)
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


def _whole_period(frequencies: Floats, nobs: int) -> int | None:
    """A whole number of observations of which every frequency is a harmonic."""
    for period in range(2, min(LONGEST_PATTERN, nobs // 4) + 1):
        harmonics = (frequencies * period).round()
        fits = np.abs(frequencies - harmonics / period).max() < 0.25 / nobs
        if fits and (harmonics.min() == 1 or len(frequencies) > 1):
            return period
    return None


def _sinusoids(frequencies: Floats, times: Ints) -> Floats:
    angles = 2 * np.pi * np.outer(times, frequencies)
    return np.hstack([np.cos(angles), np.sin(angles)])
