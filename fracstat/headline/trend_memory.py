"""H0: d = 1 around a line that may break. The S of Iacone, Leybourne and Taylor."""

import math
from dataclasses import replace

import numpy as np

from ..breaks.trend import detrend
from ..memory.trend_breaks import score_statistic, trend_memory_test, trend_residuals
from ..nulls.pvalues import normal
from ..numerics.arma import ArmaFit, fit_arma, fit_arma_with_one_ma, whiten
from ..numerics.arrays import Floats, lagged, residuals_of
from ..numerics.filters import difference, harmonic_lags
from ..numerics.minimise import grid_minimum
from ..numerics.spectrum import first_autocorrelation
from ..result import Result
from ..series.sample import Sample
from ..settings import Settings
from .common import largest_short_ar

# A pure I(d) model of the steps must beat every ARMA model's BIC. With d < 0 it must do so by the
# first plus the second times d², since a negative MA term is so like it.
MARGIN, POSITIVE_MARGIN = (2.0, 15.0), 1.0
# An MA root this near 1 cancels the null's unit root: with it, even white noise would have d = 1.
CANCELLING_MA = 0.93


def trend_memory(sample: Sample, settings: Settings) -> Result:
    breaks = min(settings.max_breaks, 1)
    result = trend_memory_test(
        sample, breaks=breaks, ar=0, trim=settings.trim, spacing=settings.spacing
    )
    u = trend_residuals(sample.values, "B", result.break_positions)[0]
    steps = trend_residuals(sample.values, "B", ())[0]
    fit = fit_arma(u, 0, 0) if _overdifferenced(sample.values) else _short_run(u, steps)
    s, inflation = score_statistic(fit)[0], max(_variance_inflation(fit), 1.0)
    orders = {"ar": len(fit.ar), "ma": len(fit.ma)}
    return replace(
        result,
        **normal(s / math.sqrt(inflation), "two-sided"),
        settings={**result.settings, **orders, "variance": "robust"},
        details={"uncorrected": s, "variance_inflation": inflation, "ar": fit.ar, "ma": fit.ma},
    )


def _overdifferenced(x: Floats) -> bool:
    steps = difference(detrend(x, "ct"), 1)
    fits = [fit_arma(steps, 1, 0), *(fit_arma_with_one_ma(steps, p) for p in (0, 1))]
    return bool(min(fits, key=lambda fit: fit.criterion(math.log(len(x)))).ma.sum() > CANCELLING_MA)


def _short_run(u: Floats, steps: Floats) -> ArmaFit:
    """BIC's ARMA model, or none if d alone fits better: the terms would only be mimicking it."""
    penalty = math.log(len(u))
    fits = [fit_arma(u, p, 0) for p in range(3)]
    fits += [fit_arma_with_one_ma(u, p) for p in (0, 1)]
    # Negative AR terms pass for an MA term, but leave a dip at frequency zero that looks like d.
    best = min(fits, key=lambda fit: fit.criterion(penalty) + penalty * _only_negative_ar(fit))
    if first_autocorrelation(steps) > largest_short_ar(len(u)):
        # An AR root this near 1 is a second unit root.
        return fits[0]
    if best is fits[0]:
        # A term too weak for BIC can still spoil the size.
        best = min(fits[0], fits[1], fits[3], key=lambda fit: fit.criterion(3))
    # Fitting a break that is not there digs a dip at frequency zero, which favours d.
    judged = u if len(u) * math.log(steps.var() / u.var()) > 2 * penalty else steps
    d = grid_minimum(lambda d: float(difference(judged, d).var()), -1, 1, 7, 1e-3)
    ratio = whiten(judged, best.ar, best.ma).var() / difference(judged, d).var()
    lead = len(u) * math.log(ratio) + penalty * (len(best.ar) + len(best.ma) - 1)
    margin = MARGIN[0] + MARGIN[1] * d * d if d < 0 else POSITIVE_MARGIN
    margin *= max(_variance_inflation(best), 1.0)
    return fits[0] if lead > margin else best


def _only_negative_ar(fit: ArmaFit) -> bool:
    return bool(fit.ar.sum() < 0 and not len(fit.ma))


def _variance_inflation(fit: ArmaFit) -> float:
    """White's variance of the score for d, cleared of the ARMA terms' scores, over the usual."""
    e, none = fit.residuals, np.empty(0)
    scores: list[Floats] = [
        lagged(whiten(e, none, c), range(1, len(c) + 1)) for c in (fit.ar, fit.ma)
    ]
    z = residuals_of(harmonic_lags(e), np.column_stack([np.ones(len(e)), *scores]))
    return float(np.mean(e**2 * z**2) / (np.mean(e**2) * np.mean(z**2)))
