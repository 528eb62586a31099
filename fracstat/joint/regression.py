"""The LM and LMW regressions at given dates, and the Breusch-Godfrey check on them."""

from dataclasses import replace

import numpy as np
from scipy import special

from ..numerics.arrays import Floats, lagged, residuals_of
from .model import PARAMETERS, Changes, Model, columns_of, fit_regimes

BG_LAGS = 5


def statistic_at(
    x: Floats, null: Model, statistic: str, tested: Changes, allowed: Changes
) -> float:
    """LM or LMW for the changes `tested`, where `null` was fitted with the changes `allowed`."""
    e = null.residuals(x)
    controls = null.scores(x).reshape(len(x), -1) @ null.ties(allowed)
    restricted = _rss(e, controls)
    fitted, variance = null, restricted / len(x)
    if statistic == "lmw":
        fitted = fit_regimes(x, null, [{*a, *b} for a, b in zip(tested, allowed, strict=True)])
        variance = float(np.mean(fitted.residuals(x) ** 2))
    regressors = break_regressors(x, null, fitted, tested)
    return (restricted - _rss(e, np.hstack([controls, regressors]))) / variance


def break_regressors(x: Floats, null: Model, fitted: Model, tested: Changes) -> Floats:
    """X(λ) of (11), which is Z(λ) of (8) when `fitted` is the null."""
    moved = null.table.copy()
    moved[1:, 0] = fitted.table[1:, 0]
    change_of_d = null.residuals(x) - replace(null, table=moved).residuals(x)
    moved[1:, -1] = fitted.table[1:, -1]
    columns = replace(null, table=moved).scores(x)
    for i, span in enumerate(null.spans(len(x))):
        # As θ → 0 the difference quotient becomes the score that is already there.
        if abs(theta := moved[i, 0] - null.table[i, 0]) > 1e-7:
            columns[span, i, 0] = change_of_d[span] / theta
    return np.hstack(
        [
            columns[:, i + 1 :].sum(axis=1)[:, columns_of(parameters, null.order)]
            for i, parameters in enumerate(tested)
        ]
    )


def serial_correlation_pvalue(x: Floats, null: Model, fitted: Model) -> float:
    """Breusch-Godfrey on the residuals of regression (11), as in section 6.1."""
    breaking = break_regressors(x, null, fitted, [PARAMETERS])
    regressors = np.column_stack([np.ones(len(x)), null.scores(x).sum(axis=1), breaking])
    e = residuals_of(null.residuals(x), regressors)
    explained = e @ e - _rss(e, np.hstack([regressors, lagged(e, range(1, BG_LAGS + 1))]))
    return float(special.chdtrc(BG_LAGS, float(len(x) * explained / (e @ e))))


def _rss(y: Floats, regressors: Floats) -> float:
    return float(np.sum(residuals_of(y, regressors) ** 2))
