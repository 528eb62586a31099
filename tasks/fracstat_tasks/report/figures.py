"""Which figures a series' page has. No user's text goes into them."""

from contextlib import suppress

import fracstat as fs

from ..interfaces import Series
from . import battery_figures, history_figures, verdict_figures
from .canvas import canvas
from .dossier import Dossier
from .findings import Findings, decoded, predates_probabilities

# A figure across the page is drawn again for a phone, under its name with this suffix.
WIDTHS = {"": 9.6, "_narrow": 4.8}


def draw_all(dossier: Dossier) -> dict[str, str]:
    """Figures by name. One whose statistic does not apply to the series is left out."""
    findings, images = dossier.findings, dict[str, str]()
    assert findings
    if findings.posterior.get("response"):
        with canvas(images, "response", height=2.6) as axes:
            verdict_figures.response(axes, findings)
    with canvas(images, "criteria") as axes:
        battery_figures.criteria(axes, findings)
    if len(findings.record["estimates"]):
        with canvas(images, "bandwidths") as axes:
            battery_figures.bandwidths(axes, findings)
    if dossier.values is not None:
        _draw_from_values(images, dossier.values, findings)
    if len(dossier.history) > 1:
        _draw_history(images, dossier)
    return images


def _draw_from_values(images: dict[str, str], values: Series, findings: Findings) -> None:
    for suffix, width in WIDTHS.items():
        with canvas(images, f"series{suffix}", width, 3.3) as axes:
            verdict_figures.series(axes, values, findings)
    with suppress(fs.InputError), canvas(images, "periodogram") as axes:
        battery_figures.log_periodogram(axes, values)
    for statistic in ("ratio", "lbi"):
        with suppress(fs.InputError), canvas(images, statistic) as axes:
            battery_figures.persistence(axes, values, statistic)


def _draw_history(images: dict[str, str], dossier: Dossier) -> None:
    rows = history_figures.thinned(dossier)
    if any(decoded(row, "probabilities") for row in rows):
        for suffix, width in WIDTHS.items():
            with canvas(images, f"history_probabilities{suffix}", width) as axes:
                history_figures.probabilities(axes, rows)
    if any(map(predates_probabilities, rows)):
        with canvas(images, "history_verdict") as axes:
            history_figures.verdicts(axes, rows)
    if any(row["d"] is not None for row in rows):
        with canvas(images, "history_d") as axes:
            history_figures.memory(axes, rows)
    if found := history_figures.verdict_breaks(dossier, rows):
        with canvas(images, "history_breaks") as axes:
            history_figures.breaks(axes, rows, found)
