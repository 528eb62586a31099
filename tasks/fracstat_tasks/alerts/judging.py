"""The monitor's rules, applied to one look. The live monitor and a replay both come here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fracstat.surprise.latest_values import Surprises

from ..interfaces import Series
from ..store.schema import Row
from .alert import Alert, moments_of, year_of
from .conditions import Condition, recent_misfit
from .episodes import misfit_joins, story_joins, surprise_joins
from .ledger import Ledger
from .surprises import SurpriseWatch


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one look found.

    `seen` is the moment up to which the look before had data, or None at a first look. `story` is
    the news about the verdict and its breaks.
    """

    values: Series
    units: str
    analysis: Row
    tests: list[Row]
    seen: float | None
    revised: bool = False
    story: Sequence[Alert] = ()


def judge(evidence: Evidence, ledger: Ledger, surprises: Surprises) -> None:
    """Enter the look's alerts about the data, each in its episode."""
    now, year = moments_of(evidence.values)[-1], year_of(evidence.values)
    has_grown = evidence.seen is None or now > evidence.seen
    ongoing = ledger.open_row("surprise")
    watch = SurpriseWatch(
        surprises, evidence.values, evidence.units, ongoing["direction"] if ongoing else None
    )
    for surprise in watch.follow(evidence.seen, evidence.revised):
        if surprise is None:
            ledger.end("surprise")
            continue
        episode = surprise_joins(surprise, ledger.told, year, watch.median)
        turns = [
            one.direction for one in ledger.told if (one.kind, one.episode) == ("surprise", episode)
        ]
        # An episode records its rebound once.
        if surprise.lasting or surprise.direction not in turns:
            ledger.add(surprise, episode)

    misfit = recent_misfit(evidence.analysis, evidence.tests)
    if (has_grown or evidence.revised) and (alert := opened(misfit, ledger)):
        alert = replace(alert, at=now)
        # Where there is a forecast it has the last word, since this test alone raises too many.
        ledger.add(alert, misfit_joins(alert, ledger.told, year), is_weak=watch.has_forecast)

    story = [replace(alert, at=now) for alert in evidence.story]
    # What a revision alone does to the verdict is no part of an earlier event.
    episode = story_joins(story, ledger.told, year) if story and has_grown else None
    for alert in story:
        episode = ledger.add(alert, episode)


def opened(condition: Condition, ledger: Ledger) -> Alert | None:
    """The alert for a condition that has begun. One that is over is ended."""
    if not condition.message and not condition.lingering:
        ledger.end(condition.kind)
    if not condition.message or ledger.open_row(condition.kind):
        return None
    return Alert(condition.kind, condition.message, direction=condition.direction, lasting=True)
