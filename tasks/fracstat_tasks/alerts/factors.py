"""Revisions that scale the past: a dividend or a split, a new base year, other units."""

import numpy as np

from fracstat.numerics.arrays import Floats

from ..runs.reuse import PRICE_ROUNDING

# A factor must move the usual value so many times as far as rounding could.
CLEAR_OF_ROUNDING = 3
# Values may have been kept to six significant digits.
SIX_DIGITS = 5e-6
# A new base often comes with the ordinary revisions of a release, to this share of the values.
MOST_REVISED = 0.2


def rescaling(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """If most prices share a ratio other than 1: each one's factor, and those it does not explain.

    A dividend or split scales all earlier prices alike; one posted late spares the last few.
    """
    known = np.isfinite(old + new) & (old != 0)
    if not known.any():
        return None
    unit = next((10.0**-k for k in (2, 3, 4) if np.allclose(new, new.round(k), 0, 1e-9, True)), 0)

    def unexplained(factor: float) -> np.ndarray:
        return ~np.asarray(np.isclose(old * factor, new, 2 * PRICE_ROUNDING, unit * (1 + factor)))

    ratio = float(np.median(new[known] / old[known]))
    if abs(ratio - 1) <= PRICE_ROUNDING:
        return None
    scaled, spared = unexplained(ratio), unexplained(1.0)
    misses = np.append(0, scaled.cumsum()) + np.append(spared[::-1].cumsum()[::-1], 0)
    before = np.arange(len(old)) < len(old) - int(misses[::-1].argmin())
    changed = np.where(before, scaled, spared)
    return (np.where(before, ratio, 1.0), changed) if changed[known].mean() < 0.5 else None


def common_factor(old: Floats, new: Floats) -> tuple[float, np.ndarray] | None:
    """If the values were multiplied by one factor: that, and the few that it does not explain."""
    if not old.any():
        return None
    factor = float(np.median(new[old != 0] / old[old != 0]))
    usual = float(np.median(np.abs(new)))
    rounding = (_last_digit(new) + abs(factor) * _last_digit(old)) / 2 + SIX_DIGITS * usual
    if not usual or abs(factor - 1) * np.median(np.abs(old)) <= CLEAR_OF_ROUNDING * rounding:
        return None
    # The median is out by the rounding of a usual value, which is a larger error in a large one.
    changed = ~np.isclose(new, factor * old, rounding / usual, rounding)
    return (factor, changed) if changed.mean() <= MOST_REVISED else None


def _last_digit(values: Floats) -> float:
    """The unit to which they were rounded; 0 if they were not."""
    return next((10.0**-k for k in range(9) if (values == values.round(k)).all()), 0.0)
