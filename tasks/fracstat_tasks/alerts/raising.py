"""A live look: store its results, take the monitor's step, and store each alert once."""

from dataclasses import replace
from datetime import date

from fracstat import InputError

from ..errors import EXPECTED
from ..runs.outcomes import Look, Outcome, log_run, store_results, stored_analysis
from ..store.folder import Store, monitor_lock
from ..store.schema import Row
from .adoption import adopted_state
from .comparison import is_new
from .evidence import Data, Evidence, Failure
from .keeping import read_state, write_state
from .reading import Reading
from .state import State
from .step import step


def monitor_look(store: Store, look: Look, today: date | None = None) -> tuple[Outcome, list[Row]]:
    """What became of the series, and the rows of its new alerts."""
    series, raised = look.spec.series, dict[str, Row]()

    def attempt() -> Outcome:
        outcome = store_results(store, look)
        if outcome.name_taken:
            return outcome
        stored, left_over = read_state(store, series)
        raised.update((row["alert_id"], row) for row in left_over)
        state, analysis = stored or adopted_state(store, series), None
        if not outcome.error:
            analysis = stored_analysis(store, series, outcome.analysis_id)
            try:
                taken = step(state, _evidence(store, look, analysis, state, today or date.today()))
            except InputError as error:
                outcome, analysis = Outcome.failed(series, error), None
        if outcome.error:
            taken = step(state, Failure(look.spec, outcome.error, outcome.service))
        if taken.state != stored:
            rows = write_state(store, series, state, taken, analysis)
            raised.update((row["alert_id"], row) for row in rows)
        outcome = log_run(store, outcome, "monitor")
        return replace(outcome, notes=(*outcome.notes, *taken.notes))

    try:
        outcome = store.exclusively(monitor_lock(series), attempt)
    except EXPECTED as error:
        outcome = Outcome.failed(series, error)
    rows = list(raised.values())
    return replace(outcome, alerts=tuple(row["message"] for row in rows)), rows


def _evidence(store: Store, look: Look, analysis: Row, state: State, today: date) -> Evidence:
    data, key = Data(look.spec, look.raw), analysis["analysis_id"]
    # A series whose analysis was stored already has not been asked for its units.
    data.units = analysis["units"] or data.units
    if not is_new(state, key, data):
        return Evidence(data, key, {}, today=today)
    earlier, damage = {}, None
    for seen in state.looks:
        try:
            earlier[seen.number] = Data(seen.parsed_spec, store.raw(vars(seen)))
        except EXPECTED as error:
            damage = str(error)
    breaks = (look.record or store.record(analysis))["breaks"].to_pylist()
    reading = Reading.of(analysis, [row for row in breaks if row["method"] == "verdict"])
    return Evidence(data, key, earlier, tuple(analysis["snapshots"]), reading, damage, today)
