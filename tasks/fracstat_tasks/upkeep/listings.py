"""What the commands that look after a store show on the terminal."""

from fracstat.series.periods import period_label
from fracstat.verdict.wording import LABELS, percent
from fracstat.views import Grid

from ..report.contents.dossier import alert_text
from ..store.schema import Row
from .changing import Removal


def status_table(rows: list[Row]) -> Grid:
    return ["Series", "Data to", "Verdict", "Last look (UTC)", "Outcome", "Open alerts"], [
        [
            row["series"],
            _end(row),
            _verdict(row),
            f"{row['last_look']:%Y-%m-%d %H:%M}" if row["last_look"] else "–",
            row["outcome"] or "backfilled",
            ", ".join(row["open_kinds"]) or "–",
        ]
        for row in rows
    ]


def alerts_table(rows: list[Row]) -> Grid:
    return ["Raised", "Series", "Kind", "State", "Alert"], [
        [f"{row['created_at']:%Y-%m-%d}", row["series"], row["kind"], _state(row), alert_text(row)]
        for row in rows
    ]


def removal_text(removal: Removal) -> str:
    *first, last = [
        f"{count:,} {kind if count == 1 else 'analyses' if kind == 'analysis' else kind + 's'}"
        for kind, count in removal.counts.items()
        if count
    ] or ["its files"]
    size = (
        f"{removal.size / 1e6:,.1f} MB" if removal.size >= 1e6 else f"{removal.size / 1e3:.0f} kB"
    )
    return f"{', '.join(first)}{' and ' * bool(first)}{last}, about {size}"


def _end(row: Row) -> str:
    if row["sample_end"]:
        return period_label(row["sample_end"], row["frequency"])
    return f"observation {row['nobs']}" if row["nobs"] else "–"


def _verdict(row: Row) -> str:
    if not row["verdict"]:
        return "–"
    has_probability = row["probability"] and row["verdict"] != "inconclusive"
    return LABELS[row["verdict"]] + (f" ({percent(row['probability'])})" if has_probability else "")


def _state(alert: Row) -> str:
    """Most alerts are events, which end as they are raised."""
    if not alert["ended_at"]:
        return "open"
    return "" if alert["ended_at"] == alert["created_at"] else f"ended {alert['ended_at']:%Y-%m-%d}"
