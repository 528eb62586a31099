"""A look beside the earlier ones: what is new in it, and what it has changed."""

from dataclasses import dataclass, field
from datetime import date

from fracstat.series.calendars import frequency_of, is_dated

from ..identity import stored_identity
from .changes import Revision, is_undone, revisions
from .corrections import Corrections
from .evidence import Data, Evidence
from .pairing import paired
from .reading import Reading
from .redefinition import is_cut, redefined
from .state import Seen, State
from .timeline import Timeline

# In the timeline's years: how far back a correction can raise an alert or disprove one.
RECONSIDERED = 3.0
_NO_READING = Reading(None, {}, "", (), 0.0)


@dataclass
class Comparison:
    """What the detectors are given.

    A look `is_new` if it has other data than the last. It `is_judged` too, unless it falls short of
    values that were judged already. Its values are then judged from the number `first_to_judge`.

    `redefined` has the keys that the user has changed. `undone` is the look to whose data the
    source has gone back. `upgrade` is the last judged look as the old and the new methods read it.
    """

    data: Data
    timeline: Timeline
    today: date | None
    is_new: bool = False
    is_judged: bool = False
    is_first: bool = False
    has_grown: bool = True
    first_to_judge: int = 0
    reading: Reading = _NO_READING
    redefined: list[str] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    corrections: Corrections = field(default_factory=Corrections)
    undone: Seen | None = None
    upgrade: tuple[Reading, Reading] | None = None
    damage: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def has_other_source(self) -> bool:
        return bool({"source", "dates"} & set(self.redefined))

    @property
    def reconsidered_from(self) -> float:
        """It covers all that the bad looks could have withdrawn, if they are undone."""
        end = self.undone.end if self.undone else self.timeline.end
        return end - RECONSIDERED * self.timeline.year

    def reading_at(self, moment: float) -> Reading:
        """Of today's values up to a moment."""
        return self.data.reading(self.timeline.count_through(moment)).on(self.timeline)


def compare(state: State, evidence: Evidence) -> Comparison:
    data, judged, last = evidence.data, state.judged, state.last
    then = evidence.earlier.get(judged.number) if judged else None
    timeline = Timeline(data.values, _offset(judged, then, data) if judged else 0)
    found = Comparison(data, timeline, evidence.today, is_first=state.watched_from is None)
    found.is_new = is_new(state, evidence.analysis_id, data)
    if not found.is_new:
        return found
    found.is_judged, found.first_to_judge, found.damage = True, len(timeline), evidence.damage
    if judged and last:
        found.redefined = redefined(judged, then, data)
        _add_revisions(found, state, evidence, judged, last)
        _choose_values(found, state, judged, last)
    if found.is_judged:
        found.reading = (evidence.reading or data.reading(len(timeline))).on(timeline)
        if judged and then and state.reading and judged.methods != evidence.methods:
            again = then.reading(len(then.values)).on(Timeline(then.values, judged.offset))
            found.upgrade = state.reading, again
    return found


def is_new(state: State, analysis_id: str, data: Data) -> bool:
    """A manual run raises nothing, so the monitor's first look is new even if its data are not."""
    last = state.last
    if not last or state.watched_from is None or last.analysis_id != analysis_id:
        return True
    return stored_identity(last.spec) != data.identity


def _offset(judged: Seen, then: Data | None, now: Data) -> int:
    """A file without dates that drops its oldest values renumbers the rest."""
    if not then or is_dated(now.values) or is_dated(then.values):
        return judged.offset
    old, new = then.raw[0].values.dropna(), now.raw[0].values.dropna()
    old_rows, new_rows = paired(old, new)
    shift = old.index[old_rows[-1]] - new.index[new_rows[-1]] if len(old_rows) else 0
    return judged.offset + int(shift)


def _add_revisions(
    found: Comparison, state: State, evidence: Evidence, judged: Seen, last: Seen
) -> None:
    """They are told against the last look, unless that turns out to have been a bad one."""
    now, data_of = found.data, evidence.earlier.get
    if found.has_other_source:
        return
    baseline = judged if found.timeline.reaches(judged.end) else last
    before, between = (data_of(seen.number) if seen else None for seen in (state.unrevised, last))
    raws = [data.raw for data in (before, between, now) if data]
    if state.unrevised and len(raws) == 3 and not found.redefined and is_undone(*raws):
        baseline = found.undone = state.unrevised
    if old := data_of(baseline.number):
        spec = old.spec.model_copy(update={"source": now.spec.source})
        found.revisions = revisions(spec, old.raw, now.spec, now.raw, baseline.methods)
    if (then := data_of(judged.number)) and not found.redefined:
        if found.revisions or found.undone or last != judged:
            found.corrections = Corrections.between(then.values, now.values)
        was, is_now = frequency_of(then.values).name, found.timeline.frequency.name
        if was != is_now and found.timeline.reaches(judged.end):
            found.revisions.append(Revision(f"The series was {was}, and is now {is_now}."))


def _choose_values(found: Comparison, state: State, judged: Seen, last: Seen) -> None:
    timeline, corrections = found.timeline, found.corrections
    unjudged = corrections.replaced_from or timeline.count_through(judged.end) + 1
    found.has_grown = unjudged <= len(timeline)
    is_short = not (corrections.replaced_from or timeline.reaches(judged.end))
    last_year = timeline.count_through(timeline.end - timeline.year) + 1
    if found.is_first or found.has_other_source:
        # Years may lie between the end of another source, or of a run on the past, and today.
        is_apart = found.has_other_source or is_cut(judged.parsed_spec, found.data.spec)
        found.first_to_judge = min(max(unjudged, last_year * is_apart), len(timeline))
    else:
        found.first_to_judge = _first_to_judge(found, state, unjudged)
    if is_short and not found.is_first and is_cut(found.data.spec, judged.parsed_spec):
        found.is_judged = False
        if is_cut(found.data.spec, last.parsed_spec):
            found.notes.append(
                "The end changed since the last look, and lies before values that were judged. So "
                "this is a look at the past, which raises no alert and starts no new baseline."
            )
    elif found.redefined:
        found.notes.append(
            f"The {' and '.join(found.redefined)} changed since the last look, so this analysis "
            "starts a new baseline. Its verdict is not compared with the earlier ones."
        )
    elif is_short and not found.is_first:
        # A half-written file has nothing to add, even if its last number is cut short.
        since = max(state.watched_from or 0, judged.end - RECONSIDERED * timeline.year)
        corrects = any(timeline.moment(number) >= since for number in corrections.shrunk)
        regrown = timeline.count_through(last.end) + 1
        starts_over = regrown <= len(timeline) and len(corrections.changed) > len(timeline) / 4
        found.is_judged = corrects or starts_over
        if starts_over:
            found.first_to_judge = regrown


def _first_to_judge(found: Comparison, state: State, unjudged: int) -> int:
    timeline, corrections, watched = found.timeline, found.corrections, state.watched_from or 0
    oldest = timeline.count_through(watched) if timeline.reaches(watched) else 1
    recent = max(oldest, timeline.count_through(found.reconsidered_from), 1)
    # An older value that has been spoilt would only spoil the forecasts of those after it.
    again = corrections.shrunk + [number for number in corrections.changed if number >= recent]
    if found.undone:
        again.append(timeline.count_through(found.undone.end) + 1)
    return min(max(unjudged, oldest), max(min(again, default=unjudged), recent))
