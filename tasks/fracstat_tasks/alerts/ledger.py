"""A series' alerts as rows: those stored already, and what one look adds and ends."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from hashlib import sha256

from ..store.schema import Row
from .alert import Alert, moment
from .episodes import Told


class Ledger:
    """`about` holds the columns that the look's alerts share, and `number` counts earlier looks.

    An id depends only on that number and the text, so a killed look finds the same ids again.
    `lengths` gives the number of observations of each analysis, which places undated alerts.
    `id_name` stands for the name of a series that was renamed.
    """

    def __init__(
        self,
        stored: Sequence[Row],
        about: Row,
        number: int,
        now: datetime,
        lengths: Mapping[str, int],
        id_name: str | None = None,
    ) -> None:
        self._about, self._number, self._now = about, number, now
        self._id_name = id_name or about["series"]
        self._stored = {row["alert_id"]: row for row in stored}
        earlier = (
            row for row in stored if row["alert_id"] != self._id(row["kind"], row["message"])
        )
        self._rows = {row["alert_id"]: dict(row) for row in earlier}
        self._moments = {
            key: moment(row.get("sample_end"), lengths.get(row.get("analysis_id") or "", 0))
            for key, row in self._rows.items()
        }
        self._changed: dict[str, Row] = {}

    @property
    def changed(self) -> list[Row]:
        """The rows to store: the new ones, and those that this look ended."""
        return [
            self._stored.get(key, row) | {"ended_at": row["ended_at"]}
            for key, row in self._changed.items()
        ]

    @property
    def new(self) -> list[Row]:
        return [row for key, row in self._changed.items() if key not in self._stored]

    @property
    def told(self) -> list[Told]:
        return [
            Told(
                row["kind"],
                episode,
                self._moments[key],
                row["ended_at"] is None,
                episode == key,
                row.get("direction"),
            )
            for key, row in self._rows.items()
            if (episode := row.get("episode"))
        ]

    def open_row(self, kind: str) -> Row | None:
        rows = (row for row in self._rows.values() if row["kind"] == kind)
        return next((row for row in rows if row["ended_at"] is None), None)

    def end(self, kind: str) -> None:
        while row := self.open_row(kind):
            row["ended_at"] = self._now
            self._changed[row["alert_id"]] = row

    def add(self, alert: Alert, joins: str | None = None, *, is_weak: bool = False) -> str:
        """It opens an episode unless it `joins` one. A weak one that joins none gets none."""
        title = self._about.get("title")
        is_news = title and title not in self._about["series"]
        message = f"{alert.message} [{title}]" if is_news else alert.message
        key = self._id(alert.kind, message)
        self._rows[key] = self._changed[key] = self._about | {
            "alert_id": key,
            "kind": alert.kind,
            "message": message,
            "created_at": self._now,
            "ended_at": None if alert.lasting else self._now,
            "direction": alert.direction,
            "episode": joins or (None if is_weak else key),
        }
        self._moments[key] = alert.at
        return joins or key

    def _id(self, kind: str, message: str) -> str:
        text = repr((self._id_name, self._number, kind, message))
        return sha256(text.encode()).hexdigest()[:20]
