"""H0: no break in memory, dynamics or level. The sup-LM of Dolado, Rachinger and Velasco."""

from dataclasses import replace

import numpy as np

from ..breaks.search import without_levels
from ..breaks.trend import best_split
from ..joint.fixed_design import FixedDesign
from ..joint.scan import null_regression
from ..joint.specification import null_fit, stationary_version
from ..joint.sup_tests import DIFFERENCED, UNSTABLE_VARIANCE, joint_break_test
from ..nulls.distribution import resampled
from ..nulls.pvalues import Significance
from ..numerics.arma import fit_arma_with_one_ma, whiten
from ..result import Result
from ..screening.short_run import ShortRun, fit_short_run
from ..series.sample import Sample
from ..settings import Settings
from .common import bootstrap_settings, least_significant, wild_draws

# The likelihood ratio by which a shift must fit better, given that its date is chosen.
SHIFT_MARGIN = 7.5
# That by which it must, for a negative MA term that AIC finds to be left in the series.
WIDER_MARGIN = 11.0


def joint_break(sample: Sample, settings: Settings) -> Result:
    tested = stationary_version(sample, "auto")
    lost, window = len(sample) - len(tested), tested.window(settings.trim)
    upper, whole = fit_short_run(tested), fit_short_run(tested, whole=True)
    if _mimics_a_shift(tested, whole, window):
        whole = upper
    ma = _moving_average(tested, whole)
    order = int(bool(upper.ar or upper.ma or whole.ar or ma) and window[0] >= 8)
    if not (order or ma):
        ma = _weak_moving_average(tested, window)
    if ma:
        filtered = whiten(tested.values, np.empty(0), np.array([-ma]))
        tested = tested.derived(filtered, "once its MA part is removed")
    result = joint_break_test(
        tested, statistic="lm", ar=order, trim=settings.trim, difference=False
    )
    details = {key: result.details[key] for key in ("ar", "sequence")}
    details |= {"d": result.details["d"] + lost, "positions": result.details["positions"] + lost}
    notes = [note for note in result.notes if note != UNSTABLE_VARIANCE]
    result = replace(
        result,
        null="no break in memory, dynamics or level",
        break_positions=tuple(position + lost for position in result.break_positions),
        settings={
            **result.settings,
            "differenced": bool(lost),
            "ma": int(ma != 0),
            **bootstrap_settings(settings),
        },
        details=details | {"ma": ma, "asymptotic_pvalue": result.pvalue},
        notes=(*[DIFFERENCED] * lost, *notes),
    )
    if not settings.bootstrap:
        return result
    scores, _, shocks = null_regression(tested.values, null_fit(tested, order))
    design = FixedDesign(scores, window)
    draws = np.concatenate([design.largest(batch) for batch in wild_draws(shocks, settings)])
    bootstrapped = resampled(result.statistic, draws)
    # The bootstrap takes d as known. The table allows for its error.
    tabled = Significance(
        statistic=result.statistic,
        pvalue=result.pvalue,
        pvalue_bound=result.pvalue_bound,
        critical_values=dict(result.critical_values),
    )
    return replace(result, **least_significant(bootstrapped, tabled))


def _mimics_a_shift(sample: Sample, fit: ShortRun, window: tuple[int, int]) -> bool:
    """Memory with a negative ARMA term can stand in for noise around one shift, and hide it."""
    return fit.d > 0 and fit.ar + fit.ma < 0 and _lead_of_shift(sample, fit, window) > SHIFT_MARGIN


def _weak_moving_average(sample: Sample, window: tuple[int, int]) -> float:
    """A negative θ too weak for BIC still pulls d down, and the memory then passes for a break."""
    fit = fit_short_run(sample, 2, whole=True, with_ar=False)
    return fit.ma if fit.ma < 0 and _lead_of_shift(sample, fit, window) < WIDER_MARGIN else 0.0


def _lead_of_shift(sample: Sample, fit: ShortRun, window: tuple[int, int]) -> float:
    """The likelihood ratio of white noise around one shift against `fit`."""
    x = sample.values
    shifted = without_levels(x, [best_split(x, *window, "c")])
    return float(len(x) * np.log(fit.shocks(x).var() / shifted.var()))


def _moving_average(sample: Sample, fit: ShortRun) -> float:
    """θ, if there is an MA term. A negative d that stands in for part of it would make every swing
    of the level look like a break, so θ is then fitted with d = 0."""
    if fit.d < 0 and (fit.ma < 0 or fit.ar < 0 or fit.d < -0.2):
        return -float(fit_arma_with_one_ma(sample.values, 0).ma[0])
    return fit.ma
