"""The tables of an analysis as text, and the sentences that introduce them."""

import json
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from fracstat.battery import wording
from fracstat.battery.wording import TITLES, pvalue_text
from fracstat.series.digits import number
from fracstat.series.periods import period_label
from fracstat.views import Grid

from ... import plugins
from ...store.schema import Row
from .entries import Line
from .findings import Findings
from .plain_words import note_in_words, settings_in_words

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
    return wording.headline_table(findings.tests, findings.settings["level"])


def break_counts(findings: Findings) -> str:
    return wording.break_counts(findings.head["n_breaks_bic"], findings.head["n_breaks_hqic"])


def break_caption(findings: Findings) -> str:
    head, trim = findings.head, findings.settings["trim"]
    window = (
        " to ".join(findings.account.when(head, end) for end in ("window_start", "window_end"))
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
    account = findings.account
    header = ["End of old regime", f"{account.coverage_text} interval", "Mean before", "Mean after"]
    return header, [
        [account.when(row), account.date_interval(row), number(row["before"]), number(row["after"])]
        for row in _selected(findings)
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
        rows.append([findings.account.when(row), sources, d, level, pvalue_text(details)])
    return ["Date", "What broke", "d", "Level", "p-value"], rows


def _regime_d(d: float, differenced: bool) -> str:
    """A d at the edge of the range searched is only a bound."""
    inner = d - differenced
    return ("≤ " if inner < -0.4899 else "≥ " if inner > 0.4899 else "") + f"{d:z.2f}"


def memory_caption(findings: Findings) -> str:
    return (
        f"Memory test of d = {findings.settings['d0']:g}: its t statistic by bandwidth m and "
        "number of breaks k. Stars mark 10%, 5% and 1%, two-sided."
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


class TableOfTest(NamedTuple):
    """The rows of one test. They refer to the `notes` by number, since most notes repeat."""

    title: str
    meaning: str
    grid: Grid
    notes: list[str]


def other_tests(findings: Findings) -> list[TableOfTest]:
    """Each test but the memory test, which has a table of its own."""
    known, rows = plugins.tests().items, dict[str, list[list[str]]]()
    for row in findings.tests:
        if row["test"] != "memory_test":
            rows.setdefault(row["test"], []).append(_test_row(row, findings.head["frequency"]))
    quoted = {row["test"] for row in findings.tests if row["headline"]}
    names = sorted(rows, key=lambda name: name not in quoted)
    return [
        _test_table(TITLES.get(n, n), known[n].description if n in known else "", rows[n])
        for n in names
    ]


def _test_table(title: str, meaning: str, rows: list[list[str]]) -> TableOfTest:
    notes = list(dict.fromkeys(row[-1] for row in rows if row[-1]))
    header = ["Null", "Statistic", "p-value", "Settings", *["Note"] * bool(notes)]
    marked = [[*row[:-1], f"[{notes.index(row[-1]) + 1}]" if row[-1] else ""] for row in rows]
    numbered = [f"[{number}] {note}" for number, note in enumerate(notes, 1)]
    return TableOfTest(title, meaning, (header, [row[: len(header)] for row in marked]), numbered)


def _test_row(row: Row, frequency: str) -> list[str]:
    shown = {k: v for k, v in row["settings"].items() if k not in _UNSHOWN and v is not False}
    days = (date.fromisoformat(day) for day in row["details"].get("break_dates", ()))
    breaks = [period_label(d, frequency) for d in days] or row["details"].get("break_positions", ())
    settings = settings_in_words(shown | {"break after": ", ".join(map(str, breaks)) or None})
    if row["status"] == "ok":
        outcome = [row["null"], f"{row['statistic']:.3f}", pvalue_text(row)]
    else:
        outcome = ["–", "–", row["status"]]
    return [*outcome, settings, note_in_words(row["note"] or "")]
