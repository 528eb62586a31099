"""The figures of a series' history: what was found as its sample grew."""

import numpy as np

from fracstat.plots import ACCENT, FAINT, INK, SECOND
from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import LABELS

from ...store.schema import Row
from ..contents.dossier import Dossier
from ..contents.findings import decoded, predates_probabilities
from ..svg.chart import MOST_MARKERS, Chart

COLOURS = {
    "short_memory": "#56a8d9",
    "level_breaks": SECOND,
    "long_memory": INK,
    "antipersistent": "#b565a7",
    "unit_root": ACCENT,
    "persistence_change": "#e09f1f",
}
# A label that never reaches this probability would only crowd the legend.
VISIBLE = 0.05
_SHORT_NAMES = LABELS | {"level_breaks": "Level breaks", "persistence_change": "Change"}


def thinned(dossier: Dossier) -> list[Row]:
    return dossier.history[::-1][:: 1 + len(dossier.history) // MOST_MARKERS][::-1]


def probabilities(chart: Chart, rows: list[Row]) -> None:
    chances = [decoded(row, "probabilities") for row in rows]
    chart.level(CONCLUSIVE, dashed=True)
    for label, colour in COLOURS.items():
        path = np.array([chance.get(label, np.nan) for chance in chances])
        if (path >= VISIBLE).any():
            _trace(chart, rows, path, colour, _SHORT_NAMES[label].lower())
    chart.y.kind, chart.y.limits = "percent", (-0.03, 1.03)
    _time_axis(chart, rows)


def memory(chart: Chart, rows: list[Row]) -> None:
    """The two kinds of d are different estimators, so no line joins them."""
    estimates = np.array([[row[k] for k in ("d", "d_lower", "d_upper")] for row in rows], float).T
    is_old = np.array([predates_probabilities(row) for row in rows])
    for kept, colour, label in ((is_old, FAINT, "exact local Whittle"), (~is_old, INK, "model")):
        if kept.any():
            d, lower, upper = np.where(kept, estimates, np.nan)
            chart.band(_ends(rows), lower, upper, colour)
            _trace(chart, rows, d, colour, label if is_old.any() else "")
    chart.y.label = "d"
    _time_axis(chart, rows)


def verdicts(chart: Chart, rows: list[Row]) -> None:
    seen = [label for label in LABELS if any(row["verdict"] == label for row in rows)]
    chart.dots(_ends(rows), [seen.index(row["verdict"]) for row in rows], INK)
    for height, label in enumerate(seen):
        chart.caption(height + 0.25, LABELS[label])
    chart.y.kind, chart.y.limits = "bare", (-0.4, len(seen) - 0.2)
    _time_axis(chart, rows)


def verdict_breaks(dossier: Dossier, rows: list[Row]) -> list[Row]:
    shown = {row["analysis_id"] for row in rows}
    stored = dossier.store.verdict_breaks(dossier.name, ["analysis_id", "sample_end", "date"])
    return [row for row in stored if row["analysis_id"] in shown]


def breaks(chart: Chart, rows: list[Row], found: list[Row]) -> None:
    chart.dots(_ends(found), np.array([row["date"] for row in found], "datetime64[D]"), ACCENT, 3.5)
    chart.y.take(np.array([rows[0]["sample_start"], rows[-1]["sample_end"]], "datetime64[D]"))
    _time_axis(chart, rows)


def _ends(rows: list[Row]) -> np.ndarray:
    return np.array([row["sample_end"] for row in rows], "datetime64[D]")


def _trace(chart: Chart, rows: list[Row], path: np.ndarray, colour: str, label: str) -> None:
    """With marks where a line would hide how few the analyses are, or would not show one at all."""
    present = np.isfinite(path)
    alone = present & ~np.append(False, present[:-1]) & ~np.append(present[1:], False)
    marked = present if present.sum() < 30 else alone
    chart.line(_ends(rows), path, colour, label)
    chart.dots(_ends(rows)[marked], path[marked], colour)


def _time_axis(chart: Chart, rows: list[Row]) -> None:
    chart.x.take(_ends(rows))
    chart.x.label = "end of the sample"
