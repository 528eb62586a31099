"""A series' state in the store.

One file holds the state and what its last step did to the alerts, so a step is stored whole or not
at all. The table `alerts` is brought up to date from that file: at once, and after a kill by the
next look. Doing so twice changes nothing.
"""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime

import pyarrow as pa
from pydantic import ValidationError

from ..errors import StoreError
from ..store.files import parquet_bytes, read_parquet, write_file
from ..store.folder import Store
from ..store.schema import MONITOR, Row
from ..store.side_tables import side_path
from .alert import Alert
from .ledger import adapter
from .state import State
from .step import Step


@dataclass(frozen=True)
class About:
    """What a look's alerts take from its analysis."""

    analysis_id: str | None = None
    sample_end: date | None = None
    vintage: date | None = None
    title: str | None = None
    units: str | None = None


@dataclass(frozen=True)
class Entry:
    """What one step did to the alerts. A correction can reopen one that bad data had ended."""

    at: datetime
    about: About = field(default_factory=About)
    raised: list[Alert] = field(default_factory=list)
    ended: list[str] = field(default_factory=list)
    reopened: list[str] = field(default_factory=list)


def read_state(store: Store, series: str) -> tuple[State | None, list[Row]]:
    """The state, if one is stored, and the new rows of the alerts that a killed look left in it."""
    if not (stored := stored_state(store, series)):
        return None, []
    state, entry = stored
    if not (state.open_ids or entry.raised or entry.ended):
        return state, []
    rows = store.rows("alerts", series)
    # A series' alerts are ended while no watchlist has it.
    ended = {row["alert_id"] for row in rows if row["ended_at"] and row["ended_at"] > entry.at}
    for alert in state.alerts:
        alert.is_open &= alert.id not in ended
    return state, _enter(store, series, entry) if any(_changes(series, entry, rows)) else []


def stored_state(store: Store, series: str) -> tuple[State, Entry] | None:
    path = side_path(store, "monitor", series)
    for row in read_parquet(path, MONITOR).to_pylist():
        try:
            state = adapter(State).validate_json(row["state"])
            return state, adapter(Entry).validate_json(row["entry"])
        except ValidationError:
            raise StoreError(
                f"{path} is damaged and was left as it is; restore it or move it away."
            ) from None
    return None


def write_state(
    store: Store, series: str, before: State, taken: Step, analysis: Row | None
) -> list[Row]:
    """Call under the series' monitor lock. It returns the rows of the new alerts."""
    about = About(*(analysis[key] for key in About.__dataclass_fields__)) if analysis else About()
    was_open, is_open = before.open_ids, taken.state.open_ids
    reopened = is_open - was_open - {alert.id for alert in taken.alerts}
    entry = Entry(
        datetime.now(UTC), about, taken.alerts, sorted(was_open - is_open), sorted(reopened)
    )
    store.check_kept(series)
    store.migrate()
    write_file(side_path(store, "monitor", series), state_bytes(taken.state, entry))
    return _enter(store, series, entry) if entry.raised or entry.ended or entry.reopened else []


def state_bytes(state: State, entry: Entry | None = None) -> bytes:
    row = {
        "state": adapter(State).dump_json(state).decode(),
        "entry": adapter(Entry).dump_json(entry or Entry(datetime.now(UTC))).decode(),
    }
    return parquet_bytes(pa.Table.from_pylist([row], MONITOR))


def _enter(store: Store, series: str, entry: Entry) -> list[Row]:
    added: dict[str, Row] = {}

    def revision(stored: list[Row]) -> list[Row]:
        new, changed = _changes(series, entry, stored)
        # In S3 a write whose reply was lost is tried again, and then finds its own rows.
        added.update((row["alert_id"], row) for row in new)
        return new + changed

    store.revise(series, revision)
    return list(added.values())


def _changes(series: str, entry: Entry, stored: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows that the table lacks, and those of its rows that are out of date."""
    about = {"series": series, "created_at": entry.at, "undelivered": [], **vars(entry.about)}
    by_id = {row["alert_id"]: row for row in stored}
    new = [
        alert.row(about) | {"ended_at": None if alert.is_open else entry.at}
        for alert in entry.raised
        if alert.id not in by_id
    ]
    changed = []
    for key, row in by_id.items():
        if key in entry.ended and not row["ended_at"]:
            changed.append(row | {"ended_at": entry.at})
        elif key in entry.reopened and row["ended_at"] and row["ended_at"] < entry.at:
            changed.append(row | {"ended_at": None})
    return new, changed
