"""All that the monitor remembers of a series between looks. It is stored, so its fields stay."""

from dataclasses import dataclass, field
from typing import Any

from ..spec import SeriesSpec
from .alert import Alert
from .reading import Reading


@dataclass(frozen=True)
class Seen:
    """An earlier look, with what is needed to read its data again. `end` is a moment."""

    number: int
    analysis_id: str
    spec: str
    snapshots: tuple[str, ...]
    methods: int
    offset: int
    end: float

    @property
    def parsed_spec(self) -> SeriesSpec:
        return SeriesSpec.model_validate_json(self.spec)


@dataclass
class State:
    """`last` is the last look that brought other data, and `judged` the last whose values were
    judged, with its `reading`. They differ while a source falls short of what it had. `unrevised`
    is the look before the latest revision, which the source may yet undo.

    No value before the moment `watched_from` is news. `raised` counts all alerts, and `alerts` has
    those that can still matter. `memory` is what each kind keeps for itself, and `memory_before`
    what that was before each recent look that raised an alert.
    """

    last: Seen | None = None
    judged: Seen | None = None
    unrevised: Seen | None = None
    reading: Reading | None = None
    watched_from: float | None = None
    raised: int = 0
    alerts: list[Alert] = field(default_factory=list)
    memory: dict[str, Any] = field(default_factory=dict)
    memory_before: dict[int, dict[str, Any]] = field(default_factory=dict)

    @property
    def looks(self) -> list[Seen]:
        """Those whose data the next look is compared with."""
        return list(dict.fromkeys(filter(None, (self.last, self.judged, self.unrevised))))

    @property
    def open_ids(self) -> set[str]:
        return {alert.id for alert in self.alerts if alert.is_open}
