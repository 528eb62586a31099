"""Which of a revision's changes to the analysed values are large enough to bear on an alert."""

from dataclasses import dataclass, field

import numpy as np

from fracstat.numerics.arrays import Floats

from ..interfaces import Series
from .evidence import usual_move
from .pairing import paired

# In usual moves: a correction of this size is no ordinary revision.
BLUNDER = 5.0


@dataclass(frozen=True)
class Corrections:
    """`changed` has the numbers of the values whose moves differ by more than a usual move.

    `shrunk` has those of them that stand out less than they did. With `was_blunder`, one stood out
    far more. From the number `replaced_from`, the last values have given way to others, as when a
    date was mistyped.
    """

    changed: list[int] = field(default_factory=list)
    shrunk: list[int] = field(default_factory=list)
    was_blunder: bool = False
    replaced_from: int | None = None

    @classmethod
    def between(cls, then: Series, now: Series) -> "Corrections":
        old_rows, new_rows = paired(then, now)
        if len(old_rows) < 2:
            return cls()
        old, new = moves(then.to_numpy()[old_rows], now.to_numpy()[new_rows])
        less = np.abs(old - np.median(old)) - np.abs(new - np.median(new))
        # Between two shared values, another may have come or gone.
        is_apart, differs = np.diff(old_rows) != np.diff(new_rows), np.abs(new - old) > 1
        both_go_on = old_rows[-1] < len(then) - 1 and new_rows[-1] < len(now) - 1
        numbers = new_rows[:-1] + 2
        return cls(
            numbers[differs | is_apart].tolist(),
            numbers[(differs & (less > 0)) | is_apart].tolist(),
            bool(less.max() > BLUNDER),
            int(new_rows[-1]) + 2 if both_go_on else None,
        )


def moves(then: Floats, now: Floats) -> tuple[Floats, Floats]:
    """Those of two copies of a series, in one usual move. A new base changes none."""
    old, new = np.diff(then), np.diff(now)
    both = (old != 0) & (new != 0)
    factor = np.median(np.abs(new[both] / old[both])) if both.any() else 1.0
    # A typo raises that of its own copy.
    usual = min(usual_move(then), usual_move(now) / factor)
    return old / usual, new / factor / usual
