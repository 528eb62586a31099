"""A look beside the earlier ones: what is new in it, and what it has changed."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fracstat.numerics.arrays import Floats
from fracstat.series.calendars import frequency_of, is_dated

from ..identity import stored_identity
from ..spec import SeriesSpec
from .changes import Revision, is_undone, revisions
from .evidence import Data, Evidence, usual_move
from .pairing import paired
from .reading import Reading
from .state import Seen, State
from .timeline import Timeline

# In the timeline's years: how far back a correction can raise an alert or disprove one.
RECONSIDERED = 3.0
# In usual moves: a correction of this size is no ordinary revision.
BLUNDER = 5.0
# The share of its values that a source must keep at another address to be the same source.
UNCHANGED_BY_A_MOVE = 0.95
_NO_READING = Reading(None, {}, "", (), 0.0)


@dataclass
class Comparison:
    """What the detectors are given.

    A look `is_new` if it has other data than the last. It `is_judged` too, unless it falls short of
    values that were judged already. Its values are then judged from the number `first_to_judge`.

    `redefined` has the keys that the user has changed. `changed` has the numbers of the judged
    values that now differ by more than a usual move, and `corrected` those of them that stand out
    less than they did. With `was_blunder`, one stood out far more. The values from the number
    `replaced_from` stand where others were judged. `undone` is the look to whose data the source
    has gone back. `upgrade` is the last judged look as the old and the new methods read it.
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
    changed: list[int] = field(default_factory=list)
    corrected: list[int] = field(default_factory=list)
    was_blunder: bool = False
    replaced_from: int | None = None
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
        found.redefined = _redefined(judged, then, data)
        found.has_grown = timeline.count_through(judged.end) < len(timeline)
        _add_revisions(found, state, evidence, judged, last)
        found.has_grown |= bool(found.replaced_from)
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


def _spec(seen: Seen) -> SeriesSpec:
    return SeriesSpec.model_validate_json(seen.spec)


def _offset(judged: Seen, then: Data | None, now: Data) -> int:
    """A file without dates that drops its oldest values renumbers the rest."""
    if not then or is_dated(now.values) or is_dated(then.values):
        return judged.offset
    old, new = then.raw[0].values.dropna(), now.raw[0].values.dropna()
    old_rows, new_rows = paired(old, new)
    shift = old.index[old_rows[-1]] - new.index[new_rows[-1]] if len(old_rows) else 0
    return judged.offset + int(shift)


def _redefined(judged: Seen, then: Data | None, now: Data) -> list[str]:
    """A source that has only moved, such as this month's export of a file, is the same source."""
    keys = stored_identity(judged.spec).differences(now.identity)
    if not then:
        return keys
    if is_dated(then.values) != is_dated(now.values):
        return keys or ["dates"]
    others = [key for key in keys if key != "source"]
    is_same = then.spec.source == now.spec.source or _has_moved(then, now)
    return others if is_same else ["source", *others]


def _has_moved(then: Data, now: Data) -> bool:
    """A file that has kept its name may also have been revised throughout on the way."""
    before, after = then.raw[0].values.dropna(), now.raw[0].values.dropna()
    old_rows, new_rows = paired(before, after)
    if 2 * len(old_rows) <= len(before):
        return False
    old, new = before.to_numpy()[old_rows], after.to_numpy()[new_rows]
    agree = np.isclose(old, new, atol=0)
    if then.spec.short_source == now.spec.short_source:
        agree = np.abs(np.subtract(*map(_moves, (old, new)))) < 0.5
    return bool(agree.mean() >= UNCHANGED_BY_A_MOVE)


def _moves(values: Floats) -> Floats:
    return np.diff(values) / usual_move(values)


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
            _add_corrections(found, then)
        was, is_now = frequency_of(then.values).name, found.timeline.frequency.name
        if was != is_now and found.timeline.reaches(judged.end):
            found.revisions.append(Revision(f"The series was {was}, and is now {is_now}."))


def _add_corrections(found: Comparison, then: Data) -> None:
    """Moves are compared, each in its own series' usual move, so a new base corrects nothing."""
    old_rows, new_rows = paired(then.values, found.data.values)
    if len(old_rows) < 2:
        return
    values = then.values.to_numpy()[old_rows], found.data.values.to_numpy()[new_rows]
    old, new = map(_moves, values)
    shrunk = np.abs(old - np.median(old)) - np.abs(new - np.median(new))
    # Between two shared values, another may have come or gone.
    is_apart, differs = np.diff(old_rows) != np.diff(new_rows), np.abs(new - old) > 1
    numbers = new_rows[:-1] + 2
    found.changed = numbers[differs | is_apart].tolist()
    found.corrected = numbers[(differs & (shrunk > 0)) | is_apart].tolist()
    found.was_blunder = bool(shrunk.max() > BLUNDER)
    # The last values have given way to others, as when a date was mistyped.
    if old_rows[-1] < len(then.values) - 1 and new_rows[-1] < len(found.timeline) - 1:
        found.replaced_from = int(new_rows[-1]) + 2


def _choose_values(found: Comparison, state: State, judged: Seen, last: Seen) -> None:
    timeline = found.timeline
    unjudged = found.replaced_from or timeline.count_through(judged.end) + 1
    found.first_to_judge = min(unjudged, len(timeline)) if found.is_first else unjudged
    if found.redefined:
        found.notes.append(
            f"The {' and '.join(found.redefined)} changed since the last look, so this analysis "
            "starts a new baseline. Its verdict is not compared with the earlier ones."
        )
        # Another source may go on for years after the old one stopped, and those are no news.
        if found.has_other_source:
            recent = timeline.count_through(timeline.end - timeline.year) + 1
            found.first_to_judge = max(found.first_to_judge, recent)
        return
    if found.is_first:
        return
    watched = timeline.count_through(max(state.watched_from or 0, found.reconsidered_from))
    # An older value that has been spoilt would only spoil the forecasts of those after it.
    again = found.corrected + [number for number in found.changed if number >= watched]
    if found.undone:
        again.append(timeline.count_through(found.undone.end) + 1)
    found.first_to_judge = min(unjudged, max(min(again, default=unjudged), watched, 1))
    if found.replaced_from or timeline.reaches(judged.end):
        return
    now, furthest, latest = found.data.spec, _spec(judged), _spec(last)
    is_cut = (now.end or now.vintage) and _extent(now) != _extent(furthest)
    if is_cut and _extent(now) != _extent(latest):
        found.notes.append(
            "The end changed since the last look, and lies before values that were judged. So "
            "this is a look at the past, which raises no alert and starts no new baseline."
        )
    # A half-written file has nothing to add. A source that starts over has other values.
    has_regrown = timeline.count_through(last.end) < len(timeline)
    found.is_judged = not is_cut and has_regrown and max(found.changed, default=0) >= watched


def _extent(spec: SeriesSpec) -> tuple[str | None, str | None]:
    return spec.end, spec.vintage
