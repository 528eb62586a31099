"""The HTML pages: static files that load nothing, with all text escaped."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files

import jinja2
import numpy as np

from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import LABELS, percent

from ...interfaces import Series
from ..contents import tables
from ..contents.dossier import Dossier, alert_text
from ..contents.entries import Line
from ..contents.episodes import episodes_of
from ..contents.findings import predates_probabilities
from ..contents.plain_words import note_in_words, settings_in_words
from ..figures.alert_figures import SHAPES
from ..figures.gallery import draw_all
from ..figures.scale import off_scale_words
from ..svg.thinning import extremes

# Older episodes are folded away, so that the chart stays near the top.
OPEN_EPISODES = 4


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def index(
    found: Sequence[Line], sparklines: Mapping[str, str], alerts: list[str], problems: list[str]
) -> str:
    """Its one script is allowed by its hash, so no other could run."""
    script = (files(__package__) / "templates" / "index.js").read_text(encoding="utf-8")
    return (
        _templates()
        .get_template("index.html")
        .render(
            found=found,
            sparklines=sparklines,
            alerts=alerts,
            problems=problems,
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
    )


def sparkline(values: "Series | None") -> str:
    """The points of an SVG polyline in a box of 120 by 28."""
    if values is None:
        return ""
    y = values.to_numpy()
    kept = extremes(y, 50)
    heights = 27 - 26 * (y[kept] - y.min()) / np.ptp(y)
    return " ".join(
        f"{120 * i / (len(y) - 1):.0f},{h:.0f}" for i, h in zip(kept, heights, strict=True)
    )


def series_page(dossier: Dossier, stamp: str) -> str:
    findings = dossier.findings
    assert findings
    head = findings.head
    provenance = {
        "Source": head["source"],
        "Transforms": head["transform"] or "none",
        "Vintage": head["vintage"] or "the data as fetched",
        "Settings": settings_in_words(findings.settings),
        "Analysed": f"{head['created_at']:%Y-%m-%d %H:%M} UTC",
        "Snapshot": ", ".join(head["snapshots"]),
        "Versions": ", ".join(map(" ".join, json.loads(head["versions"]).items())),
        "To reproduce": f"fracstat reproduce {head['analysis_id']}",
    }
    return (
        _templates()
        .get_template("series.html")
        .render(
            f=findings,
            stamp=stamp,
            notes=list(map(note_in_words, findings.notes)),
            off_scale="" if dossier.values is None else off_scale_words(dossier.values),
            figures=draw_all(dossier),
            answer=findings.answer,
            bars=[(LABELS[label], p, percent(p)) for label, p in findings.probabilities.items()],
            conclusive=percent(CONCLUSIVE),
            outlook=findings.outlook,
            track_record=dossier.track_record,
            tables=tables,
            older=sum(map(predates_probabilities, dossier.history)),
            episodes=episodes_of(dossier.placed_alerts),
            open_episodes=OPEN_EPISODES,
            shapes=SHAPES,
            alert_text=alert_text,
            problems=dossier.problems,
            history=dossier.history,
            provenance=provenance,
        )
    )
