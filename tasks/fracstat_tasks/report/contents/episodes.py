"""Alerts, grouped by the event that they are about."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ...alerts.kinds import KINDS
from ...store.schema import Row


@dataclass(frozen=True)
class Episode:
    """The alerts about one event, in the order in which they came."""

    alerts: list[Row]

    @property
    def key(self) -> str | None:
        """None for a weak signal, which is stored but sent to nobody."""
        key: str | None = self.alerts[0]["episode"]
        return key

    @property
    def anchor(self) -> str:
        """Its id in the page's list."""
        return f"alert-{self.key or self.alerts[0]['alert_id']}"

    @property
    def sign(self) -> str | None:
        """One of "up", "down", "other" and "revision"; None if the chart has no sign for it."""
        signs = {KINDS[alert["kind"]].sign for alert in self.alerts} - {None}
        if not (self.key and signs) or any(a.get("stage") == "withdrawn" for a in self.alerts):
            return None
        directions = (alert["direction"] for alert in self.alerts if alert["direction"])
        return next(directions, "revision" if signs == {"revision"} else "other")


def episodes_of(alerts: Iterable[Row]) -> list[Episode]:
    """Group alerts by episode.

    Parameters
    ----------
    alerts
        Rows of the table `alerts`. Without `created_at`, they must come oldest first.

    Returns
    -------
    list[Episode]
        The one with the newest alert first. A row with no episode stands alone.
    """
    rows = list(alerts)
    if all(row.get("created_at") for row in rows):
        # One look's alerts share their time; the one that opens an episode leads.
        rows.sort(key=lambda row: (row["created_at"], row["episode"] != row.get("alert_id")))
    groups = defaultdict(list)
    for number, row in enumerate(rows):
        groups[row["episode"] or number].append(number)
    newest_first = sorted(groups.values(), key=lambda numbers: -numbers[-1])
    return [Episode([rows[number] for number in numbers]) for numbers in newest_first]
