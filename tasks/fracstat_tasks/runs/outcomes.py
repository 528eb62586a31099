"""What became of a series in a run, and how that is stored."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from fracstat import InputError

from ..errors import NameTakenError, ServiceError, StoreError, explain
from ..interfaces import Fetched
from ..spec import SeriesSpec
from ..store.folder import Record, Store, gone, headline
from ..store.schema import Row
from ..store.snapshots import Snapshot
from ..transform.prepare import stored_spec


@dataclass(frozen=True)
class Outcome:
    """`status` is "analysed", "unchanged" or "failed". `bad_input` marks a user's mistake.

    With `name_taken`, what is stored under the series' name is another file's. With
    `is_past`, the analysis was stored as a backfill's is, and did not become the current one.
    `service` names the one whose outage made it fail.
    """

    series: str
    status: str
    analysis_id: str | None = None
    error: str | None = None
    bad_input: bool = False
    notes: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()
    name_taken: bool = False
    is_past: bool = False
    service: str | None = None

    @classmethod
    def failed(cls, series: str, error: BaseException) -> "Outcome":
        return cls(
            series,
            "failed",
            error=explain(error),
            bad_input=isinstance(error, InputError),
            name_taken=isinstance(error, NameTakenError),
            service=error.service if isinstance(error, ServiceError) else None,
        )


@dataclass(frozen=True, eq=False)
class Look:
    """A worker's results for one series. `record` is None if it failed or is stored already."""

    spec: SeriesSpec
    outcome: Outcome
    raw: tuple[Fetched, ...] = ()
    snapshots: tuple[Snapshot, ...] = field(default=(), repr=False)
    record: Record | None = field(default=None, repr=False)

    @classmethod
    def analysed(
        cls,
        spec: SeriesSpec,
        raw: tuple[Fetched, ...],
        snapshots: tuple[Snapshot, ...],
        record: Record,
    ) -> "Look":
        outcome = Outcome(spec.series, "analysed", headline(record)["analysis_id"])
        return cls(spec, outcome, raw, snapshots, record)


def only_mistakes(outcomes: Sequence[Outcome]) -> bool:
    return all(outcome.bad_input for outcome in outcomes)


def store_results(store: Store, look: Look) -> Outcome:
    try:
        if not look.record:
            return look.outcome
        check_name(store, look.spec)
        store.commit(look.spec.series, [look.record], look.snapshots)
    except (StoreError, NameTakenError) as error:
        return Outcome.failed(look.spec.series, error)
    return look.outcome


def check_name(store: Store, spec: SeriesSpec) -> None:
    """Default names leave out the folder, so that a file can move; two files must not share one."""
    if spec.name or all(part.location[0] != "file" for part in spec.parts):
        return
    rows = store.rows("analyses", spec.series, ["spec", "created_at"])
    if not rows:
        return
    owner = stored_spec(max(rows, key=lambda row: row["created_at"]))
    for part, other in zip(spec.parts, owner.parts, strict=False):
        ours, theirs = part.location[1], other.location[1]
        if os.path.isfile(ours) and os.path.isfile(theirs) and not os.path.samefile(ours, theirs):
            raise NameTakenError(
                f"The results named {spec.series!r} are those of {theirs}, not {ours}. Give this "
                "series a name of its own with --name, or with the key name in a watchlist."
            )


def stored_analysis(store: Store, series: str, analysis_id: str | None) -> Row:
    """Its row of `analyses`."""
    if row := store.analysis(series, analysis_id):
        return row
    raise gone(series)


def log_run(store: Store, outcome: Outcome, command: str) -> Outcome:
    """Add the row of `runs` that makes an analysis the current one, or that records a failure."""
    if outcome.name_taken:
        return outcome
    row = {**vars(outcome), "run_at": datetime.now(UTC), "command": command}
    try:
        # Read afresh, since a prune may have taken it after the look found it stored.
        if outcome.analysis_id:
            row = stored_analysis(store, outcome.series, outcome.analysis_id) | row
        store.log("runs", outcome.series, [row])
    except StoreError as error:
        return outcome if outcome.error else Outcome.failed(outcome.series, error)
    return outcome
