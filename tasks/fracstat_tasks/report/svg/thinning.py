"""Drawing a long series with few points."""

from itertools import pairwise

import numpy as np

from fracstat.numerics.arrays import Floats, Ints


def extremes(y: Floats, columns: int) -> Ints:
    """The positions of the ends, and of each column's lowest and highest value."""
    if len(y) <= 2 * columns:
        return np.arange(len(y))
    edges = np.linspace(0, len(y), columns + 1).astype(int)
    kept = [a + pick(y[a:b]) for a, b in pairwise(edges) for pick in (np.argmin, np.argmax)]
    return np.unique([0, *kept, len(y) - 1])
