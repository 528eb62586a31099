"""Explanations in words."""

from .change import Change
from .posterior import label_of
from .search import Explanation

NAMES = {
    "short_memory": "short memory",
    "level_breaks": "short memory with level breaks",
    "long_memory": "long memory",
    "antipersistent": "antipersistence",
    "unit_root": "a unit root",
    "persistence_change": "a change in persistence",
}
CHANGES = {"to_i1": "I(0) to I(1)", "to_i0": "I(1) to I(0)"}


def percent(probability: float) -> str:
    """Never 0% or 100%: the model is not that sure of itself."""
    # Nor the 60% that a label needs, if it falls short.
    if 0.595 <= probability < 0.6:
        return "59%"
    if 0.005 < probability < 0.995:
        return f"{probability:.0%}"
    return "over 99%" if probability > 0.5 else "under 1%"


def describe(part: Explanation | Change) -> str:
    if isinstance(part, Change):
        return f"a change from {CHANGES[part.direction]}"
    count, label = len(part.mean.positions), label_of(part)
    plural = "s" * (count > 1)
    if label == "unit_root":
        around = {
            "constant": "without drift",
            "trend": "with drift",
            "level_breaks": f"with {count} jump{plural}",
            "trend_breaks": f"with {count} change{plural} of drift",
        }
    else:
        around = {
            "constant": "around a constant mean",
            "trend": "around a linear trend",
            "level_breaks": f"around {count} level break{plural}",
            "trend_breaks": f"around a trend with {count} kink{plural}",
        }
    return f"{NAMES[part.band.label]} {around[part.mean.kind]}"
