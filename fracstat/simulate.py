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
    """Draw from (1 − Σ ar_j L^j)(1 − L)^d y = (1 + Σ ma_j L^j) ε.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    d
        The memory parameter.
    ar, ma
        The coefficients of the short-run terms.
    kind
        Type "II" starts from zero. Type "I" is stationary and Gaussian; for d > 0.5 it sums a
        stationary process.
    innovations
        The n shocks ε, for type "II" only. By default they are standard normal.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Marinucci and Robinson (1999). Alternative forms of fractional Brownian motion.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> rng = np.random.default_rng(0)
    >>> fs.simulate.arfima(rng, 3, d=0.4, innovations=[1, 0, 0]).round(2).tolist()
    [1.0, 0.4, 0.28]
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
    """Draw from an ARFI process that has a d, a level and AR terms for each regime.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    positions
        The breaks, each as the number of observations before it.
    d
        The memory of each regime.
    levels
        The level of each regime; by default 0.
    ar
        The AR coefficients of each regime; by default none.
    innovations
        The n shocks. By default they are standard normal.
    form
        "ar" is the paper's model (1), where a regime filters the past observations. "ma" is its
        Remark 3, where it weights the past shocks afresh, as if it had held from the start.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Dolado, Rachinger and Velasco (2020). LM tests for joint breaks in the dynamics and level of a
    long-memory time series.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.changing_arfi(np.random.default_rng(0), 2000, [1000], d=[0.0, 0.4])
    >>> round(fs.fit_arfi(y[1000:]).d, 1)
    0.4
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
    """Draw a series that changes between I(0) and I(1).

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    position
        The number of observations before the change.
    direction
        "to_i1" or "to_i0".
    signal_sd
        By default the noise itself is summed in the I(1) regime, as in (2.12) and (3.4). With
        this, the noise goes on throughout, and a random walk is added whose steps have this
        standard deviation, as in (2.1) and (3.1).
    ar
        The AR(1) coefficient of the noise.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Busetti and Taylor (2004). Tests of stationarity against a change in persistence.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.persistence_change(np.random.default_rng(0), 300, 150, "to_i1")
    >>> fs.unit_root_test(y[:150]).rejects(), fs.unit_root_test(y[150:]).rejects()
    (True, False)
    """
    check_choice("direction", direction, ("to_i1", "to_i0"))
    integrated = (np.arange(n) >= check_count("position", position, 0, n)) == (direction == "to_i1")
    noise = arfima(rng, n, ar=[ar])
    if signal_sd is not None:
        return np.asarray(noise + np.cumsum(signal_sd * rng.standard_normal(n) * integrated))
    start = noise[position - 1] if direction == "to_i1" and position else 0.0
    return np.asarray(np.cumsum(noise * integrated) + np.where(integrated, start, noise))


def level_breaks(n: int, positions: Sequence[int], sizes: Sequence[float]) -> Floats:
    """A level that starts at 0 and shifts at each position.

    Parameters
    ----------
    n
        The number of values.
    positions
        The breaks, each as the number of observations before it.
    sizes
        The shift at each break.

    Returns
    -------
    numpy.ndarray
        The n values, with no noise.

    References
    ----------
    Iacone, Nielsen and Taylor (2021). Semiparametric tests for the order of integration in the
    possible presence of level breaks.

    Examples
    --------
    >>> import fracstat as fs
    >>> fs.simulate.level_breaks(5, [2, 4], [1.0, -3.0]).tolist()
    [0.0, 0.0, 1.0, 1.0, -2.0]
    """
    if len(positions) != len(sizes) or not all(0 < position < n for position in positions):
        raise InputError(f"Give one size for each position, and positions from 1 to {n - 1}.")
    steps = np.zeros(n)
    np.add.at(steps, list(positions), sizes)
    return np.cumsum(steps)


def trend_breaks(n: int, positions: Sequence[int], slopes: Sequence[float]) -> Floats:
    """A continuous trend that starts flat and changes its slope at each position.

    Parameters
    ----------
    n
        The number of values.
    positions
        The breaks, each as the number of observations before it.
    slopes
        The change of slope at each break.

    Returns
    -------
    numpy.ndarray
        The n values, with no noise.

    References
    ----------
    Iacone, Leybourne and Taylor (2019). Testing the order of fractional integration of a time
    series in the possible presence of a trend break at an unknown point.

    Examples
    --------
    >>> import fracstat as fs
    >>> fs.simulate.trend_breaks(5, [2], [0.5]).tolist()
    [0.0, 0.0, 0.5, 1.0, 1.5]
    """
    return np.cumsum(level_breaks(n, positions, slopes))


