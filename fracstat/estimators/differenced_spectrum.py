"""The low periodogram ordinates of Δ^d (x − μ(d)) for any d, with no FFT for each d.

For |f| ≤ 1/2 the filter's weights mix geometric ones: for k ≥ 1,
π_k(f) = −sin(πf)/π ∫ (e^t − 1)^f e^(−kt) dt. At a Fourier frequency λ, with z = e^(−iλ), cutting
the filtered series off at the sample's end therefore changes its transform from (1 − z)^f X(λ) by

    sin(πf)/π ∫ (e^t − 1)^f E(t) / (1 − z e^(−t)) dt,  where E(t) = Σ_s x_s e^(−(T − s)t).

X and E do not depend on f. The trapezoidal rule in log t has a relative error of exp(−π²/STEP).
"""

import math
from functools import lru_cache

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.filters import difference, mean_weight

STEP = 1 / 3
# Below the first rate, over T, the integrand is a power of t. Above the second it has vanished.
SLOWEST, FASTEST = 1e-8, 64.0


class DifferencedSpectrum:
    """Keeps X and E for each whole number of differences, so that bandwidths share them."""

    def __init__(self, x: Floats) -> None:
        self.x, self._mean = x, float(x.mean())
        self._nodes, self._half_angles = _grids(len(x))
        self._parts: dict[int, tuple[np.ndarray, Floats]] = {}

    def power(self, d: float, m: int) -> float:
        """The sum of the first m ordinates."""
        whole = round(d)
        if whole not in self._parts:
            u = difference(self.x - (self.x[0] if whole > 0 else self._mean), whole)
            self._parts[whole] = np.fft.rfft(u), _discounted_sums(u, self._nodes[0])
        # While μ(d) moves from the mean to the first value, it changes only the first difference.
        first = mean_weight(d) * float(self.x[0] - self._mean) if whole == 1 else 0.0
        total = _power(
            *self._parts[whole], first, float(d - whole), m, self._nodes, self._half_angles
        )
        return total / (2 * math.pi * len(self.x))


@lru_cache(maxsize=8)
def _grids(nobs: int) -> tuple[Floats, Floats]:
    """Functions of each rate t, slowest first, and of half of each frequency."""
    t = np.exp(np.arange(math.log(SLOWEST / nobs), math.log(FASTEST) + STEP, STEP))
    half = np.pi * np.arange(nobs // 2 + 1) / nobs
    return (
        np.array([np.exp(-t), -np.expm1(-t), np.log(np.expm1(t)), t * STEP, np.exp(-nobs * t)]),
        np.array([half, np.sin(half), np.cos(half)]),
    )


@kernel
def _discounted_sums(x: Floats, discounts: Floats) -> Floats:
    sums = np.zeros(len(discounts))
    for s in range(len(x)):
        # A run of zeros would decay into subnormal numbers, which are very slow.
        value = x[s] if x[s] != 0 else 1e-200
        for r in range(len(discounts)):
            sums[r] = (sums[r] + value) * discounts[r]
    return sums


@kernel
def _power(
    transform: np.ndarray,
    ends: Floats,
    first: float,
    f: float,
    m: int,
    nodes: Floats,
    half_angles: Floats,
) -> float:
    """Σ_j |transform of Δ^f u at λ_j|², with `first` added to the first value of u."""
    discounts, gaps, weights = nodes[0], nodes[1], np.zeros(len(ends))
    for r in range(len(ends)):
        weights[r] = math.exp(f * nodes[2, r]) * nodes[3, r] * (ends[r] + first * nodes[4, r])
    # The rates below the slowest add a geometric series.
    weights[0] /= 1 - math.exp(-(1 + f) * STEP)
    scale, total = math.sin(math.pi * f) / math.pi, 0.0
    for j in range(1, m + 1):
        sine, cosine = half_angles[1, j], half_angles[2, j]
        chord2, near, far = 4 * sine * sine, 0.0, 0.0
        for r in range(len(ends)):
            term = weights[r] / (gaps[r] * gaps[r] + discounts[r] * chord2)
            near += term * gaps[r]
            far += term * discounts[r]
        size, turn = math.exp(f * math.log(2 * sine)), f * (math.pi / 2 - half_angles[0, j])
        a, b = size * math.cos(turn), size * math.sin(turn)
        real, imaginary = transform[j].real + first, transform[j].imag
        p = a * real - b * imaginary + scale * (near + far * chord2 / 2)
        q = a * imaginary + b * real - scale * far * 2 * sine * cosine
        total += p * p + q * q
    return total
