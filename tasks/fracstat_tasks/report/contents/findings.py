"""One analysis, read from its stored rows."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fracstat.result import format_pvalue
from fracstat.series.periods import BY_MONTHS, DAILY, WEEKLY, period_label
from fracstat.verdict.cautions import BREAK_NOTE
from fracstat.verdict.wording import percent

from ...store.disk import slug_of
from ...store.folder import Record, headline
from ...store.schema import Row

LABELS = {
    "short_memory": "Short memory",
    "level_breaks": "Short memory with level breaks",
    "long_memory": "Long memory",
    "antipersistent": "Antipersistent",
    "unit_root": "Unit root",
    "persistence_change": "Change in persistence",
    "inconclusive": "Inconclusive",
}
_PER_YEAR = {frequency.name: frequency.per_year for frequency in (WEEKLY, *BY_MONTHS)}


def when(row: Row, day: str = "date", position: str = "position", frequency: str = "") -> str:
    return period_label(row[day], frequency) if row[day] else f"observation {row[position]}"


def decoded(row: Row, column: str) -> dict[str, Any]:
    """A JSON column; empty where it is null, as in rows that an older release stored."""
    return dict(json.loads(row[column] or "null") or {})


def predates_probabilities(analysis: Row) -> bool:
    """The first methods chose a verdict by a rule, and their d is exact local Whittle's."""
    return bool(decoded(analysis, "versions")["methods"] == "1")


def verdict_text(label: str, probabilities: Mapping[str, float]) -> str:
    """The label with its probability; if it is inconclusive, the two contenders."""
    order = sorted(probabilities, key=lambda key: -probabilities[key])
    ranked = [f"{LABELS[key]} ({percent(probabilities[key])})" for key in order]
    if not ranked:
        return LABELS[label]
    if label == "inconclusive":
        return f"{LABELS[label]}: {ranked[0].lower()} or {ranked[1].lower()}"
    return ranked[0]


def description(title: str | None, units: str | None) -> str:
    """The title is the source's, and the units are those after the transforms."""
    sentences = title and f"{title.removesuffix('.')}.", units and f"Units: {units}."
    return " ".join(filter(None, sentences))


def pvalue_text(row: Row) -> str:
    return format_pvalue(row["pvalue"], row["pvalue_bound"])


def number(value: float) -> str:
    """Four digits, and no exponent for the thousands and millions of economic data."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:z.4g}"


@dataclass(frozen=True, eq=False)
class Findings:
    record: Record

    @cached_property
    def head(self) -> Row:
        return headline(self.record)

    @cached_property
    def settings(self) -> dict[str, Any]:
        return decoded(self.head, "settings")

    @cached_property
    def posterior(self) -> dict[str, Any]:
        return decoded(self.head, "posterior")

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """By label, the most probable first."""
        return dict(sorted(decoded(self.head, "probabilities").items(), key=lambda item: -item[1]))

    @cached_property
    def tests(self) -> list[Row]:
        return [
            row | {"settings": json.loads(row["settings"]), "details": json.loads(row["details"])}
            for row in self.rows("tests")
        ]

    def rows(self, table: str) -> list[Row]:
        return list(self.record[table].to_pylist())

    def breaks(self, method: str) -> list[Row]:
        return [row for row in self._breaks if row["method"] == method]

    @cached_property
    def _breaks(self) -> list[Row]:
        return self.rows("breaks")

    def when(self, row: Row, day: str = "date", position: str = "position") -> str:
        return when(row, day, position, self.head["frequency"])

    def date_interval(self, row: Row) -> str:
        first, last = (self.when(row, end, f"{end}_position") for end in ("lower", "upper"))
        if first == last:
            return f"{first} only"
        return (
            f"{first} to {last}"
            if row["lower"]
            else "{lower_position} to {upper_position}".format(**row)
        )

    @property
    def name(self) -> str:
        return str(self.head["series"])

    @property
    def slug(self) -> str:
        return slug_of(self.name)

    @property
    def label(self) -> str:
        return LABELS[self.head["verdict"]]

    @property
    def verdict(self) -> str:
        return verdict_text(self.head["verdict"], self.probabilities)

    @property
    def coverage(self) -> str:
        return f"{100 * (1 - self.settings['level']):g}%"

    @property
    def d(self) -> str:
        if self.head["d"] is None:
            return "–"
        if mass := self.posterior.get("d_mass"):
            return f"{round(self.head['d'], 2):zg} (probability {percent(mass)})"
        return "{d:z.2f} ({d_lower:z.2f} to {d_upper:z.2f})".format(**self.head)

    @property
    def has_unit_root(self) -> bool:
        """Then the mean's constant is only a starting level, and its slope is a drift."""
        leader = next(iter(self.probabilities), self.head["verdict"])
        return bool(leader == "unit_root")

    @property
    def explosive_episodes(self) -> list[list[int]]:
        """The first and last position of each, if the explosive test rejects."""
        for row in self.tests:
            if (row["test"], row["status"]) == ("explosive_test", "ok"):
                is_rejected = row["pvalue"] <= self.settings["level"]
                return list(row["details"]["episode_positions"]) if is_rejected else []
        return []

    @property
    def per_year(self) -> int:
        """Observations in a year; 0 without a frequency."""
        if self.head["frequency"] == DAILY.name and self.posterior.get("response"):
            # Daily data have 252 or 365. The response ends at five years, so it tells which.
            return int(self.posterior["response"][-1][0]) // 5
        return _PER_YEAR.get(self.head["frequency"], 0)

    @property
    def last_break(self) -> str:
        """Only a break that the verdict rests on: the criteria find breaks in true long memory."""
        breaks = self.breaks("verdict")
        return self.when(breaks[-1]) if breaks else "–"

    @property
    def last_observation(self) -> str:
        return f"{self.when(self.head, 'sample_end', 'nobs')}: {number(self.head['last_value'])}"

    @property
    def description(self) -> str:
        return description(self.head["title"], self.head["units"])

    @property
    def sample(self) -> str:
        head = self.head
        if not head["sample_end"]:
            return f"{head['nobs']} observations without dates"
        known = f", as known on {head['vintage']}" if head["vintage"] else ""
        return (
            f"{head['nobs']} {head['frequency']} observations, "
            f"{self.when(head, 'sample_start')} to {self.when(head, 'sample_end')}{known}"
        )

    @property
    def notes(self) -> list[str]:
        """Those on the verdict and the data."""
        return [note for note in self.head["notes"] if not note.startswith(BREAK_NOTE)]

    @property
    def break_notes(self) -> list[str]:
        """Those on the least-squares breaks, which the verdict does not rest on."""
        bare = (n.removeprefix(BREAK_NOTE) for n in self.head["notes"] if n.startswith(BREAK_NOTE))
        return [note[:1].upper() + note[1:] for note in bare]
