"""What in a sample spoils the papers' tests, and which of them it spoils."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..checks import InputError
from ..joint.specification import variance_is_unstable
from ..numerics.arrays import Floats
from ..result import Result
from ..series.plurals import counted
from ..series.sample import Sample
from .outliers import without_outliers
from .short_run import fit_short_run

STRONG_MA = 0.35
_WITHOUT_MA = ("trend_memory_test", "joint_break_test")
_BY_NEGATIVE_MA = (*_WITHOUT_MA, "memory_test", "qu_test", "pp")
_BY_OUTLIERS = (*_BY_NEGATIVE_MA, "sample_split_test", "persistence_test", "adf")
_BY_VARIANCE = ("joint_break_test", "persistence_test", "adf", "pp")
_BY_OVERLAP_ALONE = (
    "kpss",
    "stationarity_test",
    "differencing_test",
    "mean_break_test",
    "memory_change_test",
)


class Hazard(NamedTuple):
    """`note` is said once. Rows of the tests in `spoils` get a note that names the `cause`."""

    note: str
    cause: str
    spoils: tuple[str, ...]
    bootstrap_helps: bool = False


OVERLAP = Hazard(
    "The headline tests are of the one-period rates. The other tests and the estimates of d use "
    "the overlapping values, which pass for a unit root.",
    "overlapping values",
    (*_BY_OUTLIERS, *_BY_OVERLAP_ALONE),
)


def hazards(sample: Sample, mean: Floats | None) -> Iterator[Hazard]:
    """`mean` is the fitted path, in the series' units. Left in, its shifts pass for an MA term."""
    try:
        cleaned = without_outliers(sample)
        if cleaned.positions:
            found = counted(len(cleaned.positions), "outlier")
            yield Hazard(
                f"The sample has {found}: {sample.describe_all(cleaned.positions)}. The verdict "
                "and the headline tests allow for that; the other tests use the data as they are.",
                "outliers",
                _BY_OUTLIERS,
            )
        rest = cleaned.sample
        if mean is not None:
            rest = rest.derived(rest.values - (mean - mean[0]) / rest.scale, "around its mean")
        fit = fit_short_run(rest, whole=True)
    except InputError:
        # Nothing random is left, as the skipped rows say.
        return
    if abs(fit.ma) >= STRONG_MA:
        yield Hazard(
            f"The series has a strong MA term (θ = {fit.ma:.1f}), which makes several tests "
            "reject too often. The verdict and the headline tests allow for it.",
            "a strong MA term",
            _BY_NEGATIVE_MA if fit.ma < 0 else _WITHOUT_MA,
        )
    if variance_is_unstable(fit.shocks(rest.values)[2:]):
        yield Hazard(
            "The variance is unstable, which makes several tests reject too often. The verdict "
            "and the headline tests allow for it.",
            "an unstable variance",
            _BY_VARIANCE,
            bootstrap_helps=True,
        )


def with_warning(result: Result, found: Sequence[Hazard]) -> Result:
    causes = [
        hazard.cause
        for hazard in found
        if result.name in hazard.spoils
        and not (hazard.bootstrap_helps and result.settings.get("bootstrap"))
    ]
    if not causes:
        return result
    note = f"With {' and '.join(causes)} this p-value is unreliable; quote the headline test."
    return replace(result, notes=(*result.notes, note))
