"""Cycles that are seen only a few times, such as the year in daily data."""

import math
from functools import partial

import numpy as np

from ...breaks.trend import detrend
from ...numerics.arrays import Floats, Ints
from ...numerics.minimise import grid_minimum
from ..prior import PRIOR
from .background import Background
from .calendar import Calendar
from .patterns import FixedPattern
from .scales import Pilot
from .steps import rival_to_a_cycle

# With fewer turns than these a cycle is a bend in the trend. A known period needs fewer.
FEWEST_YEARS, FEWEST_TURNS = 1.5, 2.75
# Quicker cycles stand out in the periodogram.
MOST_TURNS = 10
# Weekly sales have holiday peaks, which take many harmonics.
YEARLY_HARMONICS, OTHER_HARMONICS = {"daily": 10, "weekly": 25}, 5
NOBS_PER_HARMONIC = 10
# The first guess of a period is made from so many means, in steps of this share of a turn. The
# sinusoid there must hold this share of their variance.
BLOCKS, TURN_STEP, STRONG_SHARE = 64, 0.125, 0.3


def find_yearly_cycle(x: Floats, pilot: Pilot, calendar: Calendar) -> FixedPattern | None:
    """In daily or weekly data."""
    most = YEARLY_HARMONICS.get(calendar.frequency.name)
    if not most or (years := calendar.years(np.arange(len(x))))[-1] < FEWEST_YEARS:
        return None
    background = Background(x, pilot)
    count, log_likelihood = _likeliest_harmonics(background, years, most)
    needed = PRIOR.cycles.log_odds_for_a_year + _allowance(years[-1])
    if log_likelihood - background.log_likelihood < needed:
        return None
    return FixedPattern.fit(x, pilot, partial(_yearly, calendar, count))


def slow_frequencies(x: Floats, pilot: Pilot) -> list[float]:
    """Of a slow cycle of unknown period and of its harmonics, in cycles an observation."""
    if not (guess := _likeliest_turns(x)):
        return []
    n, background = len(x), Background(x, pilot)
    shares = np.arange(n) / n
    needed = PRIOR.cycles.log_odds_for_a_slow_cycle + _allowance(guess)
    most = min(OTHER_HARMONICS, math.ceil(n / guess / 2) - 1)

    def fit(turns: float) -> tuple[int, float]:
        return _likeliest_harmonics(background, turns * shares, most)

    # The guess may be a little off, so half the evidence earns it a closer look.
    if fit(guess)[1] - background.log_likelihood < needed / 2:
        return []
    turns = grid_minimum(lambda k: -fit(k)[1], guess - 0.25, guess + 0.25, 5, tolerance=1e-4)
    count, log_likelihood = fit(turns)
    if (
        log_likelihood - max(background.log_likelihood, rival_to_a_cycle(background, turns))
        < needed
    ):
        return []
    return [harmonic * turns / n for harmonic in range(1, count + 1)]


def _allowance(turns: float) -> float:
    """A walk follows a sinusoid more closely by chance, the fewer turns it has."""
    return PRIOR.cycles.further_log_odds_for_one_turn / turns**2


def _likeliest_harmonics(background: Background, turns: Floats, most: int) -> tuple[int, float]:
    """Their number, and their log likelihood less the cost of all but the first."""
    most = max(min(most, len(turns) // NOBS_PER_HARMONIC), 1)
    fits = background.with_columns(_harmonics(turns, most))[2::2]
    fits -= PRIOR.cycles.cost_of_a_harmonic * np.arange(most)
    return int(fits.argmax()) + 1, float(fits.max())


def _harmonics(turns: Floats, count: int) -> Floats:
    """The cosine and sine of each."""
    waves = np.tile(np.exp(2j * np.pi * turns)[:, None], count).cumprod(axis=1)
    return waves.view(float)


def _yearly(calendar: Calendar, count: int, times: Ints) -> Floats:
    return _harmonics(calendar.years(times), count)


def _likeliest_turns(x: Floats) -> float | None:
    """Where the periodogram has its clearest slow peak, in turns over the sample."""
    size = max(len(x) // BLOCKS, 1)
    means = detrend(x[: len(x) // size * size].reshape(-1, size).mean(axis=1), "ct")
    power = np.abs(np.fft.rfft(means, round(len(means) / TURN_STEP))) ** 2
    turns = TURN_STEP * np.arange(len(power)) * len(x) / (size * len(means))
    is_peak = (power > np.roll(power, 1)) & (power > np.roll(power, -1))
    is_strong = 2 * power > STRONG_SHARE * len(means) * (means @ means)
    kept = is_peak & is_strong & (turns >= FEWEST_TURNS) & (turns <= MOST_TURNS)
    return float(turns[np.argmax(kept * power)]) if kept.any() else None
