"""The state of a series that has none stored, worked out once from its rows.

That is a series which only `run` has looked at, or one that release 0.3 or earlier monitored.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from ..battery.methods import methods_of
from ..errors import EXPECTED
from ..identity import stored_identity
from ..store.folder import Store
from ..store.schema import Row
from ..store.side_tables import pruned_looks
from ..transform.prepare import stored_spec
from .alert import Alert
from .comparison import RECONSIDERED
from .evidence import Data
from .kinds import breaks, surprise, verdict
from .ledger import as_json
from .reading import Reading
from .redefinition import is_cut
from .settling import upgraded
from .state import Seen, State
from .timeline import Timeline, moment_of


def adopted_state(store: Store, series: str) -> State:
    runs = [*pruned_looks(store, series), *store.rows("runs", series)]
    runs.sort(key=itemgetter("run_at"))
    # A pruned run stands for its analysis, and has no snapshots.
    rows = [run for run in runs if "breaks" in run] + store.rows("analyses", series)
    analyses = {row["analysis_id"]: row for row in rows}
    looks = told_looks(runs, analyses)
    stored = sorted(store.rows("alerts", series), key=lambda row: row["created_at"])
    state = State(raised=len(stored), alerts=_standing(stored, analyses))
    if not (same := _since_baseline(looks)) or "snapshots" not in same[-1]:
        return state
    # A half-written file may have come last.
    furthest = max(reversed([look for look in same if "snapshots" in look]), key=_end)
    state.judged, data = _seen(store, furthest, 1)
    state.last = state.judged if furthest is same[-1] else _seen(store, same[-1], 2)[0]
    _follow_verdicts(state, store, same[: len(same) - same[::-1].index(furthest)], rows)
    if any(run["command"] == "monitor" and run["analysis_id"] for run in runs):
        state.watched_from = state.judged.end
    if data:
        _place_surprises(state, data, sorted(map(_end, looks)))
    return state


def told_looks(runs: list[Row], analyses: dict[str, Row]) -> list[Row]:
    """The analyses that people have been told about, oldest first.

    They start at the last manual run before the monitor's first. A manual run between two of the
    monitor's must not swallow a change.
    """
    good = [run for run in runs if run["analysis_id"] in analyses]
    first = next((i for i, run in enumerate(good) if run["command"] == "monitor"), len(good))
    told = good[:first][-1:] + [run for run in good[first:] if run["command"] == "monitor"]
    return [analyses[key] for key, _ in groupby(run["analysis_id"] for run in told)]


def _end(analysis: Row) -> int:
    return moment_of(analysis["sample_end"]) or analysis["nobs"]


def _since_baseline(looks: list[Row]) -> list[Row]:
    """Back to where the user last redefined the series, or moved its end back."""
    for count, (new, old) in enumerate(pairwise(reversed(looks)), 1):
        is_back = _end(new) < _end(old) and is_cut(stored_spec(new), stored_spec(old))
        if is_back or stored_identity(new["spec"]) != stored_identity(old["spec"]):
            return looks[-count:]
    return looks


def _seen(store: Store, analysis: Row, number: int) -> tuple[Seen, Data | None]:
    """Without its data if they cannot be read, which the look then reports."""
    spec, end, data = stored_spec(analysis), _end(analysis), None
    with suppress(*EXPECTED):
        data = Data(spec, store.raw(analysis))
        spec, end = data.spec, Timeline(data.values).end
    text, key = spec.model_dump_json(exclude_none=True), analysis["analysis_id"]
    return Seen(number, key, text, tuple(analysis["snapshots"]), methods_of(analysis), 0, end), data


def _standing(stored: list[Row], analyses: dict[str, Row]) -> list[Alert]:
    """Each is placed at the end of its look's data."""
    withdrawn = {key for row in stored for key in row["withdraws"] or ()}
    return [
        Alert(
            row["kind"],
            row["message"],
            at=_end(analyses[row["analysis_id"]]) if row["analysis_id"] in analyses else 0,
            direction=row["direction"],
            stage=row["stage"],
            is_open=not row["ended_at"],
            id=row["alert_id"],
            episode=row["episode"],
        )
        for row in stored
        if row["alert_id"] not in withdrawn and not row["withdraws"]
    ]


def _follow_verdicts(state: State, store: Store, looks: list[Row], rows: list[Row]) -> None:
    """What was last told of the label and the breaks, and what was about to be."""
    found = defaultdict(list)
    for row in store.verdict_breaks(looks[-1]["series"]):
        found[row["analysis_id"]].append(row)

    def read(row: Row) -> Reading:
        return Reading.of(row, row.get("breaks", found[row["analysis_id"]]))

    reading = read(looks[0])
    label, dates = verdict.Memory.of(reading), breaks.Memory.of(reading)
    for old, new in pairwise(looks):
        if methods_of(old) != methods_of(new):
            again = read(_analysed_again(old, new, rows))
            label, dates = upgraded(label, reading, again), upgraded(dates, reading, again)
        reading = read(new)
        label.see(reading, at_once=bool(dates.see(reading)))
    state.reading = reading
    state.memory = {verdict.KIND.name: as_json(label), breaks.KIND.name: as_json(dates)}


def _analysed_again(old: Row, new: Row, rows: list[Row]) -> Row:
    """At an upgrade, the monitor stored the look before it as the new methods read it."""
    wanted = old.get("snapshots"), _end(old), new["versions"]
    return next((r for r in rows if (r.get("snapshots"), _end(r), r["versions"]) == wanted), new)


def _place_surprises(state: State, data: Data, ends: list[int]) -> None:
    """Older rows have neither a surprise's dates nor its size, so recent ones are sought again.

    One that is no longer in the data has no size, and takes no later surprise into its episode.
    """
    timeline = Timeline(data.values)
    horizon = timeline.end - RECONSIDERED * timeline.year
    for number, told in enumerate(state.alerts):
        if told.kind != surprise.KIND.name or not (told.is_open or told.at >= horizon):
            continue
        before = max((end for end in ends if end < told.at), default=told.at - 1)
        last = timeline.count_through(told.at)
        first = min(timeline.count_through(max(before, horizon)) + 1, last)
        if found := surprise.sought(data, timeline, range(first, last + 1), told.direction):
            kept = "message", "stage", "is_open", "id", "episode"
            state.alerts[number] = replace(found, **{key: vars(told)[key] for key in kept})
        else:
            told.episode = None