def garch(rng: Generator, n: int, alpha: float = 0.1, beta: float = 0.85) -> Floats:
    """Draw from a Gaussian GARCH(1, 1) with unit variance.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    alpha, beta
        The weights of the last squared value and of the last variance. They sum to less than 1.

    Returns
    -------
    numpy.ndarray
        The n values, which can serve as `innovations`.

    References
    ----------
    Bollerslev (1986). Generalized autoregressive conditional heteroskedasticity.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> shocks = fs.simulate.garch(np.random.default_rng(0), 20_000)
    >>> round(float(shocks.std()), 1)
    1.0
    """
    if min(alpha, beta) < 0 or alpha + beta >= 1:
        raise InputError("alpha and beta must not be negative, and must sum to less than 1.")
    values, variance = rng.standard_normal(n + BURN_IN).tolist(), 1.0
    for t, shock in enumerate(values):
        values[t] = math.sqrt(variance) * shock
        variance = 1 - alpha - beta + alpha * values[t] ** 2 + beta * variance
    return np.array(values[BURN_IN:])


def arch(rng: Generator, n: int, alpha: float = 0.5) -> Floats:
    """Draw from a Gaussian ARCH(1) with unit variance.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    alpha
        The weight of the last squared value, below 1.

    Returns
    -------
    numpy.ndarray
        The n values, which can serve as `innovations`.

    References
    ----------
    Engle (1982). Autoregressive conditional heteroscedasticity with estimates of the variance of
    United Kingdom inflation.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> shocks = fs.simulate.arch(np.random.default_rng(0), 20_000)
    >>> round(float(shocks.std()), 1)
    1.0
    """
    return garch(rng, n, alpha, 0.0)


def mean_plus_noise(rng: Generator, n: int, p: float = 0.002, variance: float = 4.0) -> Floats:
    """Draw noise around a level that now and then takes a standard normal step.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    p
        The probability of a step in each period.
    variance
        That of the noise. Shimotsu states a variance of 2, but his tables are those of a standard
        deviation of 2.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Shimotsu (2006). Simple (but effective) tests of long memory versus structural breaks.

    Examples
    --------
    The steps pass for long memory.

    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.mean_plus_noise(np.random.default_rng(0), 5000)
    >>> round(fs.local_whittle(y).d, 1)
    0.3
    """
    steps = rng.standard_normal(n) * (rng.random(n) < p)
    return np.cumsum(steps) + math.sqrt(variance) * rng.standard_normal(n)


def stopbreak(rng: Generator, n: int, gamma: float = 180.0, variance: float = 1.0) -> Floats:
    """Draw from STOPBREAK: the larger a shock, the more of it is permanent.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    gamma
        The share ε²/(gamma + ε²) of a shock ε is permanent.
    variance
        That of the shocks.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Engle and Smith (1999). Stochastic permanent breaks.

    Examples
    --------
    The permanent shocks pass for long memory.

    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.stopbreak(np.random.default_rng(0), 5000)
    >>> round(fs.local_whittle(y).d, 1)
    0.4
    """
    shocks = math.sqrt(variance) * rng.standard_normal(n)
    permanent = shocks**3 / (gamma + shocks**2)
    return np.cumsum(permanent) - permanent + shocks


def markov_switching(
    rng: Generator, n: int, p00: float = 0.93, p11: float = 0.93, variance: float = 1.0
) -> Floats:
    """Draw noise around a level that switches between 0 and 1.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    p00, p11
        The probabilities that the level stays at 0, and that it stays at 1.
    variance
        That of the noise.

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Diebold and Inoue (2001). Long memory and regime switching.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.markov_switching(np.random.default_rng(0), 500, variance=0)
    >>> np.unique(y).tolist()
    [0.0, 1.0]
    """
    states, state = np.empty(n), bool(rng.random() * (2 - p00 - p11) < 1 - p00)
    for t, draw in enumerate(rng.random(n).tolist()):
        states[t] = state = state != (draw >= (p11 if state else p00))
    return states + math.sqrt(variance) * rng.standard_normal(n)


def stochastic_unit_root(rng: Generator, n: int, alpha: float = 0.96) -> Floats:
    """Draw a series that moves as a random walk for a time, and then falls back to noise.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of values.
    alpha
        From a value x ≥ 1, the series goes on as a random walk with probability alpha·(1 − x⁻²).

    Returns
    -------
    numpy.ndarray
        The n values.

    References
    ----------
    Gourieroux and Robert (2006). Stochastic unit root models.

    Examples
    --------
    The spells pass for long memory.

    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.stochastic_unit_root(np.random.default_rng(0), 5000)
    >>> round(fs.local_whittle(y).d, 1)
    0.3
    """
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
