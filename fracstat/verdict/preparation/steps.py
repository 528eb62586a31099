"""Level shifts, found quickly and in any number: a rival to a slow cycle, and to the verdict."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ..prior import PRIOR
from .background import Background

TURNS_THAT_STEPS_MIMIC, MOST_STEPS = 20, 16


class Steps(NamedTuple):
    """`rest` is the series without them. The log likelihood is less the cost of each."""

    log_likelihood: float
    number: int
    rest: Floats


def likeliest_steps(
    background: Background, most: int, gap: int = 2, cost: float = PRIOR.cycles.cost_of_a_step
) -> Steps:
    """Under short memory, and at least `gap` apart. Each costs `cost` times log T."""
    x = background.x
    sums, edges = np.append(0, x.cumsum()), [0, len(x)]
    best = Steps(background.of_short_memory(x), 0, x)
    for count in range(1, most + 1):
        gain, position = max(_best_split(sums, *pair, gap) for pair in pairwise(edges))
        if gain <= 0:
            break
        edges = sorted([*edges, position])
        at = edges.index(position)
        # The earlier splits beside it were compromises.
        for i in (i for i in (at - 1, at + 1, at) if 0 < i <= count):
            edges[i] = _best_split(sums, edges[i - 1], edges[i + 1], gap)[1]
        lengths = np.diff(edges)
        rest = x - np.repeat(np.diff(sums[edges]) / lengths, lengths)
        fit = background.of_short_memory(rest) - cost * math.log(len(x)) * count
        best = Steps(fit, count, rest) if fit > best.log_likelihood else best
    return best


def rival_to_a_cycle(background: Background, turns: float) -> float:
    """The log likelihood of levels that go up and down by turns, which are breaks."""
    if turns > TURNS_THAT_STEPS_MIMIC:
        return -math.inf
    return likeliest_steps(background, min(math.ceil(2 * turns) + 1, MOST_STEPS)).log_likelihood


def _best_split(sums: Floats, start: int, stop: int, gap: int) -> tuple[float, int]:
    """By how much one shift lowers the sum of squares of a stretch, and its position."""
    before = np.arange(gap, stop - start - gap + 1)
    if not len(before):
        return 0.0, start
    share = before / (stop - start)
    excess = sums[start + before] - sums[start] - share * (sums[stop] - sums[start])
    gains = excess**2 / (before * (1 - share))
    return float(gains.max()), start + int(before[gains.argmax()])
