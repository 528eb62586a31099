"""The regression of a series on a mean, with errors φ(L) Δ^d u = (1 + θL) σ s_t ε_t."""

import math
from functools import lru_cache

import numpy as np

from ...breaks.trend import detrend
from ...checks import InputError
from ...numerics.arrays import Floats
from ...numerics.filters import difference, fast_length, step_response, weights
from ..dynamics import Dynamics
from ..kernels.short_run import IMPULSE, ONES, RAMP, SERIES, STEP, over_short_run, room_for
from ..means import Mean, Spreads, Term
from ..preparation.series import PreparedSeries
from ..prior import PRIOR
from .grids import ar_density, ma_grid

# The error of the skew offset gets a regressor if it could add this much to the sum of squares.
# Within the second number of d = 0 the level is that regressor already.
NOTABLE_SKEW_ERROR, LEVEL_ABSORBS_SKEW = 0.1, 0.1
# Filtered series are kept up to so many values in all, which bounds the memory of a long sample.
KEPT_VALUES, KEPT_SPECTRA = 800_000, 64


class Regression:
    """The filtered series and regressors, kept for the values of d that were visited last."""

    def __init__(self, series: PreparedSeries) -> None:
        self.series, self.nobs, self.weights = series, series.nobs, series.weights
        self.skew_offset, self.skew_error = series.pilot.skew_offset, series.pilot.skew_error
        self._squared_weights = self.weights**2
        self._skew_matters = self.skew_error**2 * self._squared_weights.sum() > NOTABLE_SKEW_ERROR
        self._step_sd = float(np.diff(series.values).std())
        self._around_line = float(detrend(series.values, "ct").std())
        self._room = room_for(self.nobs)
        self._spectra: dict[int, np.ndarray] = {}
        self._known: dict[tuple[Mean, float], Floats] = {}
        self._shared: dict[float, Floats] = {}
        self._shapes: dict[float, Floats] = {}

    def evidence(self, mean: Mean, d: float, floor: float = -np.inf) -> tuple[float, Dynamics]:
        """log p(y | mean, d), only roughly if far below `floor`; and the likeliest short run."""
        terms = self.terms(mean, d)
        theta, log_theta = ma_grid(d == round(d), self.nobs)
        if d not in self._shared:
            self._shared[d] = np.full((len(theta), SERIES + 1, SERIES + 1, 6), np.nan)
        if (known := self._known.get((mean, d))) is None:
            known = self._known[mean, d] = np.full((len(theta), 3), np.nan)
        value, *short_run = over_short_run(
            self.shapes(d),
            np.array([*(term[:2] for term in terms), (SERIES, 0)], np.int64),
            self._squared_weights,
            _precisions(terms),
            self.skew_offset,
            theta,
            log_theta,
            ar_density(d, self.nobs),
            floor,
            known,
            self._shared[d],
            self._room,
        )
        if not math.isfinite(value):
            raise InputError(
                "The series follows a fixed path, with shocks too small to be modelled."
            )
        return value, Dynamics(d, *short_run)

    def spreads(self, d: float) -> Spreads:
        prior, drift = PRIOR.mean, self._step_sd * self.nobs ** min(d, 1)
        line, kink = (max(r.of_series, r.of_steps * drift) for r in (prior.line, prior.kink))
        return Spreads(
            prior.level_sd, line, prior.shift_sd, kink, prior.shift_sd * self._around_line
        )

    def terms(self, mean: Mean, d: float) -> list[Term]:
        """The mean's regressors come last."""
        terms = []
        if self._skew_matters and abs(d) > LEVEL_ABSORBS_SKEW:
            terms.append(Term(ONES, 0, self.skew_error))
        if d < 0:
            first_scale = float(self.series.pilot.local[0])
            terms.append(Term(IMPULSE, 0, PRIOR.mean.earlier_shock_sd * first_scale))
        return terms + mean.terms(self.spreads(d))

    def whitened(self, mean: Mean, dynamics: Dynamics) -> tuple[Floats, Floats]:
        """Rows of regressors and then the series, with white errors; and prior precisions."""
        terms, shapes = self.terms(mean, dynamics.d), self.shapes(dynamics.d)
        rows = np.zeros((len(terms) + 1, self.nobs))
        for row, (shape, start, _) in zip(rows, terms, strict=False):
            delayed = shapes[shape, : self.nobs - start]
            row[start:] = delayed if shape == ONES else dynamics.whiten(delayed)
        rows[-1] = dynamics.whiten(shapes[SERIES]) - self.skew_offset
        return rows * self.weights, _precisions(terms)

    def path(self, mean: Mean, dynamics: Dynamics) -> Floats:
        """The posterior mean of the mean, at every observation."""
        rows, precisions = self.whitened(mean, dynamics)
        gram = rows[:-1] @ rows.T
        coefficients = np.linalg.solve(gram[:, :-1] + np.diag(precisions), gram[:, -1])
        plain = [term.values(self.nobs, self.nobs) for term in mean.terms(self.spreads(0))]
        return np.asarray(coefficients[-len(plain) :] @ plain)

    def shapes(self, d: float) -> Floats:
        """Ones; and Δ^d of an impulse, a step, a ramp that rises by 1 and the series."""
        if d not in self._shapes:
            shapes, step = np.empty((SERIES + 1, self.nobs)), step_response(d, self.nobs)
            shapes[ONES], shapes[IMPULSE], shapes[STEP] = 1, difference(step, 1), step
            shapes[RAMP], shapes[SERIES] = step.cumsum() / self.nobs, self._difference(d)
            if len(self._shapes) > KEPT_VALUES // self.nobs:
                del self._shapes[next(iter(self._shapes))]
            self._shapes[d] = shapes
        return self._shapes[d]

    def _difference(self, d: float) -> Floats:
        """As `difference`, but the series is transformed once for each whole order."""
        x, whole, size = self.series.values, round(d), fast_length(self.nobs)
        if d == whole:
            return difference(x, d)
        if whole not in self._spectra:
            self._spectra[whole] = np.fft.rfft(difference(x, max(whole, 0)), size)
        spectrum = _kept_spectrum if self.nobs < KEPT_VALUES / KEPT_SPECTRA else _filter_spectrum
        product = self._spectra[whole] * spectrum(d - whole, self.nobs)
        return difference(np.fft.irfft(product, size)[: self.nobs], min(whole, 0))


def _precisions(terms: list[Term]) -> Floats:
    return np.array([term.sd**-2 for term in terms])


def _filter_spectrum(d: float, nobs: int) -> np.ndarray:
    return np.fft.rfft(weights(d, nobs), fast_length(nobs))


# Every series of one length visits the same grid of d.
_kept_spectrum = lru_cache(KEPT_SPECTRA)(_filter_spectrum)
