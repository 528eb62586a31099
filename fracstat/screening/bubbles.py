"""Whether a series has a bubble, which no explanation of the verdict allows for."""

from collections.abc import Mapping

import numpy as np

from ..checks import InputError
from ..numerics.arrays import Floats
from ..result import format_pvalue
from ..series.sample import Sample
from ..unit_roots.explosive import describe_episodes, quick_explosive_test, quick_ratios

# An explosive root is sought where the labels with a unit root have this probability together.
LEAST_WEIGHT = 0.05
# About the 5% critical value for a Gaussian walk. Smaller ratios are not worth a bootstrap.
LEAST_RATIO = 2.0
# A root is still explosive if it was at one of so many of the last values tested.
RECENT = 3
# The levels at which a bubble is reported: one that is still growing, and one that has burst.
ONGOING_LEVEL, BURST_LEVEL = 0.05, 0.01


def may_explode(probabilities: Mapping[str, float]) -> bool:
    """Whether a verdict with these probabilities, if it has any, leaves room for a unit root."""
    weight = sum(probabilities.get(label, 0) for label in ("unit_root", "persistence_change"))
    return weight >= LEAST_WEIGHT or not probabilities


def bubble_notes(sample: Sample, probabilities: Mapping[str, float], seed: int) -> list[str]:
    """A note if the sample ends in an explosive episode, or has one that burst.

    Other episodes are left to the test's own row: a price index has one wherever inflation rose.
    """
    if not may_explode(probabilities):
        return []
    x, ratios = quick_ratios(sample)
    recent, has_burst = ratios[-RECENT:].max(), _has_burst(x, ratios)
    if (ratios.max() if has_burst else recent) < LEAST_RATIO:
        return []
    try:
        result = quick_explosive_test(sample, seed=seed)
    except InputError:
        return []
    evidence = f"explosive_test, p-value {format_pvalue(result.pvalue, result.pvalue_bound)}"
    spans = result.details["episode_positions"]
    # An episode that began too lately to have a date must reject by itself.
    is_ongoing = recent > result.critical_values[ONGOING_LEVEL] or any(
        len(sample) - last < RECENT * result.settings["step"] for _, last in spans
    )
    if is_ongoing and result.rejects(ONGOING_LEVEL):
        logs = " If the series grows by a steady percentage, take logs." * _is_growing(sample)
        return [
            f"The root is explosive at the end of the sample, as in a bubble or in growth that "
            f"speeds up ({evidence}). The verdict and its forecast do not allow for that.{logs}"
        ]
    if has_burst and spans and result.rejects(BURST_LEVEL):
        return [
            f"The root was explosive for a time, as in a bubble that burst ({evidence}): "
            f"{describe_episodes(sample, spans)}. The verdict does not allow for that."
        ]
    return []


def _has_burst(x: Floats, ratios: Floats) -> bool:
    """Whether half of the move over the shortest window up to the largest ratio was soon undone."""
    window = len(x) - len(ratios)
    peak = window + int(ratios.argmax())
    move = x[peak] - x[peak - window]
    return bool(np.any((x[peak] - x[peak : peak + 2 * window]) * move > move**2 / 2))


def _is_growing(sample: Sample) -> bool:
    values = np.asarray(sample)
    return bool(values.min() > 0 and values[-1] > 2 * values[0])
