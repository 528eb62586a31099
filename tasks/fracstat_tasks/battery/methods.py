"""What each version of the methods changed in the stored results."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from ..store.schema import Row


@dataclass(frozen=True)
class Change:
    """In `table`, these `columns` of the `rows` picked; with no columns, those rows whole.

    "details.x" is the key x of that JSON column. `what` names the change for a reader, and is
    empty for what is only added.
    """

    what: str
    table: str
    columns: tuple[str, ...] = ()
    rows: Callable[[Row], bool] = lambda row: True


def _is_robust(row: Row, **more: str) -> bool:
    wanted = {"robust": True, **more}
    settings = json.loads(row["settings"] or "{}")
    return bool(row["test"] == "joint_break_test" and wanted.items() <= settings.items())


_VERDICT = Change(
    "the verdict, with its d, reasons, scores and notes",
    "analyses",
    (
        *("verdict", "d", "d_lower", "d_upper", "reasons", "scores", "notes"),
        *("probability", "probabilities", "mean", "posterior"),
    ),
)
_VERDICT_BREAKS = Change(
    "the verdict's breaks", "breaks", rows=lambda row: row["method"] == "verdict"
)
_TEST_NOTES = Change("notes on tests", "tests", ("note",))
_ADDED_IN_2 = {"mean_break_test", "memory_change_test", "noise_robust_whittle"}
# By the METHODS_VERSION that brought them.
CHANGES = {
    2: (
        _VERDICT,
        _VERDICT_BREAKS,
        Change("standard errors of d", "estimates", ("se", "note")),
        Change(
            "KPSS, whose lags differ under a negative MA term",
            "tests",
            rows=lambda row: row["test"] == "kpss",
        ),
        _TEST_NOTES,
        Change("", "tests", ("headline", "agrees")),
        Change("", "tests", rows=lambda row: row["test"].startswith("headline_")),
        Change("", "tests", rows=lambda row: _is_robust(row, statistic="lmw")),
        Change("", "tests", rows=lambda row: row["test"] in _ADDED_IN_2),
        Change("", "estimates", rows=lambda row: row["estimator"] in _ADDED_IN_2),
        # Their fits now converge further, which can move the fourth digit.
        Change(
            "trend tests with an ARMA root near 1",
            "tests",
            ("statistic", "pvalue", "details"),
            lambda row: row["test"] == "trend_memory_test" and "root near 1" in (row["note"] or ""),
        ),
        Change("the robustified joint tests", "tests", ("statistic", "pvalue"), _is_robust),
        Change(
            "the joint breaks' regimes",
            "breaks",
            ("before", "after", "details.regimes"),
            lambda row: row["method"] == "joint",
        ),
        Change("", "breaks", ("details.components", "details.component_pvalues")),
    ),
    3: (
        _VERDICT,
        _VERDICT_BREAKS,
        # Outliers, which these notes warn of, are sought around the verdict's mean.
        _TEST_NOTES,
        Change("whether a test agrees with the verdict", "tests", ("agrees",)),
        Change(
            "the headline tests, which now allow for overlapping rates and have more power",
            "tests",
            rows=lambda row: row["test"].startswith("headline_"),
        ),
        Change("", "forecasts"),
        Change("", "tests", rows=lambda row: row["test"] == "explosive_test"),
    ),
}


def methods_of(analysis: Row) -> int:
    return int(json.loads(analysis["versions"])["methods"])


def changes_since(methods: int) -> list[Change]:
    later = (change for version in CHANGES if version > methods for change in CHANGES[version])
    return list(dict.fromkeys(later))


def unchanged(table: str, rows: list[Row], changes: list[Change]) -> list[Row]:
    """The rows and columns of a table that none of the changes touches."""
    kept = []
    for row in rows:
        touching = [change for change in changes if change.table == table and change.rows(row)]
        if all(change.columns for change in touching):
            left_out = {column for change in touching for column in change.columns}
            kept.append(_without(row, left_out))
    return kept


def _without(row: Row, names: set[str]) -> Row:
    rest = {key: value for key, value in row.items() if key not in names}
    for column, _, key in (name.partition(".") for name in names):
        if key and rest.get(column):
            rest[column] = json.dumps(_without(json.loads(rest[column]), {key}))
    return rest
