"""The library's error, and checks of the arguments that many methods share."""

import math
from collections.abc import Sequence
from numbers import Integral, Real


class InputError(ValueError):
    """A method cannot use this input. The message names the cause and the remedy."""


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        allowed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {allowed}, not {value!r}.")


def check_count(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def check_between(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        raise InputError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}.")
    return float(value)


def check_trend(trend: object) -> None:
    check_choice("trend", trend, ("c", "ct"))


def floor(x: float) -> int:
    """⌊x⌋, safe against products such as 0.29 × 100 that fall just short of an integer."""
    return math.floor(x + 1e-9)


def window_of(trim: float, nobs: int) -> tuple[int, int]:
    """The first and last position at which a break may fall."""
    check_between("trim", trim, 0, 0.5)
    return floor(trim * nobs), floor((1 - trim) * nobs)
