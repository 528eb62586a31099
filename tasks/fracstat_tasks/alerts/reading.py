"""What the alerts read of one verdict."""

import json
from dataclasses import dataclass, replace

from fracstat import Verdict
from fracstat.series.calendars import frequency_of
from fracstat.series.periods import period_label

from ..battery.records import encoded
from ..battery.verdict_rows import day_at, verdict_breaks, verdict_columns
from ..interfaces import Series
from ..store.schema import Row
from .timeline import Timeline, moment_of

# A date may slip by this share of the sample: a new break follows the end of the search window.
LEEWAY = 0.01


@dataclass(frozen=True)
class Break:
    """`at` and the ends of its interval are moments."""

    kind: str
    when: str
    at: float
    lower: float
    upper: float

    @classmethod
    def of(cls, row: Row, analysis: Row) -> "Break":
        if row["date"]:
            at, lower, upper = (row[key].toordinal() for key in ("date", "lower", "upper"))
            length = (analysis["sample_end"] - analysis["sample_start"]).days
            when = period_label(row["date"], analysis["frequency"])
        else:
            at, lower, upper = row["position"], row["lower_position"], row["upper_position"]
            length, when = analysis["nobs"], f"observation {row['position']}"
        leeway = length * max(LEEWAY, 1.5 / analysis["nobs"])
        kind = json.loads(row["details"])["kind"]
        return cls(kind, when, at, min(lower, at - leeway), max(upper, at + leeway))

    def is_same(self, other: "Break") -> bool:
        return self.lower <= other.at <= self.upper or other.lower <= self.at <= other.upper

    def distance(self, other: "Break") -> float:
        return abs(self.at - other.at)


@dataclass(frozen=True)
class Reading:
    """`label` is None if inconclusive. `any_break` is the probability of a break of any kind.

    `end` is the moment of the last observation, and `span` the length of the sample in moments.
    """

    label: str | None
    probabilities: dict[str, float]
    d: str
    breaks: tuple[Break, ...]
    any_break: float
    end: float = 0.0
    span: float = 0.0

    @classmethod
    def of(cls, analysis: Row, breaks: list[Row]) -> "Reading":
        """From the rows of `analyses` and of the verdict's `breaks`."""
        end = moment_of(analysis["sample_end"]) or analysis["nobs"]
        extent = end, end - (moment_of(analysis["sample_start"]) or 0)
        if not analysis.get("probabilities"):
            return cls(None, {}, "", (), 0.0, *extent)
        labels = json.loads(analysis["probabilities"])
        means = json.loads(analysis["posterior"])["mean_probabilities"]
        ends = dict.fromkeys(f"{analysis[end]:z.2f}" for end in ("d_lower", "d_upper"))
        return cls(
            None if analysis["verdict"] == "inconclusive" else analysis["verdict"],
            labels,
            f"{analysis['d']:z.2f}" + f" ({' to '.join(ends)})" * (len(ends) > 1),
            # Levels that recur are expected to switch, so only a surprise tells of that.
            tuple(Break.of(row, analysis) for row in breaks if analysis.get("mean") != "regimes"),
            1 - means["constant"] - means["trend"] + labels["persistence_change"],
            *extent,
        )

    @classmethod
    def of_verdict(cls, verdict: Verdict, values: Series) -> "Reading":
        sample = {
            "sample_start": day_at(values, 1),
            "sample_end": day_at(values, len(values)),
            "nobs": len(values),
            "frequency": frequency_of(values).name,
        }
        breaks = list(map(encoded, verdict_breaks(verdict)))
        return cls.of(encoded(verdict_columns(verdict)) | sample, breaks)

    def on(self, timeline: Timeline) -> "Reading":
        """With the positions of a sample without dates turned into moments."""
        shift = 0 if timeline.is_dated else timeline.moment(1) - 1
        breaks = (
            replace(one, at=one.at + shift, lower=one.lower + shift, upper=one.upper + shift)
            for one in self.breaks
        )
        return replace(self, breaks=tuple(breaks), end=self.end + shift)
