"""Settings and notes for a reader of the reports, without the names of functions and arguments."""

import re
from collections.abc import Mapping
from typing import Any

from fracstat.battery.wording import TITLES

_KEYS = {
    "ar": "AR order",
    "ma": "MA order",
    "d0": "null d",
    "bootstrap": "bootstrap draws",
    "max_breaks": "most breaks",
    "min_window": "shortest window",
    "outliers": "outliers replaced",
}
_ACRONYMS = ("aic", "bic", "hqic", "lm", "lmw", "lbi", "nm", "gsadf", "sadf", "ar", "elw", "lw")
_VALUES = TITLES | {
    "c": "constant",
    "ct": "linear",
    "n": "none",
    "to_i1": "I(0) to I(1)",
    "to_i0": "I(1) to I(0)",
}

# Notes are written for a caller in Python too, and old ones are stored as they were.
_IN_NOTES = {
    r"[,;](?: or)? in Python,? pass [^.]*": "",
    r" Call(?:ed directly,)? \w+_test [^.]*\.": "",
    r"\bheadline test \w+_\w+": "headline test",
    r"\(explosive_test,": "(by the test of Phillips, Shi and Yu,",
    r"\braise max_breaks\b": "raise that limit (--max-breaks)",
}


def note_in_words(note: str) -> str:
    for pattern, words in _IN_NOTES.items():
        note = re.sub(pattern, words, note)
    return note


def settings_in_words(settings: Mapping[str, Any]) -> str:
    """Such as "trend: linear; AR order: 1; robust"."""
    return "; ".join(
        _KEYS.get(key, key.replace("_", " ")) + ("" if value is True else f": {_value(value)}")
        for key, value in settings.items()
        if value is not None
    )


def _value(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_value, value)) or "none"
    if isinstance(value, float):
        return f"{value:.4g}"
    if str(value) in _VALUES:
        return _VALUES[str(value)]
    return " ".join(word.upper() if word in _ACRONYMS else word for word in str(value).split("_"))
