"""Before a joint test: whether to difference, and how many AR terms to fit."""

import math
from collections.abc import Collection
from functools import partial

import numpy as np

from ..breaks.search import find_breaks, without_levels
from ..checks import InputError, check_choice, check_count
from ..estimators.exact_whittle import exact_local_whittle
from ..numerics.arrays import Floats
from ..series.sample import Sample
from .arfi import ArfiFit, least_squares_arfi
from .model import PARAMETERS, Model
from .regression import serial_correlation_pvalue
from .scan import Scan, scan

# The paper's own choice in its simulations.
MOST_BG_ORDER = 3


def stationary_version(sample: Sample, difference: bool | str) -> Sample:
    """The sample, or its difference if d > 0.5 (Remark 4)."""
    check_choice("difference", difference, ("auto", True, False))
    if difference == "auto":
        difference = sample.once("nonstationary", lambda: _looks_nonstationary(sample))
    if not difference:
        return sample
    return sample.once(
        "difference", lambda: sample.derived(np.diff(sample.values), "in its differences")
    )


def _looks_nonstationary(sample: Sample) -> bool:
    """Two estimates must agree: the first is noisy, and the second takes AR terms for memory.

    Both take a large level shift for a unit root, and differencing would erase that shift. So
    the second is made after removing two breaks, which leaves a unit root standing.
    """
    if exact_local_whittle(sample).d <= 0.5:
        return False
    residuals = without_levels(sample.values, find_breaks(sample, max_breaks=2).fits[2].positions)
    return least_squares_arfi(residuals, 0, (0.4, 0.6)).d > 0.5


def null_fit(sample: Sample, order: int) -> ArfiFit:
    return sample.once(("arfi", order), lambda: least_squares_arfi(sample.values, order))


def scan_once(
    sample: Sample, order: int, statistic: str, parameters: Collection[str], window: tuple[int, int]
) -> Scan:
    return sample.once(
        ("joint scan", order, statistic, frozenset(parameters), window),
        lambda: scan(sample.values, null_fit(sample, order), statistic, parameters, window),
    )


def choose_order(
    sample: Sample, ar: int | str, window: tuple[int, int], shortest: int
) -> tuple[int, tuple[str, ...]]:
    """The AR order and its notes. "bg" adds terms until the LMW residuals pass at 5%."""
    # A regime needs two observations for each of its parameters.
    most = shortest // 2 - 2
    order = 0 if ar == "bg" else check_count('ar (when not "bg")', ar)
    if order > most:
        raise InputError(
            f"A regime of {shortest} observations is too short for an ARFI({order}, d) model; "
            "raise trim, lower ar or use a longer sample."
        )
    if ar != "bg":
        return order, ()
    for order in range(min(most, MOST_BG_ORDER) + 1):
        if sample.once(("joint bg", order, window), partial(_passes, sample, order, window)):
            return order, ()
    return order, (f"The residuals are still serially correlated with {order} AR terms.",)


def _passes(sample: Sample, order: int, window: tuple[int, int]) -> bool:
    best = scan_once(sample, order, "lmw", PARAMETERS, window).best
    null = Model.constant(null_fit(sample, order), best.positions)
    return serial_correlation_pvalue(sample.values, null, best) > 0.05


def variance_is_unstable(residuals: Floats) -> bool:
    """Whether it at least doubles between quarters of the sample, by more than chance allows."""
    centred = (part - part.sum() / len(part) for part in np.array_split(residuals, 4))
    variances = [float(part @ part) / len(part) for part in centred]
    return max(variances) > min(variances) * max(2, math.exp(14 / math.sqrt(len(residuals))))
