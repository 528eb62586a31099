"""Local polynomial Whittle with noise (Frederiksen, Nielsen and Nielsen 2012)."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..checks import InputError, check_count
from ..numerics.arrays import Floats, residuals_of
from ..numerics.spectrum import choose_bandwidth, frequencies, periodogram, power_bandwidth
from ..series.sample import SeriesLike, as_sample
from .estimate import MemoryEstimate, boundary_notes

BOUNDS = (0.01, 0.99)
LOG_RHO_BOUND = math.log(1e6)
# A polynomial term may move the log spectrum this far at the highest frequency.
POLYNOMIAL_BOUND = 20.0
MOST_ORDER = 2
# The likelihood ratio, signal to none, that white noise exceeds in under 5% of samples.
LEAST_EVIDENCE = 5.0
# At this, the 95% interval holds the whole range of d, wherever the estimate lies.
LARGEST_SE = 0.51


def noise_robust_whittle(
    y: SeriesLike, *, orders: tuple[int, int] = (0, 0), bandwidth: int | None = None
) -> MemoryEstimate:
    """Estimate d, from 0 to 1, of a signal seen through added noise, as in log squared returns.

    At low frequencies the spectrum is taken to be proportional to
    λ^(−2d)·exp(Σ α_i λ^(2i)) + ρ·exp(Σ β_i λ^(2i)). Where short memory alone fits about as well,
    every d fits, with a large enough ρ. The result is then d = 0, with a note and an interval that
    holds the whole range.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    orders
        The numbers of α and of β, each up to 2. They take up short memory in the signal and in
        the noise.
    bandwidth
        The number of low frequencies used; by default ⌊T^0.8⌋.

    Returns
    -------
    MemoryEstimate
        `d` and its standard error, from the information at the fitted spectrum. The paper's
        formula is its limit as the noise vanishes, and is too small wherever the noise matters.

    References
    ----------
    Frederiksen, Nielsen and Nielsen (2012). Local polynomial Whittle estimation of perturbed
    fractional processes.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> rng = np.random.default_rng(0)
    >>> y = fs.simulate.arfima(rng, 5000, d=0.4) + 2 * rng.standard_normal(5000)
    >>> round(fs.local_whittle(y).d, 1), round(fs.noise_robust_whittle(y).d, 1)
    (0.3, 0.5)
    """
    sample = as_sample(y)
    a, b = _check_orders(orders)
    n = len(sample)
    m = choose_bandwidth(power_bandwidth(n, 0.8) if bandwidth is None else bandwidth, n)
    if m < (needed := 3 * (a + b + 3)):
        raise InputError(
            f"orders={(a, b)} needs at least {needed} frequencies, not {m}; raise the bandwidth, "
            "lower the orders or use a longer sample."
        )
    ordinates, lam = periodogram(sample.values, m), frequencies(n, m)
    model = _Likelihood.of(ordinates, lam, a, b)
    lowest, theta = min(map(model.descend, _starts(ordinates, lam, a + b)), key=lambda fit: fit[0])
    d, se = float(theta[0]), min(model.standard_error(theta), LARGEST_SE)
    notes = boundary_notes(d, BOUNDS)
    if 2 * m * (_without_signal(ordinates, lam, max(a, b)) - lowest) < LEAST_EVIDENCE:
        d, se = 0.0, LARGEST_SE
        notes = ("No long memory stands out from the noise: d is not identified, and is set to 0.",)
    elif d >= 0.75:
        notes += ("The standard error holds only for 0 < d < 0.75.",)
    return MemoryEstimate(d, se, m, "noise_robust_whittle", notes=notes)


def _check_orders(orders: object) -> tuple[int, int]:
    if not isinstance(orders, tuple | list) or len(orders) != 2:
        raise InputError(f"orders must be a pair such as (1, 0), not {orders!r}.")
    a, b = (check_count("Each of the orders", order, 0, MOST_ORDER) for order in orders)
    return a, b


@dataclass(frozen=True)
class _Likelihood:
    """g = exp(θ·signal) + exp(θ·noise), where θ = (d, log ρ, α, β) lies in a box."""

    ordinates: Floats
    signal: Floats
    noise: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, ordinates: Floats, lam: Floats, a: int, b: int) -> "_Likelihood":
        signal, noise = np.zeros((2, 2 + a + b, len(lam)))
        signal[0], noise[1] = -2 * np.log(lam), 1.0
        signal[2 : 2 + a], noise[2 + a :] = _even_powers(lam, a), _even_powers(lam, b)
        high = np.array([BOUNDS[1], LOG_RHO_BOUND, *[POLYNOMIAL_BOUND] * (a + b)])
        return cls(ordinates, signal, noise, np.append(BOUNDS[0], -high[1:]), high)

    def evaluate(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """log mean(I/g) + mean(log g), the signal's share of g, and I/g scaled to sum to 1."""
        signal = np.exp(theta @ self.signal)
        g = signal + np.exp(theta @ self.noise)
        ratios = self.ordinates / g
        total, m = ratios.sum(), len(g)
        return math.log(total / m) + float(np.log(g).sum()) / m, signal / g, ratios / total

    def descend(self, theta: Floats) -> tuple[float, Floats]:
        """Newton's method with step halving, holding each parameter that presses on a bound."""
        value, share, ratios = self.evaluate(theta)
        apart = self.signal - self.noise
        for _ in range(200):
            slopes, excess = self.noise + share * apart, 1 / len(ratios) - ratios
            gradient, centred = slopes @ excess, slopes - (slopes @ ratios)[:, None]
            hessian = (centred * ratios) @ centred.T
            hessian += (apart * (excess * share * (1 - share))) @ apart.T
            free = np.where(gradient > 0, theta > self.low, theta < self.high)
            curvatures, axes = np.linalg.eigh(hessian * np.outer(free, free))
            # Absolute curvatures lead downhill from a saddle too.
            step = -(axes @ (gradient * free @ axes / (np.abs(curvatures) + 1e-12))) * free
            if -(gradient @ step) < 1e-11:
                break
            step /= max(1.0, np.abs(step).max() / 3)
            for _ in range(30):
                trial = np.minimum(np.maximum(theta + step, self.low), self.high)
                if (found := self.evaluate(trial))[0] < value:
                    break
                step /= 2
            else:
                break
            theta, (value, share, ratios) = trial, found
        return value, theta

    def standard_error(self, theta: Floats) -> float:
        """d is told by the part of ∂log g/∂d that the scale and the other parameters leave."""
        share = self.evaluate(theta)[1]
        slopes = share * self.signal + (1 - share) * self.noise
        others = np.column_stack([np.ones(len(share)), *slopes[1:]])
        return 1 / max(float(np.linalg.norm(residuals_of(slopes[0], others))), 1e-300)


