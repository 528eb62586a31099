"""The processes of the papers, drawn from a numpy Generator.

Each returns an array of n values. They combine by addition and through `innovations`::

    rng = numpy.random.default_rng(1)
    y = arfima(rng, 500, 0.3, innovations=garch(rng, 500)) + level_breaks(500, [250], [1.0])
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .checks import InputError, check_between, check_choice, check_count
from .joint.model import Model
from .numerics.arma import whiten
from .numerics.arrays import Floats
from .numerics.filters import difference

BURN_IN = 500


def arfima(
    rng: Generator,
    n: int,
    d: float = 0.0,
    *,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    kind: str = "II",
    innovations: ArrayLike | None = None,
) -> Floats:
    """(1 − Σ ar_j L^j)(1 − L)^d y = (1 + Σ ma_j L^j) ε, with standard normal ε by default.

    Type "II" starts from zero. Type "I" is stationary and Gaussian; for d > 0.5 it sums a
    stationary process.
    """
    check_count("n", n, 1)
    check_choice("kind", kind, ("I", "II"))
    # Colouring is whitening with the two polynomials exchanged.
    inverse = -np.asarray(ma, dtype=float).ravel(), np.asarray(ar, dtype=float).ravel()
    if kind == "II":
        shocks = _shocks(rng, n, innovations)
        return difference(whiten(shocks, *inverse), -d)
    if innovations is not None:
        raise InputError("Type I needs the infinite past; use kind='II' with given innovations.")
    whole = round(d)
    noise = _fractional_noise(rng, n + BURN_IN, check_between("d − round(d)", d - whole, -0.5, 0.5))
    return difference(whiten(noise, *inverse)[BURN_IN:], -whole)


def changing_arfi(
    rng: Generator,
    n: int,
    positions: Sequence[int],
    d: Sequence[float],
    levels: Sequence[float] | None = None,
    ar: Sequence[Sequence[float]] | None = None,
    *,
    innovations: ArrayLike | None = None,
    form: str = "ar",
) -> Floats:
    """Dolado, Rachinger and Velasco's process: a d, a level and AR terms for each regime.

    Form "ar" is their model (1), where a regime filters the past observations. Form "ma" is their
    Remark 3, where it weights the past shocks afresh, as if it had held from the start.
    """
    check_choice("form", form, ("ar", "ma"))
    count = len(positions) + 1
    columns = (
        d,
        np.empty((count, 0)) if ar is None else ar,
        [0] * count if levels is None else levels,
    )
    if any(len(column) != count for column in columns):
        raise InputError(f"d, levels and ar each need {count} values, one for each regime.")
    model, shocks = Model(tuple(positions), np.column_stack(columns)), _shocks(rng, n, innovations)
    if form == "ar":
        return model.generate(shocks)
    regimes = [
        arfima(rng, n, row[0], ar=row[1:-1], innovations=shocks)[span]
        for row, span in zip(model.table, model.spans(n), strict=True)
    ]
    return np.asarray(np.concatenate(regimes) + model.levels(n))


def persistence_change(
    rng: Generator,
    n: int,
    position: int,
    direction: str = "to_i1",
    *,
    signal_sd: float | None = None,
    ar: float = 0.0,
) -> Floats:
    """Busetti and Taylor's change between I(0) and I(1); `ar` colours the noise.

    By default the noise itself is summed in the I(1) regime, (2.12) and (3.4). With `signal_sd`,
    the noise goes on throughout and a random walk with such steps is added, (2.1) and (3.1).
    """
    check_choice("direction", direction, ("to_i1", "to_i0"))
    integrated = (np.arange(n) >= check_count("position", position, 0, n)) == (direction == "to_i1")
    noise = arfima(rng, n, ar=[ar])
    if signal_sd is not None:
        return np.asarray(noise + np.cumsum(signal_sd * rng.standard_normal(n) * integrated))
    start = noise[position - 1] if direction == "to_i1" and position else 0.0
    return np.asarray(np.cumsum(noise * integrated) + np.where(integrated, start, noise))


def level_breaks(n: int, positions: Sequence[int], sizes: Sequence[float]) -> Floats:
    """A level that starts at 0 and moves by each size after that many observations."""
    if len(positions) != len(sizes) or not all(0 < position < n for position in positions):
        raise InputError(f"Give one size for each position, and positions from 1 to {n - 1}.")
    steps = np.zeros(n)
    np.add.at(steps, list(positions), sizes)
    return np.cumsum(steps)


def trend_breaks(n: int, positions: Sequence[int], slopes: Sequence[float]) -> Floats:
    """A continuous trend that starts flat and changes its slope at each position."""
    return np.cumsum(level_breaks(n, positions, slopes))


def garch(rng: Generator, n: int, alpha: float = 0.1, beta: float = 0.85) -> Floats:
    """GARCH(1, 1) with unit variance."""
    if min(alpha, beta) < 0 or alpha + beta >= 1:
        raise InputError("alpha and beta must not be negative, and must sum to less than 1.")
    values, variance = rng.standard_normal(n + BURN_IN).tolist(), 1.0
    for t, shock in enumerate(values):
        values[t] = math.sqrt(variance) * shock
        variance = 1 - alpha - beta + alpha * values[t] ** 2 + beta * variance
    return np.array(values[BURN_IN:])


def arch(rng: Generator, n: int, alpha: float = 0.5) -> Floats:
    """ARCH(1) with unit variance."""
    return garch(rng, n, alpha, 0.0)


def mean_plus_noise(rng: Generator, n: int, p: float = 0.002, variance: float = 4.0) -> Floats:
    """Noise around a level that takes a standard normal step with probability p.

    Shimotsu states a variance of 2, but his tables are those of a standard deviation of 2.
    """
    steps = rng.standard_normal(n) * (rng.random(n) < p)
    return np.cumsum(steps) + math.sqrt(variance) * rng.standard_normal(n)


def stopbreak(rng: Generator, n: int, gamma: float = 180.0, variance: float = 1.0) -> Floats:
    """Engle and Smith's STOPBREAK: the larger a shock, the more of it is permanent."""
    shocks = math.sqrt(variance) * rng.standard_normal(n)
    permanent = shocks**3 / (gamma + shocks**2)
    return np.cumsum(permanent) - permanent + shocks


