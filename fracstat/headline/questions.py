"""The six questions, and the test that answers each."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..checks import check_choice
from ..result import Result
from ..screening.outliers import Cleaned, without_outliers, without_spikes
from ..series.plurals import counted
from ..series.sample import Sample, SeriesLike, as_sample
from ..settings import Settings, as_settings
from ..verdict.preparation.overlap import find_overlap
from .joint_break import joint_break
from .memory import memory
from .persistence import persistence
from .trend_memory import trend_memory
from .true_memory import true_memory
from .unit_root import unit_root

PREFIX = "headline_"


class Question(NamedTuple):
    """`clean` removes the outliers that would spoil the test under its null."""

    test: Callable[[Sample, Settings], Result]
    clean: Callable[[Sample], Cleaned]
    meaning: str


QUESTIONS = {
    "memory": Question(memory, without_spikes, "d is not 0, even around level breaks"),
    "trend_memory": Question(
        trend_memory, partial(without_outliers, d=1), "d is not 1, even around a broken trend"
    ),
    "true_memory": Question(
        true_memory, without_outliers, "level shifts or a trend are posing as memory"
    ),
    "joint_break": Question(
        joint_break, without_outliers, "the memory, the AR terms or the level changed"
    ),
    "persistence": Question(
        persistence, without_spikes, "the series is neither I(0) nor I(1) throughout"
    ),
    "unit_root": Question(unit_root, without_spikes, "no unit root"),
}


def headline_test(
    y: SeriesLike, question: str, settings: Settings | Mapping[str, Any] | None = None
) -> Result:
    """The test to quote: a paper's statistic, with the choices that keep its size on real data.

    Overlapping values, such as year-on-year rates, are tested through the one-period rates behind
    them.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    question
        "memory" (H0: d = 0, around any level breaks), "trend_memory" (d = 1, around a line that
        may break), "true_memory" (a true I(d) process), "joint_break" (no break in memory,
        dynamics or level), "persistence" (I(0) throughout, or I(1) throughout) or "unit_root".
    settings
        A `Settings`, or a dict of its fields.

    Returns
    -------
    Result
        Its `settings` name the statistic and the choices made, and count the outliers that were
        replaced for it. A note dates those.

    References
    ----------
    In the order of the questions, the statistics are those of `memory_test`, `trend_memory_test`,
    `qu_test`, `joint_break_test`, `persistence_test` and `unit_root_test`, which cite their papers.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(300).cumsum()
    >>> fs.headline_test(y, "unit_root").rejects()
    False
    >>> fs.headline_test(np.diff(y), "unit_root").rejects()
    True
    """
    sample, settings = as_sample(y), as_settings(settings)
    check_choice("question", question, tuple(QUESTIONS))
    overlap = find_overlap(sample, settings.overlap)
    if overlap:
        # The rates overlap no further.
        rates = headline_test(overlap.rates(sample), question, replace(settings, overlap=1))
        return replace(
            rates,
            settings={**rates.settings, "overlap": overlap.periods},
            notes=(*rates.notes, "The values overlap, so the test is of the one-period rates."),
        )
    cleaned = QUESTIONS[question].clean(sample)
    result, outliers = QUESTIONS[question].test(cleaned.sample, settings), cleaned.positions
    replaced = (
        f"For this test only, {counted(len(outliers), 'outlier')} gave way to typical values: "
        f"{sample.describe_all(outliers)}."
    )
    plain = "With bootstrap=0 the p-value assumes a constant variance."
    is_plain = not settings.bootstrap and result.settings.get("variance") != "robust"
    return replace(
        result,
        name=PREFIX + question,
        settings={"test": result.name, **result.settings, "outliers": len(outliers)},
        details={**result.details, "outlier_positions": outliers},
        notes=(*result.notes, *[replaced] * bool(outliers), *[plain] * is_plain),
    )
