"""What the summaries say about one analysis, read from its stored rows."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fracstat.result import format_pvalue, format_settings

from ..store.disk import slug_of
from ..store.folder import Record, headline
from ..store.schema import Row

# A header and rows of text.
Grid = tuple[list[str], list[list[str]]]

LABELS = {
    "short_memory": "Short memory",
    "level_breaks": "Short memory with level breaks",
    "long_memory": "Long memory",
    "antipersistent": "Antipersistent",
    "unit_root": "Unit root",
    "persistence_change": "Change in persistence",
    "inconclusive": "Inconclusive",
}
# Settings that the null's wording, the breaks or the provenance already give.
_UNSHOWN = {
    "d0",
    "n_breaks",
    "trim",
    "spacing",
    "alternative",
    "max_order",
    "seed",
    "at",
    "ar_rule",
    "series",
}


def when(row: Row, day: str = "date", position: str = "position") -> str:
    return str(row[day] or f"observation {row[position]}")


@dataclass(frozen=True, eq=False)
class Findings:
    record: Record

    @cached_property
    def head(self) -> Row:
        return headline(self.record)

    @cached_property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.head["settings"]))

    @cached_property
    def tests(self) -> list[Row]:
        return [
            row | {"settings": json.loads(row["settings"]), "details": json.loads(row["details"])}
            for row in self.rows("tests")
        ]

    def rows(self, table: str) -> list[Row]:
        return list(self.record[table].to_pylist())

    def breaks(self, method: str) -> list[Row]:
        return [row for row in self.rows("breaks") if row["method"] == method]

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
    def coverage(self) -> str:
        return f"{100 * (1 - self.settings['level']):g}%"

    @property
    def d(self) -> str:
        return (
            "–"
            if self.head["d"] is None
            else "{d:z.2f} ({d_lower:z.2f} to {d_upper:z.2f})".format(**self.head)
        )

    @property
    def last_break(self) -> str:
        """Only a break that the verdict rests on: the criteria find breaks in true long memory."""
        breaks = self.breaks("verdict")
        return when(breaks[-1]) if breaks else "–"

    @property
    def last_observation(self) -> str:
        return f"{when(self.head, 'sample_end', 'nobs')}: {self.head['last_value']:.4g}"

    @property
    def shown_breaks(self) -> list[Row]:
        """The level breaks of the verdict, or else those that the criterion selects."""
        if self.head["verdict"] == "level_breaks":
            return self.breaks("verdict")
        count = self.head[f"n_breaks_{self.settings['criterion']}"]
        return [row for row in self.breaks("level") if row["n_breaks"] == count]

    @property
    def sample(self) -> str:
        head = self.head
        if not head["sample_end"]:
            return f"{head['nobs']} observations without dates"
        known = f", as known on {head['vintage']}" if head["vintage"] else ""
        return (
            f"{head['nobs']} {head['frequency']} observations, "
            f"{head['sample_start']} to {head['sample_end']}{known}"
        )

    @property
    def selection(self) -> str:
        head, trim = self.head, self.settings["trim"]
        window = f"{head['window_start']} to {head['window_end']}"
        searched = window if head["sample_end"] else f"{trim:.0%} to {1 - trim:.0%} of the sample"
        whose = (
            " The verdict rests on these:"
            if head["verdict"] == "level_breaks"
            else f" The verdict does not rest on those of {self.settings['criterion'].upper()}:"
        )
        return (
            f"Level breaks: {head['n_breaks_bic']} by BIC and {head['n_breaks_hqic']} by HQIC, "
            f"searching from {searched}.{whose * bool(self.shown_breaks)}"
        )

    @property
    def memory_caption(self) -> str:
        return (
            f"Memory test of d = {self.settings['d0']:g}: t_m by bandwidth m and number of breaks "
            "k. Stars mark 10%, 5% and 1%, two-sided."
        )

    def break_table(self) -> Grid:
        header = [
            "Last date of old regime",
            f"{self.coverage} interval",
            "Mean before",
            "Mean after",
        ]
        return header, [
            [
                when(row),
                f"{when(row, 'lower', 'lower_position')} to {when(row, 'upper', 'upper_position')}",
                f"{row['before']:.4g}",
                f"{row['after']:.4g}",
            ]
            for row in self.shown_breaks
        ]

    def joint_table(self) -> Grid:
        rows = []
        for row in self.breaks("joint"):
            details = json.loads(row["details"])
            d = " to ".join(
                _regime_d(regime["d"], details["differenced"]) for regime in details["regimes"]
            )
            level = (
                f"{row['before']:.4g} to {row['after']:.4g}" + " (slope)" * details["differenced"]
            )
            rows.append(
                [
                    when(row),
                    ", ".join(details["sources"]) or "unclear",
                    d,
                    level,
                    pvalue_text(details),
                ]
            )
        return ["Date", "What broke", "d", "Level", "p-value"], rows

    def test_table(self, name: str) -> Grid:
        rows = []
        for row in self.tests:
            if row["test"] == name:
                shown = {
                    k: v for k, v in row["settings"].items() if k not in _UNSHOWN and v is not False
                }
                dates = row["details"].get("break_dates") or row["details"].get("break_positions")
                setting = format_settings(
                    shown | {"break": (dates and ", ".join(map(str, dates))) or None}
                )
                ok = row["status"] == "ok"
                outcome = (
                    [f"{row['statistic']:.3f}", pvalue_text(row)] if ok else ["–", row["status"]]
                )
                rows.append(
                    [row["null"] or "–", *outcome, setting.replace("'", ""), row["note"] or ""]
                )
        return ["Null", "Statistic", "p-value", "Settings", "Note"], rows

    def memory_table(self) -> Grid:
        """t_m by bandwidth and number of breaks, starred by its two-sided p-value."""
        counts = range(len(self.record["selection"]))
        cells: dict[str, dict[int, str]] = {}
        for row in self.tests:
            if (
                row["test"] == "memory_test"
                and row["status"] == "ok"
                and row["d0"] == self.settings["d0"]
            ):
                stars = "*" * sum(row["pvalue"] < size for size in (0.10, 0.05, 0.01))
                automatic = row["settings"]["bandwidth_rule"] == "auto"
                text = f"{row['statistic']:.2f}{stars}" + automatic * f" ({row['bandwidth']})"
                cells.setdefault("auto" if automatic else str(row["bandwidth"]), {})[
                    row["n_breaks"]
                ] = text
        rows = [[m, *(row.get(k, "–") for k in counts)] for m, row in cells.items()]
        return ["m", *(f"k = {k}" for k in counts)], rows


def _regime_d(d: float, differenced: bool) -> str:
    """A d at the edge of the range searched is only a bound."""
    inner = d - differenced
    return ("≤ " if inner < -0.4899 else "≥ " if inner > 0.4899 else "") + f"{d:z.2f}"


def pvalue_text(row: Row) -> str:
    return format_pvalue(row["pvalue"], row["pvalue_bound"])


def overview_table(found: Sequence[Findings]) -> Grid:
    header = ["Series", "Verdict", "d (interval)", "Last break", "Last observation"]
    return header, [[f.name, f.label, f.d, f.last_break, f.last_observation] for f in found]
