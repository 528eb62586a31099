"""Medians and quantiles of finite values, along the last axis.

They equal numpy's, whose checks take several times as long as sorting a series does.
"""

import numpy as np

from .arrays import Floats


def quantile(x: Floats, level: float) -> Floats:
    ordered, last = np.sort(x), x.shape[-1] - 1
    below = int(level * last)
    low, high = ordered[..., below], ordered[..., min(below + 1, last)]
    share = level * last - below
    gap = high - low
    return np.asarray(low + gap * share if share < 0.5 else high - gap * (1 - share))


def median(x: Floats) -> float:
    ordered = np.sort(x)
    return float(ordered[(len(x) - 1) // 2] + ordered[len(x) // 2]) / 2
