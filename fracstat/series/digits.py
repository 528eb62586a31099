"""Numbers as text."""

import math


def resolving(value: float, difference: float) -> str:
    """With enough digits to show a `difference` of this size, however high the level is."""
    decimals = 1 - math.floor(math.log10(abs(difference) or 1))
    if -10 < decimals < 7:
        return f"{round(value, decimals + 1) if decimals < -1 else value:z,.{max(decimals, 0)}f}"
    digits = decimals + math.floor(math.log10(abs(value) or 1))
    return f"{value:z.{min(max(digits, 1), 15)}e}" if value else "0"


def number(value: float) -> str:
    """Four digits, and no exponent for the thousands and millions of economic data."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:z.4g}"
