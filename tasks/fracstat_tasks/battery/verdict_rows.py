"""A verdict as columns of `analyses` and rows of `breaks`."""

from collections.abc import Iterator
from datetime import date

import numpy as np

import fracstat as fs
from fracstat.series.calendars import frequency_of, is_dated

from ..interfaces import Series
from ..store.schema import Row

YEARS, LEAST_HORIZON, UNDATED_HORIZON = 5, 20, 60
RESPONSE_POINTS = 61
BREAK_KINDS = {"trend_breaks": "trend", "regimes": "switch"}


def verdict_columns(verdict: fs.Verdict, values: Series) -> Row:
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
    horizons = response_horizons(frequency_of(values).per_year)
    response = verdict.response(horizons[-1])
    return columns | {
        "probability": max(verdict.probabilities.values()),
        "probabilities": dict(verdict.probabilities),
        "mean": verdict.mean,
        "posterior": {
            "prior_probabilities": dict(verdict.prior_probabilities),
            "mean_probabilities": dict(verdict.mean_probabilities),
            "d_mass": verdict.d_mass,
            "seasonal": verdict.seasonal,
            "overlap": verdict.overlap,
            "direction": verdict.direction,
            "mean_path": verdict.mean_path,
            "regimes": verdict.regimes and verdict.regimes._asdict(),
            "response": [(horizon, response[horizon]) for horizon in horizons],
        },
    }


def response_horizons(per_year: int) -> list[int]:
    """Where they are thinned, they are densest at the start, where a response moves fastest."""
    last = max(YEARS * per_year, LEAST_HORIZON) if per_year else UNDATED_HORIZON
    if last < RESPONSE_POINTS:
        return list(range(last + 1))
    steps = np.arange(RESPONSE_POINTS)
    thinned = steps + np.round((last - steps[-1]) * (steps / steps[-1]) ** 3).astype(int)
    return sorted({*thinned.tolist(), per_year})


def verdict_breaks(verdict: fs.Verdict, values: Series) -> Iterator[Row]:
    kinks = verdict.mean == "trend_breaks"
    kind = "persistence" if verdict.direction else BREAK_KINDS.get(str(verdict.mean), "level")
    corners = np.transpose(verdict.mean_path)
    located = zip(verdict.break_positions, verdict.break_intervals, strict=True)
    for position, (lower, upper) in located:
        before, after = (None, None) if verdict.direction else _sides(corners, position, kinks)
        yield {
            "method": "verdict",
            "n_breaks": len(verdict.break_positions),
            "position": position,
            "date": day_at(values, position),
            "lower": day_at(values, lower),
            "upper": day_at(values, upper),
            "lower_position": lower,
            "upper_position": upper,
            "before": before,
            "after": after,
            "details": {"kind": kind, "direction": verdict.direction},
        }


def day_at(values: Series, position: int | None) -> date | None:
    """The date of the observation with this number."""
    return values.index[position - 1].date() if position and is_dated(values) else None


def _sides(corners: np.ndarray, position: int, kink: bool) -> list[float]:
    """The slopes on either side of a kink, or the levels on either side of a level break."""
    around = np.interp([position - 1, position, position + 1], *corners)
    return list((np.diff(around) if kink else around[1:]).tolist())
