"""A regression with Gaussian priors, whose regressors go on beyond the sample."""

import numpy as np

from ...numerics.arrays import Floats


class Ridge:
    """`rows` are the regressors, longer than `target`, and `sds` their prior spreads.

    `ahead` is the fit beyond the sample, and `loadings` those of its errors.
    """

    def __init__(self, rows: Floats, target: Floats, weights: Floats, sds: Floats) -> None:
        past, self.weights = rows[:, : len(target)], weights
        self._weighted, self._future = past * weights, rows[:, len(target) :]
        gram = self._weighted @ self._weighted.T + np.diag(sds**-2.0)
        self._root = np.linalg.inv(np.linalg.cholesky(gram))
        self.coefficients = self._solve(target * weights)
        self.residuals = target - self.coefficients @ past
        self.noise = float(np.sum((self.residuals * weights) ** 2) / np.count_nonzero(weights))
        self.ahead = self.coefficients @ self._future
        self.loadings = self._root @ self._future * self.noise**0.5

    def with_each(self, rows: Floats, sd: float) -> tuple[Floats, Floats, Floats]:
        """With each of these further regressors alone: its log Bayes factor, how it would move
        `ahead`, and the loading of its error."""
        weighted = rows[:, : len(self.weights)] * self.weights
        explained = self._solve(weighted)
        precisions = ((weighted - explained @ self._weighted) * weighted).sum(axis=1) + sd**-2
        sizes = weighted @ (self.residuals * self.weights) / precisions
        log_factors = (sizes**2 * precisions / self.noise - np.log(precisions * sd**2)) / 2
        ahead = rows[:, len(self.weights) :] - explained @ self._future
        errors = np.sqrt(self.noise / precisions)
        return log_factors, sizes[:, None] * ahead, errors[:, None] * ahead

    def _solve(self, weighted: Floats) -> Floats:
        return np.asarray(weighted @ self._weighted.T @ self._root.T @ self._root)
