"""What became of a series in a run, and how that is stored."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from fracstat import InputError

from .errors import StoreError, explain
from .interfaces import Fetched
from .spec import SeriesSpec
from .store.folder import Record, Store
from .store.snapshots import Snapshot


@dataclass(frozen=True)
class Outcome:
    """`status` is "analysed", "unchanged" or "failed". `bad_input` marks a user's mistake."""

    series: str
    status: str
    analysis_id: str | None = None
    error: str | None = None
    bad_input: bool = False
    notes: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()

    @classmethod
    def failed(cls, series: str, error: BaseException) -> "Outcome":
        return cls(series, "failed", error=explain(error), bad_input=isinstance(error, InputError))


@dataclass(frozen=True, eq=False)
class Look:
    """A worker's results for one series. `record` is None if it failed or is stored already."""

    spec: SeriesSpec
    outcome: Outcome
    raw: tuple[Fetched, ...] = ()
    snapshots: tuple[Snapshot, ...] = field(default=(), repr=False)
    record: Record | None = field(default=None, repr=False)


def only_mistakes(outcomes: Sequence[Outcome]) -> bool:
    return all(outcome.bad_input for outcome in outcomes)


def store_results(store: Store, look: Look) -> Outcome:
    try:
        if not look.record:
            return look.outcome
        notes = _shared_name(store, look.spec)
        store.commit(look.spec.series, [look.record], look.snapshots)
    except StoreError as error:
        return Outcome.failed(look.spec.series, error)
    return replace(look.outcome, notes=notes)


def _shared_name(store: Store, spec: SeriesSpec) -> tuple[str, ...]:
    """Default names leave out the folder, so that a file can move; two files may then share one."""
    sources = {row["source"] for row in store.rows("analyses", spec.series, ["source"])}
    others = sorted(source for source in sources - {spec.source} if os.path.isfile(source))
    return tuple(
        f"Results from {other} have this name too; use --name to keep them apart."
        for other in others
    )


def log_run(store: Store, outcome: Outcome, command: str) -> Outcome:
    """Add the row of `runs` that makes an analysis the current one, or that records a failure."""
    row = {**vars(outcome), "run_at": datetime.now(UTC), "command": command}
    try:
        if outcome.analysis_id:
            stored = store.rows(
                "analyses", outcome.series, ["analysis_id", "sample_end", "vintage"]
            )
            row |= next(r for r in stored if r["analysis_id"] == outcome.analysis_id)
        store.log("runs", outcome.series, [row])
    except StoreError as error:
        return outcome if outcome.error else Outcome.failed(outcome.series, error)
    return outcome
