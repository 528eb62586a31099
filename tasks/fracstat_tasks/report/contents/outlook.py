"""A forecast in words and as a table, in the series' own units."""

from dataclasses import dataclass

from fracstat.series.digits import resolving
from fracstat.series.periods import period_label

from ...store.schema import Row
from ..text import Grid
from .findings import Findings

# The horizon to quote beside the next period: a year, where the stored forecast goes that far.
_A_YEAR = {"monthly": 12, "two-monthly": 6, "quarterly": 4, "four-monthly": 3, "half-yearly": 2}
# The horizons of a short table, beside the last.
_MILESTONES = {
    "daily": (1, 2, 5, 10),
    "weekly": (1, 2, 4, 13),
    "quarterly": (1, 2, 4),
    "half-yearly": (1, 2, 4),
    "yearly": (1, 2, 3, 4),
}
_OTHER_MILESTONES = (1, 3, 6, 12)
_PERIODS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "half-yearly": "half-year",
    "yearly": "year",
}


def period_of(frequency: str) -> str:
    """The noun for one step ahead."""
    return _PERIODS.get(frequency, "period")


def milestones(frequency: str, last: int) -> list[int]:
    """The few horizons that a short table shows."""
    return [*(h for h in _MILESTONES.get(frequency, _OTHER_MILESTONES) if h < last), last]


@dataclass(frozen=True)
class Outlook:
    """`rows` are those of `forecasts`, by horizon, for a sample of `nobs` observations."""

    rows: list[Row]
    frequency: str
    nobs: int

    @classmethod
    def of(cls, findings: Findings) -> "Outlook | None":
        """None for a series with no verdict, and for an analysis from before forecasts."""
        rows, head = findings.rows("forecasts"), findings.head
        return cls(rows, head["frequency"], head["nobs"]) if rows else None

    @property
    def quoted(self) -> tuple[Row, Row]:
        """The next period, and one further ahead."""
        return self.rows[0], self.rows[: _A_YEAR.get(self.frequency)][-1]

    @property
    def sentence(self) -> str:
        near, far = self.quoted
        at = "at" if not near["date"] else "on" if self.frequency in ("daily", "weekly") else "in"
        return ", ".join(
            f"{self.number(row['median'])} {at} {self.when(row)} ({term}{self.interval(row, 80)})"
            for row, term in ((near, "80%: "), (far, ""))
        )

    def brief(self, row: Row) -> str:
        return f"{self.when(row)}: {self.number(row['median'])} ({self.interval(row, 80)})"

    def table(self, every_horizon: bool = False) -> Grid:
        rows = self.rows
        if not every_horizon:
            rows = [rows[h - 1] for h in milestones(self.frequency, len(rows))]
        header = ["Date" if rows[0]["date"] else "Observation", "Median"]
        return [*header, "80% interval", "95% interval"], [
            [
                self.when(row).removeprefix("observation "),
                self.number(row["median"]),
                self.interval(row, 80),
                self.interval(row, 95),
            ]
            for row in rows
        ]

    def when(self, row: Row) -> str:
        if row["date"]:
            return period_label(row["date"], self.frequency)
        return f"observation {self.nobs + row['horizon']}"

    def interval(self, row: Row, coverage: int) -> str:
        return " to ".join(self.number(row[f"{end}_{coverage}"]) for end in ("lower", "upper"))

    def number(self, value: float) -> str:
        """With the digits that the first interval can tell apart."""
        return resolving(value, self.rows[0]["upper_80"] - self.rows[0]["lower_80"])
