"""A dash in a column of numbers: exactly zero in many offices' tables, and elsewhere missing."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fracstat.numerics.arrays import Floats

from .table import Table

DASHES = frozenset({"-", "–", "—", "−", "－", "―"})
# An office that writes these for what is unknown keeps the dash for zero.
_UNKNOWN = frozenset({".", "..", "...", "....", "…", ":", "x", "X", "/", "·"})
_LEGEND = re.compile(
    r"(?:^|[;,.:(] *|\bdash(?:es)? *)[(\"'“]?[-–—][)\"'”]? *(?:[=:]|means|indicates|denotes)? *"
    r"(?:(?:data|magnitude|value|figure|is|are|exactly|genau|true|real|represents) )*"
    r"(?:(?P<zero>nil\b|zero|nichts vorhanden|null\b|néant|cero|nihil)"
    r"|not available|not applicable|no data|missing|unavailable)",
    re.IGNORECASE,
)
Flags = NDArray[np.bool_]


def with_dashes_read(
    numbers: Floats, dashed: Flags, table: Table, meaning: str | None, notes: list[str]
) -> Floats:
    """`numbers` are NaN where `dashed`. `meaning` is the user's word: zero or missing."""
    if meaning:
        return np.where(dashed, 0.0, numbers) if meaning == "zero" else numbers
    is_zero, reason = _meaning(numbers, dashed, table)
    if not is_zero:
        notes.append(f"Read {_dashes(dashed)} as missing, {reason}; --dash zero changes that.")
        return numbers
    unstarted = _long_ends(dashed)
    if (dashed & ~unstarted).any():
        zeros = _dashes(dashed & ~unstarted)
        notes.append(f"Read {zeros} as zero, {reason}; --dash missing changes that.")
    if unstarted.any():
        notes.append(
            f"Assumed that {_dashes(unstarted)} in a row at an end mean no data; "
            "--dash zero changes that."
        )
    return np.where(dashed & ~unstarted, 0.0, numbers)


def _dashes(dashed: Flags) -> str:
    return "1 dash (-)" if dashed.sum() == 1 else f"{dashed.sum()} dashes (-)"


def _long_ends(dashed: Flags) -> Flags:
    """A run at an end, far longer than any inside, is a series that has not begun or has ended."""
    runs = np.diff(np.flatnonzero(np.concatenate([[True], ~dashed, [True]]))) - 1
    limit = 2 * runs[1:-1].max(initial=0) + 3
    places = np.arange(len(dashed))
    first, last = (run if run > limit else 0 for run in runs[[0, -1]])
    return np.asarray((places < first) | (places >= len(dashed) - last))


def _meaning(numbers: Floats, dashed: Flags, table: Table) -> tuple[bool, str]:
    present = np.flatnonzero(np.isfinite(numbers))
    if len(present) < 2:
        return False, "since there are too few numbers to judge by"
    values, places = numbers[present], np.flatnonzero(dashed)
    inside = ((places > present[0]) & (places < present[-1])).any()
    # Could the series have reached zero from the values on either side?
    jump = np.median(np.abs(np.interp(places, present, values)))
    within_reach = jump <= 2 * np.quantile(np.abs(np.diff(values)), 0.95)
    declared = _declared(table.remarks)
    if declared is False or (declared and (inside or within_reach)):
        return declared, "as the file's legend says"
    if not within_reach:
        return False, "not zero, which is far from the values beside them"
    if inside and any(not _UNKNOWN.isdisjoint(column.cells) for column in table.columns):
        return True, "since the file has another mark for a missing value"
    if inside and _lacks_zeros(values, len(places)):
        return True, "since the column has values around zero but no zero"
    return False, "which is assumed, since the file does not show whether they mean zero"


def _declared(remarks: Iterable[str]) -> bool | None:
    """Whether a legend says zero; None without one."""
    legend = next(filter(None, map(_LEGEND.search, remarks)), None)
    return bool(legend["zero"]) if legend else None


def _lacks_zeros(values: Floats, dashes: int) -> bool:
    """Whether about as many zeros are absent as there are dashes, given how values are rounded."""
    if (values == 0).any():
        return False
    tick = np.diff(np.unique(values)).min(initial=np.inf)
    expected = (np.abs(values) < 2.5 * tick).sum() / (4 if values.min() < 0 else 2)
    return bool(expected >= 3 and dashes <= 3 * expected)
