"""The tables of an analysis as text, and the sentences that introduce them."""

import json
from collections.abc import Sequence
from datetime import date

from fracstat.result import format_settings
from fracstat.series.periods import period_label

from ... import plugins
from ...store.schema import Row
from ..text import Grid
from .entries import Line
from .findings import Findings, number, pvalue_text

# Who asked each headline question, in the order shown.
PAPERS = {
    "memory": "Iacone-Nielsen-Taylor",
    "trend_memory": "Iacone-Leybourne-Taylor",
    "true_memory": "Shimotsu; Qu",
    "joint_break": "Dolado-Rachinger-Velasco",
    "persistence": "Busetti-Taylor",
    "unit_root": "Dickey-Fuller",
}
_STANCES = {True: "agrees", False: "dissents", None: "–"}
# Settings that the null's wording, the breaks or the provenance already give.
_UNSHOWN = {"d0", "n_breaks", "trim", "spacing", "alternative", "max_order", "seed", "at"}
_UNSHOWN |= {"ar_rule", "series"}


def overview_table(found: Sequence[Findings | Line]) -> Grid:
    header = ["Series", "Verdict", "d (interval)", "Last break", "Last observation"]
    return header, [[f.name, f.verdict, f.d, f.last_break, f.last_observation] for f in found]


def outlook_table(found: Sequence[Line]) -> Grid:
    header = ["Series", "Forecast (80% interval)", "Further ahead"]
    return header, [[line.name, *line.forecasts] for line in found if line.forecasts]


def headline_table(findings: Findings) -> Grid:
    """The last column is left out if no test bears on the verdict."""
    by_question = {row["headline"]: row for row in findings.tests}
    rows = [
        [paper, *_outcome(row), _STANCES[row["agrees"]]]
        for question, paper in PAPERS.items()
        if (row := by_question.get(question))
    ]
    width = 4 if any(row["agrees"] is not None for row in findings.tests) else 3
    header = ["Test", "Null", "p-value", f"At {100 * findings.settings['level']:g}%"]
    return header[:width], [row[:width] for row in rows]


def _outcome(row: Row) -> tuple[str, str]:
    if row["status"] != "ok":
        return f"({row['status']})", "–"
    return row["null"], pvalue_text(row)


def break_counts(findings: Findings) -> str:
    counts = "{n_breaks_bic} by BIC and {n_breaks_hqic} by HQIC".format(**findings.head)
    return f"Least-squares level breaks: {counts}."


def break_caption(findings: Findings) -> str:
    head, trim = findings.head, findings.settings["trim"]
    window = (
        " to ".join(findings.when(head, end) for end in ("window_start", "window_end"))
        if head["sample_end"]
        else f"{trim:.0%} to {1 - trim:.0%} of the sample"
    )
    criterion = findings.settings["criterion"].upper()
    chosen = f" {criterion} chooses these:" if _selected(findings) else ""
    return f"They were sought from {window}, apart from the verdict's own.{chosen}"


def _selected(findings: Findings) -> list[Row]:
    count = findings.head[f"n_breaks_{findings.settings['criterion']}"]
    return [row for row in findings.breaks("level") if row["n_breaks"] == count]


def break_table(findings: Findings) -> Grid:
    header = ["End of old regime", f"{findings.coverage} interval", "Mean before", "Mean after"]
    return header, [
        [findings.when(r), findings.date_interval(r), number(r["before"]), number(r["after"])]
        for r in _selected(findings)
    ]


JOINT_CAPTION = (
    "The sequential joint test, which assumes a constant variance, finds these breaks in memory, "
    "AR terms or level:"
)


def joint_table(findings: Findings) -> Grid:
    rows = []
    for row in findings.breaks("joint"):
        details = json.loads(row["details"])
        # Rows stored by release 0.1 have only the single parameters.
        broke = details.get("components", details["sources"])
        differenced, sources = details["differenced"], ", ".join(broke) or "unclear"
        d = " to ".join(_regime_d(regime["d"], differenced) for regime in details["regimes"])
        level = f"{number(row['before'])} to {number(row['after'])}" + " (slope)" * differenced
        rows.append([findings.when(row), sources, d, level, pvalue_text(details)])
    return ["Date", "What broke", "d", "Level", "p-value"], rows


def _regime_d(d: float, differenced: bool) -> str:
    """A d at the edge of the range searched is only a bound."""
    inner = d - differenced
    return ("≤ " if inner < -0.4899 else "≥ " if inner > 0.4899 else "") + f"{d:z.2f}"


def memory_caption(findings: Findings) -> str:
    return (
        f"Memory test of d = {findings.settings['d0']:g}: t_m by bandwidth m and number of breaks "
        "k. Stars mark 10%, 5% and 1%, two-sided."
    )


def memory_table(findings: Findings) -> Grid:
    """t_m by bandwidth and number of breaks, starred by its two-sided p-value."""
    counts = range(len(findings.record["selection"]))
    cells: dict[str, dict[int, str]] = {}
    for row in findings.tests:
        if (row["test"], row["status"], row["d0"]) == (
            "memory_test",
            "ok",
            findings.settings["d0"],
        ):
            stars = "*" * sum(row["pvalue"] < size for size in (0.10, 0.05, 0.01))
            automatic = row["settings"]["bandwidth_rule"] == "auto"
            text = f"{row['statistic']:.2f}{stars}" + automatic * f" ({row['bandwidth']})"
            m = "auto" if automatic else str(row["bandwidth"])
            cells.setdefault(m, {})[row["n_breaks"]] = text
    rows = [[m, *(row.get(k, "–") for k in counts)] for m, row in cells.items()]
    return ["m", *(f"k = {k}" for k in counts)], rows


def other_tests(findings: Findings) -> list[tuple[str, str, Grid]]:
    """The name, meaning and table of each test but the memory test, which has its own."""
    known, rows = plugins.tests().items, dict[str, list[list[str]]]()
    for row in findings.tests:
        if row["test"] != "memory_test":
            rows.setdefault(row["test"], []).append(_test_row(row, findings.head["frequency"]))
    header = ["Null", "Statistic", "p-value", "Settings", "Note"]
    quoted = {row["test"] for row in findings.tests if row["headline"]}
    names = sorted(rows, key=lambda name: name not in quoted)
    return [(n, known[n].description if n in known else "", (header, rows[n])) for n in names]


def _test_row(row: Row, frequency: str) -> list[str]:
    shown = {k: v for k, v in row["settings"].items() if k not in _UNSHOWN and v is not False}
    days = (date.fromisoformat(day) for day in row["details"].get("break_dates", ()))
    breaks = [period_label(d, frequency) for d in days] or row["details"].get("break_positions", ())
    settings = format_settings(shown | {"break": ", ".join(map(str, breaks)) or None})
    if row["status"] == "ok":
        outcome = [row["null"], f"{row['statistic']:.3f}", pvalue_text(row)]
    else:
        outcome = ["–", "–", row["status"]]
    return [*outcome, settings.replace("'", ""), row["note"] or ""]
