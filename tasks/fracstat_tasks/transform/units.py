"""What a transformed series is, in words: its title and its units."""

from collections.abc import Mapping, Sequence

from ..interfaces import Fetched
from ..spec import SeriesSpec

# Stands for units that the source did not give.
UNKNOWN = "the source's units"
# Of these the result does not depend on the units that went in.
_RATES = {
    "inflation": "percent a year",
    "yoy": "percent over a year",
    "returns": "percent",
    "realized_vol": "log volatility",
    "fred_md growth": "rate of growth per period",
}
_DERIVED = {
    "log": "natural logs",
    "diff": "change in {}",
    "abs": "{}, absolute",
    "square": "{}, squared",
}
_UNCHANGED = ("resample", "deseasonalize")
_FRED_MD_STEPS = {
    "1": (),
    "2": ("diff",),
    "3": ("diff", "diff"),
    "4": ("log",),
    "5": ("log", "diff"),
    "6": ("log", "diff", "diff"),
    "7": ("fred_md growth", "diff"),
}


def title_of(spec: SeriesSpec, raw: Sequence[Fetched]) -> str | None:
    """The source's title; for a difference of two series, both."""
    titles = [part.meta.get("title") for part in raw]
    if not any(titles):
        return None
    named = (title or part.origin() for title, part in zip(titles, spec.parts, strict=True))
    return " minus ".join(named)


def units_of(spec: SeriesSpec, raw: Sequence[Fetched]) -> str | None:
    """Those after the transforms, such as "percent a year". None if they cannot be told."""
    each = [_after(part.transform, one.meta) for part, one in zip(spec.parts, raw, strict=True)]
    if any(UNKNOWN in units for units in each):
        return None
    if len(each) > 1 and each[0].casefold() != each[1].casefold():
        return " minus ".join(each)
    return "percentage points" if len(each) > 1 and each[0].casefold() == "percent" else each[0]


def units_in_words(spec: SeriesSpec, raw: Sequence[Fetched]) -> str:
    """For a message, which can still say "change in the source's units"."""
    return units_of(spec, raw) or (UNKNOWN if spec.minus else _after(spec.transform, raw[0].meta))


def _after(steps: Sequence[str], meta: Mapping[str, str]) -> str:
    units = meta.get("units") or UNKNOWN
    for step in steps:
        name = step.partition(":")[0]
        if name == "fred_md":
            units = _after(_FRED_MD_STEPS[meta["fred_md_code"]], {"units": units})
        elif name == "diff" and units.casefold() == "percent":
            units = "percentage points"
        elif name not in _UNCHANGED:
            units = _RATES.get(name) or _DERIVED.get(name, "{} after " + name).format(units)
    return units
