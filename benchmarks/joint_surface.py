"""Refit the joint tests' finite-sample correction: python -m benchmarks.joint_surface

Series are drawn with random T, d and AR terms. A quantile regression then explains the log of
each real statistic over its limiting quantile, by T and the fitted model.
"""

from collections import defaultdict
from itertools import combinations, product

import numpy as np

from fracstat import simulate
from fracstat.checks import window_of
from fracstat.joint.arfi import least_squares_arfi
from fracstat.joint.finite_sample import TABLE, chi_squared_quantiles, surface_name, surface_terms
from fracstat.joint.model import PARAMETERS, columns_of
from fracstat.joint.nulls import one_break_limit
from fracstat.joint.scan import scan
from fracstat.nulls.distribution import PROBABILITIES
from fracstat.numerics.arma import LARGEST_ROOT, from_partials

from .harness import generator, in_parallel
from .null_tables import TABLES

FITTED = np.isin(PROBABILITIES.round(4), (0.2, 0.5, 0.8, 0.9, 0.95, 0.975, 0.99))
BATCHES, BATCH = 30, 400
TRIM = 0.15


def draw(batch: int, with_ar: bool) -> dict[str, list[tuple[np.ndarray, np.ndarray]]]:
    rng, rows = generator(TABLE, batch, with_ar), defaultdict(list)
    names = PARAMETERS if with_ar else ("memory", "level")
    *subsets, whole = (s for size in range(1, len(names) + 1) for s in combinations(names, size))
    for i in range(BATCH):
        order = int(rng.choice([1, 1, 2, 3])) if with_ar else 0
        nobs = int(np.exp(rng.uniform(np.log(30 + 14 * order), np.log(1500))))
        partials = np.append(rng.uniform(-0.8, 0.85), rng.uniform(-0.4, 0.4, 2))[:order]
        x = simulate.arfima(
            rng, nobs, rng.uniform(-0.49, 0.49), ar=from_partials(partials, LARGEST_ROOT)
        )
        fit, (first, last) = least_squares_arfi(x, order), window_of(TRIM, nobs)
        # The default test is drawn every time; with AR terms the subsets take turns.
        tested = [whole, *(subsets[i % 2 :: 2] if with_ar else subsets)]
        for statistic, parameters in product(("lm", "lmw"), tested):
            sequence, k = (
                scan(x, fit, statistic, parameters, (first, last)).sequence,
                rng.integers(first, last + 1),
            )
            known = chi_squared_quantiles(len(columns_of(parameters, order)))
            for at, value, limit, shortest in (
                (False, sequence.max(), one_break_limit(parameters, fit, nobs, TRIM), first),
                (True, sequence[k - first], known, min(k, nobs - k)),
            ):
                terms = surface_terms(fit, nobs, shortest, PROBABILITIES[FITTED])
                excess = np.log(max(value, 1e-9) / limit.quantiles[FITTED])
                rows[surface_name(statistic, parameters, order, at)].append((terms, excess))
    return rows


def quantile_regression(terms: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Reweighted least squares on the check loss. A light ridge settles unused terms at zero."""
    tau = np.resize(PROBABILITIES[FITTED], len(excess))
    coefficients = np.zeros(terms.shape[1])
    for _ in range(100):
        errors = excess - terms @ coefficients
        weighted = terms.T * (np.where(errors > 0, tau, 1 - tau) / np.maximum(np.abs(errors), 0.01))
        coefficients = np.linalg.solve(
            weighted @ terms + 5 * np.eye(len(coefficients)), weighted @ excess
        )
    return coefficients


def main() -> None:
    batches = in_parallel(draw, list(product(range(BATCHES), (False, True))))
    surface = {}
    for name in sorted({name for batch in batches for name in batch}):
        terms, excess = zip(*(row for batch in batches for row in batch.get(name, ())), strict=True)
        surface[name] = quantile_regression(np.vstack(terms), np.concatenate(excess))
    np.savez_compressed(TABLES / f"{TABLE}.npz", **surface)


if __name__ == "__main__":
    main()
