"""One variant of the joint test: its statistic, its null distribution and its bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import InputError
from ..nulls.pvalues import Significance, chi_squared
from ..numerics.arma import largest_root
from ..numerics.arrays import Floats
from ..series.sample import Sample
from .arfi import ArfiFit, least_squares_arfi
from .finite_sample import chi_squared_quantiles, corrected, surface_name, with_known_variance
from .model import PARAMETERS, Model, columns_of, fit_regimes
from .nulls import TWO_BREAKS, one_break_limit
from .pairs import best_pairs
from .regression import statistic_at
from .scan import null_regression, scan
from .specification import scan_once


@dataclass(frozen=True)
class Design:
    """One variant of the test, ready to apply to the data and to resamples."""

    statistic: str
    changes: tuple[tuple[str, ...], ...]
    robust: bool
    known: tuple[int, ...]
    window: tuple[int, int]
    gap: int
    shortest: int

    def df(self, order: int) -> int:
        return sum(len(columns_of(parameters, order)) for parameters in self.changes)

    def measure(
        self, x: Floats, fit: ArfiFit, sample: Sample | None = None
    ) -> tuple[float, Model, Floats | None]:
        """The statistic, the null's model with the dates, and the sequence if there is one."""
        searched = [PARAMETERS] * len(self.changes) if self.robust else self.changes
        if self.known and (self.robust or len(self.changes) > 1):
            positions = self.known
        elif len(self.changes) == 1:
            options = self.statistic, searched[0], self.window
            found = scan_once(sample, len(fit.ar), *options) if sample else scan(x, fit, *options)
            positions = found.best.positions
            if not self.robust:
                return float(found.sequence.max()), Model.constant(fit, positions), found.sequence
        else:
            scores, _, e = null_regression(x, fit)
            positions = tuple(
                best_pairs(scores, e[:, None], searched, self.window, self.gap)[1][0].tolist()
            )
        allowed = [{*every} - {*some} for every, some in zip(searched, self.changes, strict=True)]

        def restricted() -> Model:
            return fit_regimes(x, Model.constant(fit, positions), allowed)

        # LM and LMW share this fit, which is most of their cost.
        key = "joint regimes", len(fit.ar), positions, tuple(map(frozenset, allowed))
        null = sample.once(key, restricted) if sample else restricted()
        return statistic_at(x, null, self.statistic, self.changes, allowed), null, None

    def significance(self, value: float, fit: ArfiFit, nobs: int, trim: float) -> Significance:
        order = len(fit.ar)
        if self.robust:
            return chi_squared(value, self.df(order))
        if self.known:
            limit = chi_squared_quantiles(self.df(order))
        elif len(self.changes) == 1:
            limit = one_break_limit(self.changes[0], fit, nobs, trim)
        else:
            _require_stable(fit.ar)
            options = {"changes": self.changes, "window": self.window, "gap": self.gap}
            # Rounded, so that like series share a cached distribution.
            ar = tuple(round(a, 2) for a in fit.ar)
            limit = TWO_BREAKS.null("lm", round(fit.d, 2), nobs, ar=ar, **options)
            # With one parameter at each break the gap is small, and the size holds without this.
            if self.statistic == "lmw" and self.df(order) > len(self.changes):
                limit = with_known_variance(limit, nobs)
        # Two breaks borrow the correction for one break in the same parameters.
        tested = {name for parameters in self.changes for name in parameters}
        name = surface_name(self.statistic, tested, order, bool(self.known))
        return corrected(limit, name, fit, nobs, self.shortest).significance(value)

    def bootstrap(self, null: Model, residuals: Floats, count: int, seed: int) -> Floats:
        for row in null.table:
            _require_stable(row[1:-1].tolist())
        rng = np.random.default_rng(seed)
        resamples = (
            null.generate(residuals * rng.choice([-1, 1], len(residuals))) for _ in range(count)
        )
        return np.array([self.measure(x, least_squares_arfi(x, null.order))[0] for x in resamples])


def _require_stable(ar: Sequence[float]) -> None:
    if largest_root(np.array(ar)) > 1.001:
        raise InputError(
            "The fitted AR terms are explosive, so no null can be simulated; difference."
        )
