"""A verdict as columns of `analyses` and rows of `breaks`."""

from datetime import date

import fracstat as fs
from fracstat.series.calendars import is_dated
from fracstat.verdict.verdict import account_of

from ..interfaces import Series
from ..store.schema import Row

# The fields of an account that are stored under the same names in the column `posterior`.
POSTERIOR_KEYS = (
    *("mean_probabilities", "d_mass", "d_by_label", "seasonal", "overlap"),
    *("direction", "mean_path", "regimes", "response"),
)


def verdict_columns(verdict: fs.Verdict) -> Row:
    """JSON columns are still dicts. A sample too short for a model leaves out its columns."""
    rivals = verdict.rivals
    columns = {
        "verdict": verdict.label,
        "reasons": list(verdict.reasons),
        "scores": {rival.label: rival.score - rivals[0].score for rival in rivals},
        "d": verdict.d,
        **dict(zip(("d_lower", "d_upper"), verdict.interval or (), strict=False)),
    }
    if not verdict.probabilities:
        return columns
    return columns | {
        "probability": max(verdict.probabilities.values()),
        "probabilities": dict(verdict.probabilities),
        "mean": verdict.mean,
        "posterior": {
            "prior_probabilities": dict(verdict.prior_probabilities),
            **{key: getattr(account_of(verdict), key) for key in POSTERIOR_KEYS},
        },
    }


def verdict_breaks(verdict: fs.Verdict) -> list[Row]:
    rows = account_of(verdict).breaks
    return [{"method": "verdict", "n_breaks": len(rows), **row} for row in rows]


def day_at(values: Series, position: int | None) -> date | None:
    """The date of the observation with this number."""
    return values.index[position - 1].date() if position and is_dated(values) else None
