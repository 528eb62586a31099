"""The units of a transformed series, in words."""

from ..spec import SeriesSpec

# Of these the result does not depend on the units that went in.
_RATES = {
    "inflation": "percent a year",
    "yoy": "percent over a year",
    "returns": "percent",
    "log": "natural logs",
    "realized_vol": "log volatility",
}
_DERIVED = {"diff": "change in {}", "abs": "{}, absolute", "square": "{}, squared"}
_UNCHANGED = ("resample", "deseasonalize")


def units_of(spec: SeriesSpec, source_units: str | None = None) -> str:
    """Such as "percent a year". `source_units` are those of the raw series, if known."""
    units = source_units or "the source's units"
    for step in spec.transform:
        name = step.partition(":")[0]
        if name not in _UNCHANGED:
            units = _RATES.get(name) or _DERIVED.get(name, "{} after " + name).format(units)
    return units
