"""The figures of a series' history: what was found as its sample grew."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fracstat.verdict.diagnosis import CONCLUSIVE

from ..store.schema import Row
from .canvas import ACCENT, COLOURS, FAINT, INK, MOST_MARKERS, date_ticks
from .dossier import Dossier
from .findings import LABELS, decoded, predates_probabilities

# A label that never reaches this probability would only crowd the legend.
VISIBLE = 0.05
_SHORT_NAMES = LABELS | {"level_breaks": "Level breaks", "persistence_change": "Change"}


def thinned(dossier: Dossier) -> list[Row]:
    return dossier.history[::-1][:: 1 + len(dossier.history) // MOST_MARKERS][::-1]


def probabilities(axes: Axes, rows: list[Row]) -> None:
    chances = [decoded(row, "probabilities") for row in rows]
    for label, colour in COLOURS.items():
        path = np.array([chance.get(label, np.nan) for chance in chances])
        if (path >= VISIBLE).any():
            name = _SHORT_NAMES[label].lower()
            axes.plot(_ends(rows), path, color=colour, label=name, **_marks(path))
    axes.axhline(CONCLUSIVE, color=FAINT, linewidth=0.8, linestyle="--")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylim=(-0.03, 1.03))
    _time_axis(axes, rows)


def memory(axes: Axes, rows: list[Row]) -> None:
    """The two kinds of d are different estimators, so no line joins them."""
    estimates = np.array([[row[k] for k in ("d", "d_lower", "d_upper")] for row in rows], float).T
    is_old = np.array([predates_probabilities(row) for row in rows])
    for kept, colour, label in ((is_old, FAINT, "exact local Whittle"), (~is_old, INK, "model")):
        if kept.any():
            d, lower, upper = np.where(kept, estimates, np.nan)
            axes.plot(
                _ends(rows), d, color=colour, label=label if is_old.any() else "_", **_marks(d)
            )
            axes.fill_between(_ends(rows), lower, upper, color=colour, alpha=0.15, linewidth=0)
    axes.set(ylabel="d")
    _time_axis(axes, rows)


def verdicts(axes: Axes, rows: list[Row]) -> None:
    seen = [label for label in LABELS if any(row["verdict"] == label for row in rows)]
    heights = [seen.index(row["verdict"]) for row in rows]
    axes.plot(_ends(rows), heights, "|", color=INK, markersize=9, markeredgewidth=2)
    for height, label in enumerate(seen):
        axes.text(0.01, height + 0.25, LABELS[label], transform=axes.get_yaxis_transform())
    axes.set(yticks=[], ylim=(-0.4, len(seen) - 0.2))
    _time_axis(axes, rows)


def verdict_breaks(dossier: Dossier, rows: list[Row]) -> list[Row]:
    shown = {row["analysis_id"] for row in rows}
    stored = dossier.store.rows(
        "breaks", dossier.name, ["analysis_id", "sample_end", "method", "date"]
    )
    return [row for row in stored if row["method"] == "verdict" and row["analysis_id"] in shown]


def breaks(axes: Axes, rows: list[Row], found: list[Row]) -> None:
    dates = np.array([row["date"] for row in found], "datetime64[D]")
    axes.plot(_ends(found), dates, ".", color=ACCENT, markersize=5)
    axes.set(ylim=(rows[0]["sample_start"], rows[-1]["sample_end"]))
    date_ticks(axes.yaxis)
    _time_axis(axes, rows)


def _ends(rows: list[Row]) -> np.ndarray:
    return np.array([row["sample_end"] for row in rows], "datetime64[D]")


def _marks(path: np.ndarray) -> dict[str, Any]:
    """Marks where a line would hide how few the analyses are, or would not show one at all."""
    present = np.isfinite(path)
    alone = present & ~np.append(False, present[:-1]) & ~np.append(present[1:], False)
    return {"marker": "o", "markersize": 3.5, "markevery": None if present.sum() < 30 else alone}


def _time_axis(axes: Axes, rows: list[Row]) -> None:
    first, last = _ends(rows)[[0, -1]]
    margin = (last - first) // 40 + 1
    axes.set(xlabel="end of the sample", xlim=(first - margin, last + margin))
    date_ticks(axes.xaxis)
