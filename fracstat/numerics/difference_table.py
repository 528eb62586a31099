"""Δ^d x for every stationary d at once, so that a search over d needs no FFT at each step.

The filter's weights are entire functions of d. Their Chebyshev series on [−0.49, 0.49] reaches
rounding error within 12 + log T terms, and x is convolved once with each term.
"""

import math
from functools import lru_cache

import numpy as np

from .arrays import Floats

REACH = 0.49


def difference_table(x: Floats) -> Floats:
    """Row n is the coefficient of the Chebyshev polynomial T_n(d/REACH) in Δ^d x."""
    return _table(np.asarray(x, float).tobytes())


@lru_cache(maxsize=6)
def _table(content: bytes) -> Floats:
    x = np.frombuffer(content)
    # Few lengths, so that the spectra of the weights are shared.
    unit = 2 ** max(len(x).bit_length() - 3, 0)
    length = -(-len(x) // unit) * unit
    product = _weight_spectra(length) * np.fft.rfft(x, 2 * length)
    return np.ascontiguousarray(np.fft.irfft(product, 2 * length)[:, : len(x)])


@lru_cache(maxsize=12)
def _weight_spectra(length: int) -> np.ndarray:
    count = 12 + math.ceil(math.log(length))
    angles = np.pi * (np.arange(count) + 0.5) / count
    weights = np.ones((count, length))
    weights[:, 1:] -= (1 + REACH * np.cos(angles))[:, None] / np.arange(1.0, length)
    projection = np.cos(np.outer(np.arange(count), angles)) * 2 / count
    projection[0] /= 2
    return np.fft.rfft(projection @ weights.cumprod(axis=1), 2 * length)


def differenced(table: Floats, d: float | Floats) -> Floats:
    """Δ^d x, with a row for each d if there are several."""
    return np.asarray(np.cos(np.arccos(d / REACH)[..., None] * np.arange(len(table))) @ table)
