"""An alert, as the monitor raises and remembers it."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from ..battery.records import to_json
from ..store.schema import Row


@dataclass
class Alert:
    """It is about the data from the moment `first` to `last`, and was raised on data up to `at`.

    One that `is_open` lasts until it is ended, which the value at the moment `until` did.
    `departure` is how far the data have left their path, in usual moves; `details` are the other
    figures of its message. `withdraws` has the ids of the alerts that it takes back.

    The ledger gives it its `id`, its `episode` and the number of its `look`. A weak signal has no
    episode, and is sent to nobody.
    """

    kind: str
    message: str
    first: float | None = None
    last: float | None = None
    at: float = 0
    direction: str | None = None
    stage: Literal["new", "worse", "withdrawn"] = "new"
    is_open: bool = False
    until: float | None = None
    departure: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    withdraws: list[str] = field(default_factory=list)
    id: str = ""
    episode: str | None = None
    look: int = 0

    @property
    def opens_episode(self) -> bool:
        return self.id == self.episode

    def row(self, about: Row) -> Row:
        """`about` has the `series`, and the `sample_end` and `title` of the look's analysis."""
        title, is_dated = about.get("title"), about.get("sample_end") is not None
        first, last = (
            date.fromordinal(int(moment)) if is_dated and moment else None
            for moment in (self.first, self.last)
        )
        return about | {
            "alert_id": self.id,
            "kind": self.kind,
            "message": self.message + f" [{title}]" * bool(title and title not in about["series"]),
            "direction": self.direction,
            "episode": self.episode,
            "stage": self.stage,
            "first_date": first,
            "last_date": last,
            "departure": self.departure,
            "details": to_json(self.details) if self.details else None,
            "withdraws": self.withdraws or None,
        }
