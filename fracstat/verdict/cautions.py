"""Notes on what could mislead a reader of an analysis."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ..breaks.search import BreakSearch
from ..breaks.trend import detrend
from ..filters import difference_about_level
from ..sample import Sample
from ..settings import Settings
from .rule import Verdict

SURE_NOBS = 500


def cautions(
    sample: Sample, search: BreakSearch, verdict: Verdict, settings: Settings
) -> Iterator[str]:
    yield from search.notes
    selected = search.select(settings.criterion).positions
    level_breaks = verdict.break_positions * (verdict.label == "level_breaks")
    first, last = search.window
    for position in sorted({*selected, *level_breaks}):
        if min(position - first, last - position) <= max(len(sample) // 50, 1):
            yield (
                f"The break at {sample.describe(position)} is at or near the edge of the window "
                f"searched, {sample.describe(first)} to {sample.describe(last)}. The true date "
                "may lie outside it; lower trim."
            )
    most = len(search.fits) - 1
    if at_most := [
        name.upper() for name in ("bic", "hqic") if most and search.select(name).n_breaks == most
    ]:
        yield (
            f"{' and '.join(at_most)} chose the most breaks allowed, {most}. There may be more, "
            "but long memory, a unit root and a trend also cause this."
        )
    if selected or level_breaks:
        yield "Intervals for break dates assume short memory; otherwise they are too narrow."
    hints_at_memory = (
        verdict.label == "short_memory" and verdict.interval and verdict.interval[0] > 0
    )
    if len(sample) < SURE_NOBS and (level_breaks or hints_at_memory):
        yield f"With under {SURE_NOBS} observations, true long memory often gets this verdict too."
    if _is_seasonal(sample, verdict.d or 0.0):
        yield "The series is seasonal, which no test here allows for; use deseasonalize."
    explained = 1 - float(detrend(sample.values, "ct").var())
    trend_wins = bool(verdict.rivals) and verdict.rivals[0].label == "trend"
    if trend_wins or (explained > 0.5 and not level_breaks):
        yield (
            f"A linear trend explains {explained:.0%} of the variance. Tests without one take it "
            "for memory or breaks; read those with a trend, or difference the series."
        )


def _is_seasonal(sample: Sample, d: float) -> bool:
    """An F test at 0.1% of equal month or quarter means, after taking out the memory."""
    if sample.dates is None or not 27 < sample.usual_step < 93:
        return False
    u = difference_about_level(sample.values, d)
    seasons = np.unique(sample.dates.month, return_inverse=True)[1]
    means = np.bincount(seasons, u) / np.bincount(seasons)
    between, within = means[seasons].var(), (u - means[seasons]).var()
    df = len(means) - 1, len(u) - len(means)
    return bool(special.fdtrc(*df, between * df[1] / (within * df[0] + 1e-300)) < 0.001)
