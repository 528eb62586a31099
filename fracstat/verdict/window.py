"""Where breaks may fall, and how many."""

from dataclasses import dataclass

from ..checks import floor
from ..settings import Settings

WIDEST_TRIM = 0.05


@dataclass(frozen=True)
class Window:
    """At most `most` breaks lie at positions `first` to `last`, at least `gap` apart."""

    first: int
    last: int
    gap: int
    most: int


def break_window(nobs: int, settings: Settings) -> Window:
    first, last = trimmed(nobs, min(settings.trim, WIDEST_TRIM))
    gap = max(floor(settings.spacing / 2 * nobs), 2)
    return Window(first, last, gap, min(settings.max_breaks, 1 + (last - first) // gap))


def trimmed(nobs: int, trim: float) -> tuple[int, int]:
    """The first and the last position that leave this share at each end."""
    return max(floor(trim * nobs), 2), min(floor((1 - trim) * nobs), nobs - 2)
