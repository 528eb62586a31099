"""ARFIMA(p, d, q) by exact Gaussian maximum likelihood (Sowell 1992)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..checks import InputError, check_between, check_count
from ..numerics.arrays import Floats
from ..result import TERM_WIDTH, FrozenDict
from ..series.sample import Sample, SeriesLike, as_sample, require_variation
from ..views import View, Viewed, noted
from .cautions import date_notes, model_notes, residual_notes
from .likelihood import Likelihood
from .prediction import predict
from .search import Peak, covariance, find_peaks, jacobian, profile_interval
from .selection import Candidate, assess, maximise

# Each evaluation of the likelihood costs T² operations, and a forecast horizon² of memory.
MAX_NOBS, MAX_HORIZON = 10_000, 2_000
MAX_ORDER, BIC_ORDERS = 12, (0, 1, 2)


class _State(NamedTuple):
    """What forecasts and intervals need, on the standardised series."""

    sample: Sample
    candidate: Candidate
    likelihood: Likelihood
    point: Floats
    covariance: Floats | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ArfimaFit(Viewed):
    """(1 − Σ ar_j L^j)(1 − L)^d (y − μ) = (1 + Σ ma_j L^j) ε, where ε has deviation `sigma`.

    `se` is that of d. Standard errors are NaN, with a note, where the likelihood gives none.
    If `differences` is 1, `mean` is the drift and `loglik` is that of the differences.
    `bic` is always that of the differences, so it compares any two fits of one series;
    `bic_by_order` holds it for each (p, q) tried.
    """

    d: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    se: float
    ar_se: tuple[float, ...]
    ma_se: tuple[float, ...]
    mean: float
    sigma: float
    loglik: float
    bic: float
    bic_by_order: Mapping[tuple[int, int], float]
    differences: int
    nobs: int
    notes: tuple[str, ...]
    _state: _State

    def interval(self, coverage: float = 0.95) -> tuple[float, float]:
        """A confidence interval for d, from the profile likelihood with the mean integrated out.

        Unlike d ± 1.96 se, it allows for the estimated mean, can cross 0.5, and spans rival
        maxima that have no root near the unit circle.

        Parameters
        ----------
        coverage
            The confidence level.

        Returns
        -------
        tuple of float
            The lower and the upper end.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
        >>> [round(end, 2) for end in fs.fit_arfima(y).interval()]
        [0.21, 0.35]
        """
        drop = float(special.chdtri(1, 1 - check_between("coverage", coverage, 0, 1))) / 2
        likelihood, peaks = self._state.candidate.restricted, self._state.candidate.peaks
        if self.differences:
            likelihood = replace(likelihood, mean="integrated")
            peaks = find_peaks(likelihood)
        low, high = profile_interval(likelihood, peaks, drop)
        return min(low, self.d), max(high, self.d)

    def forecast(self, horizon: int, coverage: float = 0.95) -> pd.DataFrame:
        """Forecast from this one model, allowing for the errors in its parameters.

        Parameters
        ----------
        horizon
            The number of periods ahead, from 1 to 2,000.
        coverage
            The probability that an outcome lies between `lower` and `upper`.

        Returns
        -------
        pandas.DataFrame
            A row for each period, indexed by date or else by position. The columns `forecast`,
            `lower`, `upper` and `se` are in the units of the series.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
        >>> fs.fit_arfima(y).forecast(2).round(2)
                  forecast  lower  upper    se
        position
        500          -0.40  -2.40   1.59  1.02
        501          -0.37  -2.44   1.70  1.05
        """
        horizon = check_count("horizon", horizon, 1, MAX_HORIZON)
        check_between("coverage", coverage, 0, 1)
        sample, _, likelihood, point, spread = self._state
        path, errors = predict(likelihood, point, spread, horizon)
        path, errors = sample.level + sample.scale * path, sample.scale * errors
        half = errors * special.stdtrit(len(likelihood.x) - len(point) - 1, (1 + coverage) / 2)
        return pd.DataFrame(
            {"forecast": path, "lower": path - half, "upper": path + half, "se": errors},
            index=sample.next_labels(horizon),
        )

    def _view(self) -> View:
        def with_errors(values: tuple[float, ...], errors: tuple[float, ...]) -> str:
            return ", ".join(f"{v:.3f} (se {e:.3f})" for v, e in zip(values, errors, strict=True))

        rows = [
            ("d", with_errors((self.d,), (self.se,))),
            ("ar", with_errors(self.ar, self.ar_se)),
            ("ma", with_errors(self.ma, self.ma_se)),
            ("drift" if self.differences else "mean", f"{self.mean:.6g}"),
            ("sigma", f"{self.sigma:.4g}"),
            ("log-likelihood", f"{self.loglik:.2f}"),
            ("BIC", f"{self.bic:.2f}"),
            ("observations", str(self.nobs)),
            *noted(self.notes),
        ]
        title = f"ARFIMA({len(self.ar)}, d, {len(self.ma)}) by exact maximum likelihood"
        return View(title, rows, term_width=TERM_WIDTH)


def fit_arfima(
    y: SeriesLike, *, ar: int | Literal["bic"] = 0, ma: int | Literal["bic"] = 0
) -> ArfimaFit:
    """Fit ARFIMA(ar, d, ma) with −1 ≤ d < 1.5 by exact maximum likelihood, from several starts.

    A series with d above 0.5, or with a drift, is fitted in first differences.

    Parameters
    ----------
    y
        The series, of at most 10,000 observations.
    ar, ma
        The orders of the short-run terms, or "bic" to choose from 0, 1 and 2.

    Returns
    -------
    ArfimaFit
        The estimates and their standard errors, with the methods `interval` and `forecast`.

    References
    ----------
    Sowell (1992). Maximum likelihood estimation of stationary univariate fractionally integrated
    time series models.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> fit = fs.fit_arfima(y)
    >>> round(fit.d, 2), round(fit.se, 2)
    (0.27, 0.04)
    """
    orders = list(product(_orders("ar", ar), _orders("ma", ma)))
    sample = as_sample(y)
    _check_sample(sample, sum(orders[-1]))
    candidates = {order: assess(sample.values, *order) for order in orders}
    chosen = min(candidates.values(), key=lambda candidate: candidate.bic)
    likelihood, peaks = maximise(chosen)
    point, p = peaks[0].point, likelihood.p
    fit, spread = likelihood.evaluate(point), covariance(likelihood, point)

    def parameters(at: Floats) -> Floats:
        return np.concatenate([at[:1], *likelihood.polynomials(at)])

    # Maxima on the other side of d = 0.5 show only in the likelihood that spans both.
    offset = fit.loglik - chosen.peaks[0].loglik
    across = [] if chosen.differences and chosen.peaks[0].point[0] < 0.5 else chosen.peaks[1:]
    notes = [
        *model_notes(likelihood, [*peaks, *(Peak(v.loglik + offset, v.point) for v in across)]),
        *residual_notes(fit.residuals, len(point), sample.frequency.per_year),
        *date_notes(sample),
    ]
    values, errors = parameters(point).tolist(), [math.nan] * len(point)
    if spread is None:
        notes.append(
            "The maximum is on a boundary or a ridge, so there are no standard errors, and "
            "forecast intervals take d and the ARMA terms as known. Try lower orders."
        )
    else:
        slopes = jacobian(parameters, point)
        errors = np.sqrt(np.diag(slopes @ spread @ slopes.T)).tolist()
    log_scale = math.log(sample.scale)
    bics = {order: c.bic + 2 * (len(sample) - 1) * log_scale for order, c in candidates.items()}
    return ArfimaFit(
        d=values[0],
        ar=tuple(values[1 : 1 + p]),
        ma=tuple(values[1 + p :]),
        se=errors[0],
        ar_se=tuple(errors[1 : 1 + p]),
        ma_se=tuple(errors[1 + p :]),
        mean=sample.scale * fit.mean + (0.0 if chosen.differences else sample.level),
        sigma=sample.scale * math.sqrt(fit.variance),
        loglik=fit.loglik - len(fit.residuals) * log_scale,
        bic=min(bics.values()),
        bic_by_order=FrozenDict(bics),
        differences=chosen.differences,
        nobs=len(sample),
        notes=tuple(notes),
        _state=_State(sample, chosen, likelihood, point, spread),
    )


def _orders(name: str, order: object) -> tuple[int, ...]:
    if not isinstance(order, str):
        return (check_count(name, order, 0, MAX_ORDER),)
    if order != "bic":
        raise InputError(f"{name} must be an order or 'bic', not {order!r}.")
    return BIC_ORDERS


def _check_sample(sample: Sample, terms: int) -> None:
    if len(sample) > MAX_NOBS:
        raise InputError(
            f"The series has {len(sample):,} observations and the exact likelihood takes at most "
            f"{MAX_NOBS:,}; fit the last {MAX_NOBS:,}, or estimate d with exact_local_whittle."
        )
    if len(sample) < 5 * (terms + 2):
        raise InputError(
            f"{terms} ARMA terms need at least {5 * (terms + 2)} observations, not {len(sample)}; "
            "lower ar or ma."
        )
    require_variation(np.diff(sample.values), "once differenced")
