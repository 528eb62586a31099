"""The monitor's one step, which a live look and a replay both take. It reads and writes nothing."""

from typing import NamedTuple

from .alert import Alert
from .comparison import Comparison, compare
from .evidence import Evidence, Failure
from .kinds import KINDS, failing
from .ledger import Ledger
from .state import Seen, State
from .withdrawal import withdraw_disproved


class Step(NamedTuple):
    """The series' new `state`, the `alerts` that the look raised, and `notes` for its run."""

    state: State
    alerts: list[Alert]
    notes: list[str]


def step(state: State, look: Evidence | Failure) -> Step:
    if isinstance(look, Failure):
        ledger = Ledger(state, look.spec.id_name)
        failing.begin(look, ledger)
        return Step(ledger.state, ledger.raised, [])
    found, ledger = compare(state, look), Ledger(state, look.data.spec.id_name)
    withdraw_disproved(found, ledger)
    after = ledger.state
    if found.is_judged and _is_new_baseline(found, state, look):
        after.memory = {}
    if found.is_judged and (not after.memory or found.upgrade):
        after.memory_before = {}
    memory = dict(after.memory)
    for kind in KINDS.values():
        if found.is_judged or not kind.judges_values:
            kind.detect(found, ledger)
    if found.is_new:
        if memory and not found.upgrade:
            after.memory_before[ledger.number] = memory
        _note_look(after, found, look, ledger.number)
    _let_go(after, found)
    return Step(after, ledger.raised, found.notes)


def _is_new_baseline(found: Comparison, state: State, look: Evidence) -> bool:
    """After an upgrade too, if the last look cannot be read again by the new methods."""
    has_other_methods = state.judged is not None and state.judged.methods != look.methods
    return bool(found.redefined) or (has_other_methods and not found.upgrade)


def _note_look(state: State, found: Comparison, look: Evidence, number: int) -> None:
    timeline, spec = found.timeline, look.data.spec.model_dump_json(exclude_none=True)
    if found.revisions:
        state.unrevised = found.undone or state.judged
    elif found.undone or (found.redefined and found.is_judged):
        state.unrevised = None
    state.last = Seen(
        number, look.analysis_id, spec, look.snapshots, look.methods, timeline.offset, timeline.end
    )
    if not found.is_judged:
        return
    # What was judged with other settings, methods or values must not come up again as news.
    if found.is_first or found.redefined or found.upgrade:
        first = timeline.moment(min(found.first_to_judge, len(timeline)))
        passed = state.judged.end if state.judged and not found.is_first else 0
        state.watched_from = max(first, passed, state.watched_from or 0)
    state.judged, state.reading = state.last, found.reading


def _let_go(state: State, found: Comparison) -> None:
    """So that the state does not grow with the looks."""

    def may_be_undone(alert: Alert) -> bool:
        return state.unrevised is not None and alert.look > state.unrevised.number

    state.alerts = [
        alert
        for alert in state.alerts
        if alert.is_open or may_be_undone(alert) or KINDS[alert.kind].judges_values
    ]
    looks = {a.look for a in state.alerts if a.at >= found.reconsidered_from or a.is_open}
    state.memory_before = {n: kept for n, kept in state.memory_before.items() if n in looks}