def markov_switching(
    rng: Generator, n: int, p00: float = 0.93, p11: float = 0.93, variance: float = 1.0
) -> Floats:
    """Noise around a level of 0 or 1, which stays with probability p00 or p11."""
    states, state = np.empty(n), bool(rng.random() * (2 - p00 - p11) < 1 - p00)
    for t, draw in enumerate(rng.random(n).tolist()):
        states[t] = state = state != (draw >= (p11 if state else p00))
    return states + math.sqrt(variance) * rng.standard_normal(n)


def stochastic_unit_root(rng: Generator, n: int, alpha: float = 0.96) -> Floats:
    """Gourieroux and Robert: a random walk with probability α(1 − x⁻²) for x ≥ 1, else noise."""
    values, draws = rng.standard_normal(n).tolist(), rng.random(n).tolist()
    for t in range(1, n):
        last = values[t - 1]
        if last >= 1 and draws[t] < alpha * (1 - last**-2):
            values[t] += last
    return np.array(values)


def _shocks(rng: Generator, n: int, innovations: ArrayLike | None) -> Floats:
    shocks = rng.standard_normal(n) if innovations is None else np.asarray(innovations, dtype=float)
    if shocks.shape != (n,):
        raise InputError(f"innovations must hold {n} values, not shape {shocks.shape}.")
    return shocks


def _fractional_noise(rng: Generator, n: int, d: float) -> Floats:
    """Exact stationary ARFIMA(0, d, 0), by embedding its covariances in a circulant matrix."""
    lags = np.arange(1, n + 1)
    variance = math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
    covariances = variance * np.append(1.0, np.cumprod((lags - 1 + d) / (lags - d)))
    eigenvalues = np.fft.rfft(np.concatenate([covariances, covariances[-2:0:-1]])).real
    coloured = np.sqrt(np.maximum(eigenvalues, 0)) * np.fft.rfft(rng.standard_normal(2 * n))
    return np.asarray(np.fft.irfft(coloured)[:n])
