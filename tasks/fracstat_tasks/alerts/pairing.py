"""Which values of two copies of a series are the same observation."""

from difflib import SequenceMatcher
from itertools import pairwise

import numpy as np

from fracstat.numerics.arrays import Floats, Ints
from fracstat.series.calendars import frequency_of, is_dated

from ..interfaces import Series

# This many equal values in a row are taken for the same observations, even in rounded data.
RUN = 5
Pairs = tuple[Ints, Ints]


def paired(old: Series, new: Series) -> Pairs:
    """The rows of `old`, and of `new`, that hold the observations which both have.

    Dates tell if both have them. Otherwise a lost row renumbers all the later ones, so the values
    tell, unless as many of them agree where they stand.
    """
    if is_dated(old) and is_dated(new):
        frequency = frequency_of(old)
        # A source may change from dating a month by its first day to dating it by its last.
        if frequency.months and frequency == frequency_of(new):
            return _shared(frequency.ordinals(old.index), frequency.ordinals(new.index))
        return _shared(old.index.to_numpy(), new.index.to_numpy())
    before, after = old.to_numpy(), new.to_numpy()
    return max(
        _shared(_positions(old), _positions(new)),
        _by_values(before, after),
        key=lambda pairs: int((before[pairs[0]] == after[pairs[1]]).sum()),
    )


def _positions(series: Series) -> Ints:
    return np.arange(1, len(series) + 1) if is_dated(series) else series.index.to_numpy()


def _shared(old: np.ndarray, new: np.ndarray) -> Pairs:
    _, old_rows, new_rows = np.intersect1d(old, new, return_indices=True)
    return old_rows, new_rows


def _by_values(old: Floats, new: Floats) -> Pairs:
    """Each stretch that both hold is paired, and the values after it until the next one starts."""
    a, b = ([y[i : i + RUN].tobytes() for i in range(len(y) - RUN + 1)] for y in (old, new))
    *blocks, _ = SequenceMatcher(None, a, b).get_matching_blocks()
    starts = [(block.a, block.b) for block in blocks] or [(0, 0)]
    back = min(starts[0])
    starts[0] = starts[0][0] - back, starts[0][1] - back
    pairs = [
        (i + step, j + step)
        for (i, j), (next_i, next_j) in pairwise([*starts, (len(old), len(new))])
        for step in range(min(next_i - i, next_j - j))
    ]
    old_rows, new_rows = np.array(pairs).T
    return old_rows, new_rows
