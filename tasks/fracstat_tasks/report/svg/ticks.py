"""Where an axis has its ticks, and what they say."""

import math

import numpy as np

Ticks = list[tuple[float, str]]
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def number_ticks(low: float, high: float, most: int, whole: bool = False) -> Ticks:
    step = _round_step((high - low) / most)
    step = max(step, 1) if whole else step
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    size = max(abs(low), abs(high))
    unit, suffix = next(((u, s) for u, s in _SUFFIXES if size >= max(u, 1e5)), (1.0, ""))
    if not 1e-3 < size < 1e15:
        digits = 1 + max(round(math.log10(size / step)), 0)
        return [(value, f"{value:z.{digits}g}") for value in values.tolist()]
    decimals = max(-math.floor(math.log10(step / unit) + 1e-9), 0)
    return [(v, f"{v / unit:z.{decimals}f}{suffix * bool(v)}") for v in values.tolist()]


def percent_ticks(low: float, high: float, most: int) -> Ticks:
    return [(v / 100, f"{text}%") for v, text in number_ticks(100 * low, 100 * high, most, True)]


def date_ticks(low: float, high: float, most: int) -> Ticks:
    """`low` and `high` count days from 1970."""
    days = (high - low) / most
    ends = np.array([math.floor(low), math.ceil(high)], "datetime64[D]")
    if days > 183:
        unit, step, origin = "Y", max(_round_step(days / 365.25), 1), 1970
    elif days > 14:
        unit, step, origin = "M", next(m for m in (1, 2, 3, 6, 12) if 31 * m >= 1.3 * days), 0
    else:
        unit, step, origin = "D", math.ceil(2 * days), 0
    first, last = ends.astype(f"datetime64[{unit}]").astype(int) + origin
    counts = np.arange(first // step * step, last + 1, step).astype(int) - origin
    periods = counts.astype(f"datetime64[{unit}]")
    starts = periods.astype("datetime64[D]").astype(float).tolist()
    labelled = zip(starts, (str(period).lstrip("0") for period in periods), strict=True)
    return [(start, label) for start, label in labelled if low <= start <= high]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
