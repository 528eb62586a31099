"""Notes on what could mislead a reader of an analysis."""

from collections.abc import Iterator

from ..breaks.search import BreakSearch
from ..breaks.trend import detrend
from ..series.sample import Sample
from ..settings import Settings
from .means import TRENDING
from .verdict import Verdict
from .window import break_window

# Starts every note on the breaks of BIC and HQIC, on which the verdict does not rest.
BREAK_NOTE = "Least-squares breaks: "


def cautions(
    sample: Sample, search: BreakSearch, verdict: Verdict, settings: Settings
) -> Iterator[str]:
    yield from verdict.notes
    window = break_window(len(sample), settings)
    if not verdict.direction and not verdict.regimes:
        yield from _at_edges(sample, verdict.break_positions, window.first, window.last)
    if verdict.seasonal:
        remedy = "; the transform deseasonalize removes it" * bool(sample.frequency.months)
        yield f"The series is seasonal. The verdict allows for that, but no test does{remedy}."
    explained = 1 - float(detrend(sample.values, "ct").var())
    if verdict.mean in TRENDING and verdict.label != "unit_root":
        yield (
            f"A linear trend explains {explained:.0%} of the variance. Tests without one take it "
            "for memory or breaks; read those with a trend."
        )
    yield from (BREAK_NOTE + note for note in _search_notes(sample, search, settings))


def _search_notes(sample: Sample, search: BreakSearch, settings: Settings) -> Iterator[str]:
    yield from search.notes
    selected, most = search.select(settings.criterion).positions, len(search.fits) - 1
    yield from _at_edges(sample, selected, *search.window)
    if at_most := [
        name.upper() for name in ("bic", "hqic") if most and search.select(name).n_breaks == most
    ]:
        yield (
            f"{' and '.join(at_most)} chose the most breaks allowed, {most}. There may be more, "
            "but long memory, a unit root and a trend also cause this."
        )
    if selected:
        yield "Their intervals assume short memory; otherwise they are too narrow."


def _at_edges(sample: Sample, positions: tuple[int, ...], first: int, last: int) -> Iterator[str]:
    for position in positions:
        if min(position - first, last - position) <= max(len(sample) // 50, 1):
            yield (
                f"The break at {sample.describe(position)} is at or near the edge of the window "
                f"searched, {sample.describe(first)} to {sample.describe(last)}. The true date "
                "may lie outside it; lower trim."
            )
