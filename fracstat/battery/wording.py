"""The battery's tests in words, from the rows of `Analysis.rows` or of the stored table."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..result import format_pvalue
from ..views import Grid

# Who asked each headline question, in the order shown.
PAPERS = {
    "memory": "Iacone-Nielsen-Taylor",
    "trend_memory": "Iacone-Leybourne-Taylor",
    "true_memory": "Shimotsu; Qu",
    "joint_break": "Dolado-Rachinger-Velasco",
    "persistence": "Busetti-Taylor",
    "unit_root": "Dickey-Fuller",
}
TITLES = {
    "memory_test": "Memory around level breaks",
    "trend_memory_test": "Memory around a broken trend",
    "sample_split_test": "Shimotsu's sample split",
    "differencing_test": "Shimotsu's differencing test",
    "qu_test": "Qu's test of true long memory",
    "adf": "Augmented Dickey-Fuller",
    "pp": "Phillips-Perron",
    "kpss": "KPSS",
    "stationarity_test": "Stationarity around a break",
    "joint_break_test": "Joint break in memory, dynamics and level",
    "persistence_test": "Change in persistence",
    "end_of_sample_test": "Break at the end of the sample",
    "mean_break_test": "Break in the mean under long memory",
    "memory_change_test": "Change in memory",
    "explosive_test": "Explosive root",
    **{f"headline_{question}": f"Headline test: {paper}" for question, paper in PAPERS.items()},
}
_STANCES = {True: "agrees", False: "dissents", None: "–"}


def pvalue_text(row: Mapping[str, Any]) -> str:
    return format_pvalue(row["pvalue"], row["pvalue_bound"])


def headline_table(tests: Iterable[Mapping[str, Any]], level: float) -> Grid:
    """The last column is left out if no test bears on the verdict."""
    by_question = {row["headline"]: row for row in tests if row["headline"]}
    rows = [
        [paper, *_outcome(row), _STANCES[row["agrees"]]]
        for question, paper in PAPERS.items()
        if (row := by_question.get(question))
    ]
    width = 4 if any(row["agrees"] is not None for row in by_question.values()) else 3
    header = ["Test", "Null", "p-value", f"At {100 * level:g}%"]
    return header[:width], [row[:width] for row in rows]


def break_counts(bic: int, hqic: int) -> str:
    return f"Least-squares level breaks: {bic} by BIC and {hqic} by HQIC."


def _outcome(row: Mapping[str, Any]) -> tuple[str, str]:
    if row["status"] != "ok":
        return f"({row['status']})", "–"
    return row["null"], pvalue_text(row)
