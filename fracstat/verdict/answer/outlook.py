"""A forecast in words and as a table, in the series' own units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...series.digits import resolving
from ...series.periods import frequency_named, period_label
from ...views import Grid
from .account import Row

COVERAGE, QUANTILES = 0.95, (0.1, 0.9)
_COLUMNS = {
    "median": "forecast",
    "lower_80": 0.1,
    "upper_80": 0.9,
    "lower_95": "lower",
    "upper_95": "upper",
}
_BY_DAYS = ("daily", "weekly", "irregular")


def forecast_rows(forecast: pd.DataFrame) -> list[dict[str, Any]]:
    """Of a forecast with COVERAGE and QUANTILES. `date` is None where there is no calendar."""
    index = forecast.index
    labels = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return [
        {
            "horizon": step,
            "date": label.date() if isinstance(label, pd.Timestamp) else None,
            **{name: row[column] for name, column in _COLUMNS.items()},
        }
        for step, (label, row) in enumerate(
            zip(labels, forecast.to_dict("records"), strict=True), 1
        )
    ]


def milestones(frequency: str, last: int) -> list[int]:
    """The few horizons that a short table shows."""
    return [*(h for h in frequency_named(frequency).milestones if h < last), last]


@dataclass(frozen=True)
class Outlook:
    """`rows` are those of `forecast_rows`, for a sample of `nobs` observations."""

    rows: Sequence[Row]
    frequency: str
    nobs: int

    @property
    def quoted(self) -> tuple[Row, Row]:
        """The next period; and a year ahead, or the last where that is the next or too far."""
        year = frequency_named(self.frequency).per_year
        return self.rows[0], self.rows[: year if 1 < year <= 12 else None][-1]

    @property
    def sentence(self) -> str:
        near, far = self.quoted
        at = "at" if not near["date"] else "on" if self.frequency in _BY_DAYS else "in"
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
