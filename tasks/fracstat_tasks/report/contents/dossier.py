"""Everything in the store that a series' page shows."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from importlib.metadata import version
from operator import itemgetter

import pyarrow as pa

from fracstat.series.plurals import counted

from ...battery.methods import methods_of
from ...errors import EXPECTED
from ...identity import stored_identity
from ...interfaces import Series
from ...store.folder import Store, in_time_order
from ...store.schema import Row
from ...transform.prepare import prepare, stored_spec
from .findings import Findings
from .track_record import TrackRecord

# The methods of the first release whose alerts have episodes.
EPISODES_SINCE = 3
# What a page needs of its many earlier analyses.
_OF_EARLIER = [
    "analysis_id", "sample_start", "sample_end", "vintage", "created_at", "frequency", "nobs",
    "last_value", "verdict", "probabilities", "d", "d_lower", "d_upper", "spec", "versions",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Dossier:
    """`findings` is None for a series that has only ever failed."""

    store: Store
    name: str
    findings: Findings | None
    alerts: list[Row]
    problems: list[str]

    @classmethod
    def read(cls, store: Store, name: str) -> "Dossier":
        current = store.current(name)
        failed = cls.failure(store.latest_runs(name))
        alerts = sorted(store.rows("alerts", name), key=lambda row: row["created_at"], reverse=True)
        findings = Findings(store.record(current)) if current else None
        return cls(
            store, name, findings, alerts, ([failed] if failed else []) + _undelivered(alerts)
        )

    @staticmethod
    def failure(latest_runs: pa.Table) -> str | None:
        last = next(iter(latest_runs[:1].to_pylist()), None)
        if last and last["error"]:
            return f"The run of {last['run_at']:%Y-%m-%d} failed: {last['error']}"
        return None

    @cached_property
    def values(self) -> "Series | None":
        """The analysed series, rebuilt from its snapshot; None, with a problem, if that fails."""
        assert self.findings
        try:
            return prepare(
                stored_spec(self.findings.head), self.store.raw(self.findings.head)
            ).values
        except EXPECTED as error:
            self.problems.append(f"The series cannot be drawn: {error}")
            return None

    @cached_property
    def analyses(self) -> list[Row]:
        return sorted(self.store.rows("analyses", self.name, _OF_EARLIER), key=in_time_order)

    @cached_property
    def history(self) -> list[Row]:
        """The newest analysis for each end of the sample, of those of the same series."""
        assert self.findings
        same, dated = stored_identity(self.findings.head["spec"]), itemgetter("sample_end")
        kept = (r for r in filter(dated, self.analyses) if stored_identity(r["spec"]) == same)
        return list({row["sample_end"]: row for row in kept}.values())

    @cached_property
    def track_record(self) -> TrackRecord | None:
        assert self.findings
        if self.values is None:
            return None
        return TrackRecord.read(self.store, self.findings.head, self.values, self.analyses)

    @cached_property
    def placed_alerts(self) -> list[Row]:
        """The alerts with the length of their sample, and each old one as an episode of its own.

        A weak signal has no episode either; the methods of its analysis tell it from an old alert.
        """
        if not self.alerts:
            return []
        analyses, placed = {row["analysis_id"]: row for row in self.analyses}, []
        for alert in self.alerts:
            analysis = analyses.get(alert["analysis_id"])
            is_old = not analysis or methods_of(analysis) < EPISODES_SINCE
            episode = alert["episode"] or (alert["alert_id"] if is_old else None)
            placed.append(alert | {"episode": episode, "nobs": analysis and analysis["nobs"]})
        return placed

    def alert_lines(self) -> list[str]:
        return [f"{alert['created_at']:%Y-%m-%d}: {alert_text(alert)}" for alert in self.alerts]

    def stamp(self) -> str:
        """Changes whenever the page would."""
        assert self.findings
        shown = self.findings.head["analysis_id"], sorted(self.store.analysis_ids(self.name))
        state = shown, self.alert_lines(), self.values is None, self.problems, release()
        return sha256(repr(state).encode()).hexdigest()[:16]


@cache
def release() -> str:
    return version("fracstat")


def alert_text(alert: Row) -> str:
    blocks = ", ".join(alert["undelivered"])
    return str(alert["message"]) + (f" (Not delivered to {blocks}.)" if blocks else "")


def _undelivered(alerts: list[Row]) -> list[str]:
    """A line for each block, since the lists of alerts show only the newest."""
    waiting = defaultdict(list)
    for alert in alerts:
        for block in alert["undelivered"]:
            waiting[block].append(alert["created_at"])
    return [
        f"{counted(len(times), 'alert')} not delivered to {block}, since {min(times):%Y-%m-%d}."
        for block, times in sorted(waiting.items())
    ]
