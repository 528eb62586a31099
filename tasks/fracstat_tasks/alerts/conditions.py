"""States that last: each is one episode from the look that finds it to the look that clears it."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ..calendars import frequency_of
from ..interfaces import Series
from ..report.findings import Findings, pvalue_text
from ..spec import SeriesSpec

# An episode opens at 1% and closes only above 10%, so that a borderline p-value does not flap.
OPENS_AT, CLOSES_ABOVE = 0.01, 0.10
# A period is dated by its first day, and its successor is published well after that one ends.
STALE_AFTER_DAYS = {
    "daily": 10,
    "weekly": 28,
    "monthly": 125,
    "quarterly": 280,
    "half-yearly": 550,
    "yearly": 1100,
}


@dataclass(frozen=True)
class Condition:
    """With a `message` it holds. Without one it is over, unless it is still `lingering`."""

    kind: str
    message: str | None
    lingering: bool = False


def recent_misfit(findings: Findings) -> Condition:
    row = next((r for r in findings.tests if r["test"] == "end_of_sample_test"), None)
    if not row or row["status"] != "ok":
        return Condition("end_of_sample", None)
    message = (
        f"The last {row['settings']['window']} observations, to "
        f"{findings.head['sample_end'] or 'the end'}, lie {row['details']['side']} what the past "
        f"predicts (p-value {pvalue_text(row)})."
    )
    opens = row["pvalue"] <= OPENS_AT
    return Condition("end_of_sample", message if opens else None, row["pvalue"] <= CLOSES_ABOVE)


def staleness(spec: SeriesSpec, raw: Series, today: date) -> Condition:
    """A series that is cut or pinned to a vintage is not meant to be current."""
    limit, last = (
        spec.stale_after or STALE_AFTER_DAYS.get(frequency_of(raw).name),
        raw.last_valid_index(),
    )
    if not limit or spec.end or spec.vintage or not isinstance(last, pd.Timestamp):
        return Condition("stale", None)
    age = (today - last.date()).days
    message = f"The source is stale: its last observation, {last.date()}, is {age} days old."
    return Condition("stale", message if age > limit else None)
