"""Labels and probabilities in words."""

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
