"""What the summaries say about one analysis, read from its stored rows."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fracstat.result import format_pvalue

from ..store.disk import slug_of
from ..store.folder import Record, headline
from ..store.schema import Row

# A header and rows of text.
Grid = tuple[list[str], list[list[str]]]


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
    def selected_count(self) -> int:
        return int(self.head[f"n_breaks_{self.settings['criterion']}"])

    @property
    def selected_breaks(self) -> list[Row]:
        return [row for row in self.breaks("level") if row["n_breaks"] == self.selected_count]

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
        return (
            f"BIC picks {head['n_breaks_bic']} level break(s) and HQIC {head['n_breaks_hqic']}, "
            f"searching from {searched}."
        )

    @property
    def memory_caption(self) -> str:
        return (
            f"Memory test of d = {self.settings['d0']:g}: t_m by bandwidth m and number of breaks "
            "k. Stars mark 10%, 5% and 1%, two-sided."
        )

    def break_table(self) -> Grid:
        rows = [[when(r), f"{r['before']:.4g}", f"{r['after']:.4g}"] for r in self.selected_breaks]
        return ["Last date of old regime", "Mean before", "Mean after"], rows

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


def pvalue_text(row: Row) -> str:
    return format_pvalue(row["pvalue"], row["pvalue_bound"])


def overview_table(found: Sequence[Findings]) -> Grid:
    header = ["Series", "T", "BIC", "HQIC", "Breaks"]
    return header, [
        [
            findings.name,
            *(str(findings.head[key]) for key in ("nobs", "n_breaks_bic", "n_breaks_hqic")),
            ", ".join(map(when, findings.selected_breaks)) or "none",
        ]
        for findings in found
    ]
