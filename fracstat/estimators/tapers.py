"""Tapered periodograms, which ignore trends and keep local Whittle valid beyond d = 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import InputError
from ..numerics.arrays import Floats
from ..numerics.spectrum import centred_logs, periodogram

# Velasco's tapers correlate neighbouring ordinates, so only every third one is used.
SPACING = 3
# Velasco's Φ, for the correlation that is left among those.
KOLMOGOROV_INFLATION = 1.00354


class Tapered(NamedTuple):
    """The ordinates' memory is d − `differences`. ν is their log frequency less its mean."""

    ordinates: Floats
    nu: Floats
    se: float
    differences: int = 0


def hurvich_chen(x: Floats, m: int) -> Tapered:
    """Hurvich and Chen (2000): the complex taper on the differences is w_j − w_{j+1}, rotated."""
    return taper_transform(np.fft.fft(np.diff(x)), m)


def taper_transform(transform: np.ndarray, m: int) -> Tapered:
    """Hurvich and Chen's ordinates, from the whole Fourier transform of the differences."""
    n = len(transform)
    ordinates = np.abs(transform[1 : m + 1] - np.exp(-1j * np.pi / n) * transform[2 : m + 2]) ** 2
    logs = centred_logs(m) + np.log1p(0.5 / np.arange(1, m + 1))
    nu = logs - logs.mean()
    # Neighbouring ordinates have correlation 1/4, which gives the limit 1.5/(4m).
    se = math.sqrt(nu @ nu + nu[1:] @ nu[:-1] / 2) / float(2 * nu @ nu)
    return Tapered(ordinates + 1e-300, nu, se, differences=1)


def cosine(x: Floats, m: int) -> Tapered:
    """The cosine bell of Velasco (1999)."""
    bell = (1 - np.cos(2 * np.pi * np.arange(1, len(x) + 1) / len(x))) / 2
    return _every_third(bell * x, m, 1.0)


def kolmogorov(x: Floats, m: int) -> Tapered:
    """Three boxes convolved (Velasco 1999).

    It removes a quadratic only if 3 divides the length, so up to two first values are left out.
    """
    width = len(x) // 3
    taper = np.zeros(3 * width)
    taper[:width] = 1 / width
    for _ in range(2):
        sums = taper.cumsum() / width
        taper = sums - np.concatenate([np.zeros(width), sums[:-width]])
    return _every_third(width * taper * x[-3 * width :], m, KOLMOGOROV_INFLATION)


def _every_third(tapered: Floats, m: int, inflation: float) -> Tapered:
    if (count := m // SPACING) < 3:
        raise InputError(f"This taper needs a bandwidth of at least {3 * SPACING}, not {m}.")
    ordinates = periodogram(tapered, SPACING * count)[SPACING - 1 :: SPACING].copy()
    nu = centred_logs(count)
    return Tapered(ordinates, nu, math.sqrt(inflation / (4 * nu @ nu)))


# Each taper, and the d below which it is valid.
TAPERS: dict[str, tuple[Callable[[Floats, int], Tapered], float]] = {
    "hurvich_chen": (hurvich_chen, 1.5),
    "cosine": (cosine, 1.5),
    "kolmogorov": (kolmogorov, 2.5),
}