def _even_powers(lam: Floats, order: int) -> Floats:
    return np.asarray((lam / lam[-1]) ** (2 * np.arange(1, order + 1)[:, None]))


def _starts(ordinates: Floats, lam: Floats, terms: int) -> list[Floats]:
    """The likelihood has several optima: start from the best ρ of a grid, at several d."""
    logs, m = np.log(lam), len(lam)
    d = np.array([0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95])[:, None]
    # The noise as a multiple of the signal at the highest frequency.
    log_rho = np.array([-6.0, -2.5, -1, 0, 1, 2, 3.5, 5, 6.5, 8, 10]) - 2 * d * logs[-1]
    log_rho = log_rho.clip(-LOG_RHO_BOUND, LOG_RHO_BOUND)
    g = np.exp(-2 * d * logs)[:, None] + np.exp(log_rho)[..., None]
    values = np.log((1 / g) @ ordinates) + np.log(g).sum(axis=-1) / m
    profile, best = values.min(axis=1), values.argmin(axis=1)
    if terms:
        # The grid knows no polynomials, so its ranking of d and ρ cannot be trusted.
        cells = list(product(range(0, len(d), 2), (1, 3, 5, 7)))
    else:
        padded = np.concatenate([[np.inf], profile, [np.inf]])
        dips = np.flatnonzero((profile <= padded[:-2]) & (profile <= padded[2:]))
        cells = [(int(row), int(best[row])) for row in dips]
    return [np.array([d[row, 0], log_rho[row, column], *[0.0] * terms]) for row, column in cells]


def _without_signal(ordinates: Floats, lam: Floats, order: int) -> float:
    """The least objective of short memory alone."""
    if not order:
        return math.log(ordinates.mean())
    powers, bound = _even_powers(lam, order), np.full(order, POLYNOMIAL_BOUND)
    return _Likelihood(ordinates, powers, powers, -bound, bound).descend(np.zeros(order))[0]
