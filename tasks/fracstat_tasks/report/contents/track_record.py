"""How the forecasts of a series' earlier analyses fared against the values that followed."""

import math
from dataclasses import dataclass
from functools import cache, partial

import pandas as pd

from fracstat.series.calendars import is_dated
from fracstat.series.digits import resolving
from fracstat.series.periods import period_of
from fracstat.series.plurals import counted
from fracstat.verdict.answer.outlook import milestones
from fracstat.views import Grid

from ...identity import stored_identity
from ...interfaces import Series
from ...store.folder import Store
from ...store.schema import Row

# With fewer forecasts, a share of outcomes is mostly luck, and the text says so.
FEW_FORECASTS = 30


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`cases` has the rows of `forecasts` whose outcome is known, with three more columns.

    They are `origin`, the number of today's observations up to the end of that sample; `outcome`;
    and `last_value`, the no-change forecast. `restated` counts the analyses left out because
    their data were on another footing.
    """

    cases: pd.DataFrame
    frequency: str
    restated: int

    @classmethod
    def read(
        cls, store: Store, current: Row, values: Series, analyses: list[Row]
    ) -> "TrackRecord | None":
        """The series' `analyses`, oldest first, are judged by the `values` of the `current` one.

        None if there is none to judge.
        """
        forecasts = store.table("forecasts", current["series"]).to_pandas()
        first = forecasts[forecasts["horizon"] == 1]
        leeway = dict(
            zip(first["analysis_id"], (first["upper_95"] - first["lower_95"]) / 2, strict=True)
        )
        y, newest, restated = values.to_numpy(), {}, set()
        is_alike = cache(partial(_is_treated_alike, current["spec"]))
        for row, origin in zip(analyses, _origins(analyses, values), strict=True):
            is_known = 0 < origin < len(y) and row["analysis_id"] in leeway
            has_same_period = row["frequency"] == current["frequency"]
            if not (is_known and has_same_period and is_alike(row["spec"])):
                continue
            if _same_footing(row, current, y[origin - 1], leeway[row["analysis_id"]]):
                newest[origin] = row["analysis_id"], origin, row["last_value"]
            else:
                restated.add(origin)
        if not newest:
            return None
        origins = pd.DataFrame(newest.values(), columns=["analysis_id", "origin", "last_value"])
        cases = origins.merge(forecasts, on="analysis_id").sort_values(["origin", "horizon"])
        # Counted in observations, as the model counts: a forecast's date may be a holiday.
        cases = cases[cases["origin"] + cases["horizon"] <= len(y)]
        cases = cases.assign(outcome=y[cases["origin"] + cases["horizon"] - 1])
        return cls(cases, current["frequency"], len(restated - newest.keys()))

    def scores(self) -> pd.DataFrame:
        """For each case, whether each interval held the outcome, and the two absolute errors."""
        cases, outcome = self.cases, self.cases["outcome"]
        return pd.DataFrame(
            {
                "horizon": cases["horizon"],
                "inside_80": outcome.between(cases["lower_80"], cases["upper_80"]),
                "inside_95": outcome.between(cases["lower_95"], cases["upper_95"]),
                "error": (outcome - cases["median"]).abs(),
                "no_change_error": (outcome - cases["last_value"]).abs(),
            }
        )

    def by_horizon(self) -> pd.DataFrame:
        """The means of the scores, and the `count` of forecasts behind them."""
        groups = self.scores().groupby("horizon")
        return groups.mean().assign(count=groups.size())

    @property
    def summary(self) -> str:
        mean, count = self.scores().mean(), self.cases["origin"].nunique()
        sentences = [
            f"Of {counted(len(self.cases), 'outcome')} from {counted(count, 'earlier forecast')}, "
            f"{mean['inside_80']:.0%} fell inside the 80% interval and "
            f"{mean['inside_95']:.0%} inside the 95% interval."
        ]
        if mean["no_change_error"]:
            sentences.append(
                f"The median's mean error was {mean['error'] / mean['no_change_error']:.2f} times "
                "that of a no-change forecast, which repeats the last value."
            )
        if count < FEW_FORECASTS:
            sentences.append("With so few forecasts, these figures are largely luck.")
        if self.restated:
            sentences.append(
                f"This leaves out {counted(self.restated, 'forecast')} made from data that have "
                "since been rebased, replaced or heavily revised."
            )
        return " ".join(sentences)

    def table(self) -> Grid:
        means = self.by_horizon()
        shown = means.loc[milestones(self.frequency, len(means))]
        ahead = f"{period_of(self.frequency).capitalize()}s ahead"
        header = [ahead, "Cases", "Inside 80%", "Inside 95%", "Mean error", "No-change error"]
        step = shown["error"].min() / 5
        return header, [
            [
                str(horizon),
                f"{row['count']:,}",
                f"{row['inside_80']:.0%}",
                f"{row['inside_95']:.0%}",
                *(resolving(row[key], step) for key in ("error", "no_change_error")),
            ]
            for horizon, row in zip(shown.index, shown.to_dict("records"), strict=True)
        ]


def _origins(analyses: list[Row], values: Series) -> list[int]:
    """The number of the observation at which each sample ended; 0 if there is no such one."""
    if not is_dated(values):
        return [0 if row["sample_end"] else row["nobs"] for row in analyses]
    numbers = {day: number for number, day in enumerate(pd.DatetimeIndex(values.index).date, 1)}
    return [numbers.get(row["sample_end"], 0) for row in analyses]


def _is_treated_alike(spec: str, other: str) -> bool:
    """Another source or start may give the same values, which `_same_footing` finds out."""
    identity = stored_identity(spec)
    return set(identity.differences(stored_identity(other))) <= {*identity.inputs[0], "start"}


def _same_footing(analysis: Row, current: Row, value_today: float, leeway: float) -> bool:
    """Whether its last value is still the series' value there, but for an ordinary revision.

    A new base year or a share split moves every value, and would pass for a failed forecast.
    Without dates, or from another source, only an equal value shows that it is the same series.
    """
    if math.isclose(analysis["last_value"], value_today, rel_tol=1e-9):
        return True
    then, now = (stored_identity(row["spec"]).inputs for row in (analysis, current))
    is_revision = bool(analysis["sample_end"]) and then == now
    return is_revision and abs(analysis["last_value"] - value_today) <= leeway
