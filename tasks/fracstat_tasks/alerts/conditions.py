"""States that last: each is one episode from the look that finds it to the look that clears it."""

import json
from dataclasses import dataclass
from datetime import date

import pandas as pd

from fracstat.result import format_pvalue
from fracstat.series.calendars import frequency_of, label_of
from fracstat.series.periods import period_label

from ..interfaces import Series
from ..spec import SeriesSpec
from ..store.schema import Row

# An episode opens at 1% and closes only above 10%, so that a borderline p-value does not flap.
OPENS_AT, CLOSES_ABOVE = 0.01, 0.10


@dataclass(frozen=True)
class Condition:
    """With a `message` it holds. Without one it is over, unless it is still `lingering`."""

    kind: str
    message: str | None
    lingering: bool = False
    direction: str | None = None


def recent_misfit(analysis: Row, tests: list[Row]) -> Condition:
    row = next((r for r in tests if r["test"] == "end_of_sample_test"), None)
    if not row or row["status"] != "ok":
        return Condition("end_of_sample", None)
    end = analysis["sample_end"] and period_label(analysis["sample_end"], analysis["frequency"])
    side = json.loads(row["details"])["side"]
    message = (
        f"The last {json.loads(row['settings'])['window']} observations, to {end or 'the end'}, "
        f"lie {side} what the past predicts "
        f"(p-value {format_pvalue(row['pvalue'], row['pvalue_bound'])})."
    )
    opens, lingers = row["pvalue"] <= OPENS_AT, row["pvalue"] <= CLOSES_ABOVE
    direction = "up" if side == "above" else "down"
    return Condition("end_of_sample", message if opens else None, lingers, direction)


def staleness(spec: SeriesSpec, raw: Series, today: date) -> Condition:
    """A series that is cut or pinned to a vintage is not meant to be current."""
    frequency, last = frequency_of(raw), raw.last_valid_index()
    limit = spec.stale_after or frequency.stale_after
    if not limit or spec.end or spec.vintage or not isinstance(last, pd.Timestamp):
        return Condition("stale", None)
    age, period = (today - last.date()).days, label_of(last, frequency)
    message = f"The source is stale: its last observation, {period}, is {age} days old."
    return Condition("stale", message if age > limit else None)
