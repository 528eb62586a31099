"""One analysis, read from its stored rows."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fracstat.numerics.spectrum import choose_bandwidth
from fracstat.series.digits import number
from fracstat.series.periods import describe_span
from fracstat.verdict.answer.account import Account
from fracstat.verdict.answer.memory import brief_d
from fracstat.verdict.answer.outlook import Outlook
from fracstat.verdict.answer.sentences import Answer, answer_of
from fracstat.verdict.cautions import BREAK_NOTE
from fracstat.verdict.wording import LABELS, verdict_text

from ...battery.verdict_rows import POSTERIOR_KEYS
from ...store.disk import slug_of
from ...store.folder import Record, headline
from ...store.schema import Row


def decoded(row: Row, column: str) -> dict[str, Any]:
    """A JSON column; empty where it is null, as in rows that an older release stored."""
    return dict(json.loads(row[column] or "null") or {})


def predates_probabilities(analysis: Row) -> bool:
    """The first methods chose a verdict by a rule, and their d is exact local Whittle's."""
    return bool(decoded(analysis, "versions")["methods"] == "1")


def description(title: str | None, units: str | None) -> str:
    """The title is the source's, and the units are those after the transforms."""
    sentences = title and f"{title.removesuffix('.')}.", units and f"Units: {units}."
    return " ".join(filter(None, sentences))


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

    @cached_property
    def account(self) -> Account:
        head, breaks = self.head, self.breaks("verdict")
        stored = {key: value for key in POSTERIOR_KEYS if (value := self.posterior.get(key))}
        if predates_probabilities(head):
            stored = _before_the_posterior(head, breaks)
        return Account(
            label=head["verdict"],
            frequency=head["frequency"],
            coverage=1 - self.settings["level"],
            reasons=head["reasons"],
            d=head["d"],
            interval=None if head["d"] is None else (head["d_lower"], head["d_upper"]),
            breaks=breaks,
            probabilities=self.probabilities,
            mean=head["mean"],
            **stored,
        )

    @cached_property
    def outlook(self) -> Outlook | None:
        """None for a series with no verdict, and for an analysis from before forecasts."""
        rows = self.rows("forecasts")
        return Outlook(rows, self.head["frequency"], self.head["nobs"]) if rows else None

    @cached_property
    def answer(self) -> Answer:
        answer = answer_of(self.account, self.outlook, self._model_free)
        made = "fracstat {fracstat} made this analysis".format(**decoded(self.head, "versions"))
        if predates_probabilities(self.head):
            lacks = "no probabilities or forecast. Run the series again to get them"
        elif self.probabilities and not self.outlook:
            lacks = "no forecast. Run the series again to get one"
        else:
            return answer
        return replace(answer, remarks=[f"{made}, and gave {lacks}."])

    @property
    def _model_free(self) -> tuple[float, float] | None:
        wanted = "exact_local_whittle", 0, choose_bandwidth(None, self.head["nobs"])
        for row in self.rows("estimates"):
            if (row["estimator"], row["n_breaks"], row["bandwidth"]) == wanted:
                return row["d"], row["se"]
        return None

    def rows(self, table: str) -> list[Row]:
        return list(self.record[table].to_pylist())

    def breaks(self, method: str) -> list[Row]:
        return [row for row in self._breaks if row["method"] == method]

    @cached_property
    def _breaks(self) -> list[Row]:
        return self.rows("breaks")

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
    def d(self) -> str:
        return brief_d(self.account)

    @property
    def explosive_episodes(self) -> list[list[int]]:
        """The first and last position of each, if the explosive test rejects."""
        for row in self.tests:
            if (row["test"], row["status"]) == ("explosive_test", "ok"):
                is_rejected = row["pvalue"] <= self.settings["level"]
                return list(row["details"]["episode_positions"]) if is_rejected else []
        return []

    @property
    def last_break(self) -> str:
        """Only a break that the verdict rests on: the criteria find breaks in true long memory."""
        account = self.account
        if not account.breaks:
            return "–"
        return account.when(account.breaks[-1]) + " (a switch)" * bool(account.regimes)

    @property
    def last_observation(self) -> str:
        end = self.account.when(self.head, "sample_end", "nobs")
        return f"{end}: {number(self.head['last_value'])}"

    @property
    def description(self) -> str:
        return description(self.head["title"], self.head["units"])

    @property
    def sample(self) -> str:
        head = self.head
        ends = (head["sample_start"], head["sample_end"]) if head["sample_end"] else ()
        known = f", as known on {head['vintage']}" if head["vintage"] else ""
        return describe_span(head["nobs"], head["frequency"], ends) + known

    @property
    def notes(self) -> list[str]:
        """Those on the verdict and the data."""
        return [note for note in self.head["notes"] if not note.startswith(BREAK_NOTE)]

    @property
    def break_notes(self) -> list[str]:
        """Those on the least-squares breaks, which the verdict does not rest on."""
        bare = (n.removeprefix(BREAK_NOTE) for n in self.head["notes"] if n.startswith(BREAK_NOTE))
        return [note[:1].upper() + note[1:] for note in bare]


def _before_the_posterior(head: Row, breaks: list[Row]) -> dict[str, Any]:
    """What the breaks of release 0.1 say of the direction of a change, or of the mean."""
    if breaks and (direction := decoded(breaks[0], "details").get("direction")):
        return {"direction": direction}
    if not breaks or head["verdict"] != "level_breaks":
        return {}
    steps = [
        corner
        for row in breaks
        for corner in ((row["position"], row["before"]), (row["position"] + 1, row["after"]))
    ]
    return {"mean_path": [(1, breaks[0]["before"]), *steps, (head["nobs"], breaks[-1]["after"])]}
