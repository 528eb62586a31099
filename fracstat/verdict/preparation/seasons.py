"""Whether a series has seasons, and whether they are fixed or changing."""

import numpy as np

from ...numerics.arrays import Floats
from ..prior import PRIOR
from .calendar import Seasons
from .changing_seasons import SeasonsFit, fit_changing_seasons
from .patterns import FixedPattern, Pattern
from .scales import Pilot, fit_pilot

# Changing seasons are tried if the differences' correlation a year apart is this many standard
# errors above zero. The F test misses them, since the pilot's own lags mimic them.
YEARLY_ECHO = 2.0


def find_seasons(x: Floats, pilot: Pilot, calendar: Seasons) -> Pattern | None:
    fixed = FixedPattern.fit(x, pilot, calendar.dummies)
    significant = fixed.pvalue < PRIOR.seasons.f_test_level
    least_echo = YEARLY_ECHO / np.sqrt(len(x))
    if calendar.length and (significant or yearly_echo(x, calendar.length) > least_echo):
        found = _changing(x, fixed, calendar)
        rival = found.against_fixed if significant else found.against_none
        if rival > (0 if significant else PRIOR.seasons.log_odds_needed):
            return found.pattern
    return fixed if significant else None


def _changing(x: Floats, first_guess: Pattern, calendar: Seasons) -> SeasonsFit:
    """The level and the shocks' scales come from a fit, so it is repeated once."""
    pattern, year = first_guess, np.ones(calendar.length)
    for _ in range(2):
        rest = x - pattern.values
        level = np.convolve(rest, year, "same") / np.convolve(np.ones(len(x)), year, "same")
        found = fit_changing_seasons(x, level, 1 / fit_pilot(rest).scales, calendar)
        pattern = found.pattern
    return found


def yearly_echo(x: Floats, lag: int) -> float:
    """The correlation of the differences, so many periods apart."""
    steps = np.diff(x) - np.diff(x).mean()
    limit = np.quantile(np.abs(steps), 0.95)
    steps = np.clip(steps, -limit, limit)
    return float(steps[lag:] @ steps[:-lag] / (steps @ steps + 1e-300))
