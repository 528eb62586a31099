"""Best linear forecasts from the finite sample, and their standard errors."""

import numpy as np
from scipy import linalg

from ..numerics.arrays import Floats
from .kernels import innovations
from .likelihood import Likelihood
from .search import jacobian


def predict(
    likelihood: Likelihood, point: Floats, covariance: Floats | None, horizon: int
) -> tuple[Floats, Floats]:
    """Forecasts of y. Their errors add future shocks, the mean's error and the parameters'."""
    path, variances = _given_parameters(likelihood, point, horizon)
    if covariance is not None:
        slopes = jacobian(lambda v: _given_parameters(likelihood, v, horizon)[0], point)
        variances = variances + ((slopes @ covariance) * slopes).sum(axis=1)
    return path, np.sqrt(variances)


def _given_parameters(likelihood: Likelihood, point: Floats, horizon: int) -> tuple[Floats, Floats]:
    fit, x = likelihood.evaluate(point), likelihood.x
    n = len(x)
    padded = np.append(x - fit.mean, np.zeros(horizon))
    gamma = likelihood.autocovariances(point, n + horizon)
    errors, of_ones, variances, weights = innovations(gamma, padded, horizon)
    # With zeros for the future, its errors are minus what the sample alone predicts.
    responses = linalg.solve_triangular(-weights, np.eye(horizon), lower=True, unit_diagonal=True)
    path = fit.mean - responses @ errors[n:]
    mean_error = responses @ of_ones[n:] / np.sqrt((of_ones[:n] ** 2 / variances[:n]).sum())
    loadings = np.column_stack([responses * np.sqrt(variances[n:]), mean_error])
    if likelihood.differences:
        path, loadings = likelihood.y[-1] + path.cumsum(), loadings.cumsum(axis=0)
    unbiased = fit.variance * n / (n - len(point) - 1)
    return path, unbiased * (loadings**2).sum(axis=1)
