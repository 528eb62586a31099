"""Labels and probabilities in words."""

from collections.abc import Mapping

NAMES = {
    "short_memory": "short memory",
    "level_breaks": "short memory with level breaks",
    "long_memory": "long memory",
    "antipersistent": "antipersistence",
    "unit_root": "a unit root",
    "persistence_change": "a change in persistence",
}
LABELS = {
    "short_memory": "Short memory",
    "level_breaks": "Short memory with level breaks",
    "long_memory": "Long memory",
    "antipersistent": "Antipersistent",
    "unit_root": "Unit root",
    "persistence_change": "Change in persistence",
    "inconclusive": "Inconclusive",
}
CHANGES = {"to_i1": "I(0) to I(1)", "to_i0": "I(1) to I(0)"}
LIKELY = 0.8
# What follows if the truth is any of these labels. The first that fits is said.
_MEANINGS = (
    ({"unit_root", "long_memory"}, "shocks last for a long time, or for ever"),
    ({"short_memory", "level_breaks", "antipersistent"}, "shocks fade quickly"),
    ({"short_memory", "level_breaks", "antipersistent", "long_memory"}, "shocks fade in the end"),
    ({"unit_root", "persistence_change"}, "shocks are permanent in at least a part of the sample"),
    ({"unit_root", "long_memory", "persistence_change"}, "shocks linger, at least at times"),
)


def percent(probability: float) -> str:
    """Never 0% or 100%: the model is not that sure of itself."""
    # Nor the 60% that a label needs, if it falls short.
    if 0.595 <= probability < 0.6:
        return "59%"
    if 0.005 < probability < 0.995:
        return f"{probability:.0%}"
    return "over 99%" if probability > 0.5 else "under 1%"


def verdict_text(label: str, probabilities: Mapping[str, float]) -> str:
    """The label with its probability; if it is inconclusive, the two contenders."""
    order = sorted(probabilities, key=lambda key: -probabilities[key])
    ranked = [f"{LABELS[key]} ({percent(probabilities[key])})" for key in order]
    if not ranked:
        return LABELS[label]
    if label == "inconclusive":
        return f"{LABELS[label]}: {ranked[0].lower()} or {ranked[1].lower()}"
    return ranked[0]


def what_is_known(probabilities: Mapping[str, float]) -> str | None:
    """What the leading labels say together, such as "long memory or a unit root (91%), so …".

    None if it takes more than three to be LIKELY.
    """
    ranked = sorted(probabilities, key=lambda label: -probabilities[label])
    for labels in (ranked[:2], ranked[:3]):
        if (total := sum(probabilities[label] for label in labels)) >= LIKELY:
            *others, last = (NAMES[label] for label in labels)
            meaning = next((text for group, text in _MEANINGS if set(labels) <= group), None)
            return f"{', '.join(others)} or {last} ({percent(total)})" + f", so {meaning}" * bool(
                meaning
            )
    return None
