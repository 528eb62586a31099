"""Notes for a series that lies outside the verdict's model."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arrays import Floats
from ..series.plurals import counted
from ..series.sample import Sample
from .explanations.interface import Explanation
from .preparation.background import Background
from .preparation.series import PreparedSeries
from .preparation.steps import likeliest_steps
from .window import Window

# One tail of the values, to its 5% point, is so many times as long as the other. For the
# exponential of a normal series that is a standard deviation of 0.67.
HEAVY_SKEW, TAIL = 3.0, 0.05
# A walk or a shift can do that too, so the shocks must share some of it; or be so many times as
# large in the third of the sample that is nearest to the long tail as in the farthest.
SKEWED_SHOCKS, GROWING_SHOCKS = 2.0, 2.0
# Further level shifts are sought up to this number. Each costs log T, as in BIC, and together they
# must then beat any memory by these log odds.
MOST_SHIFTS, LOG_ODDS_FOR_MORE_SHIFTS = 12, 3.0


def skew_notes(sample: Sample, series: PreparedSeries) -> Iterator[str]:
    values, shocks = series.values, series.pilot.shocks
    if series.filter or abs(skew := _log_tail_ratio(values)) < np.log(HEAVY_SKEW):
        return
    side = np.sign(skew)
    by_level = np.abs(shocks[np.argsort(side * (values - shocks))])
    low, _, high = (third.mean() for third in np.array_split(by_level, 3))
    if side * _log_tail_ratio(shocks) < np.log(SKEWED_SHOCKS) and high < GROWING_SHOCKS * low:
        return
    advice = "Analyse its logs instead."
    if side < 0 or np.min(sample) <= 1e-12 * sample.scale:
        advice = "Take the logs of its distance from a bound, or shorten the long tail otherwise."
    yield f"The series is heavily skewed, which can hide its memory. {advice}"


def break_limit_notes(series: PreparedSeries, chosen: Explanation, window: Window) -> Iterator[str]:
    if chosen.regimes:
        return
    if not chosen.direction and len(chosen.positions) == window.most > 0:
        yield f"The verdict has the most breaks allowed, {window.most}; raise max_breaks."
    elif chosen.label in ("long_memory", "unit_root", "persistence_change"):
        background = Background(series.values, series.pilot)
        steps = likeliest_steps(background, MOST_SHIFTS, window.gap, cost=1)
        if (
            steps.number > window.most
            and steps.log_likelihood - background.log_likelihood > LOG_ODDS_FOR_MORE_SHIFTS
        ):
            yield (
                f"Short memory around {counted(steps.number, 'level break')} fits well, but the "
                f"verdict may have at most {window.most}; raise max_breaks."
            )


def _log_tail_ratio(x: Floats) -> float:
    low, middle, high = np.quantile(x, [TAIL, 0.5, 1 - TAIL])
    return float(np.log((high - middle + 1e-9) / (middle - low + 1e-9)))
