"""Which headline tests bear on which verdict, and on which side."""

import pytest

import fracstat as fs
from fracstat.nulls.pvalues import normal
from fracstat.verdict.dissent import agreement

QUESTIONS = ("memory", "trend_memory", "true_memory", "joint_break", "persistence", "unit_root")
# For each question in turn: the verdict makes its null True or False, or "-" if it cannot say.
NULLS = [
    ("short_memory", "constant", 0, "T F T T T F"),
    ("short_memory", "trend", 0, "- F - - - F"),
    ("level_breaks", "level_breaks", 0, "T F F F - F"),
    ("long_memory", "constant", 0.4, "F F T T - F"),
    ("antipersistent", "trend", -0.4, "- F - - - F"),
    ("unit_root", "constant", 1, "F T T T T T"),
    ("unit_root", "trend", 1, "F T T T - T"),
    ("unit_root", "constant", 1.5, "F F T T - T"),
    ("persistence_change", "constant", 1, "- - F F F -"),
]


def agrees(question, statistic, label, mean, d):
    positions = (50,) if "breaks" in mean or label == "persistence_change" else ()
    verdict = fs.Verdict(label, d, (d - 0.1, d + 0.1), positions, (), (), mean=mean)
    result = fs.Result(
        name=question,
        **normal(statistic, "two-sided"),
        null="",
        alternative="",
        nobs=100,
        settings={"d0": int(question == "trend_memory")},
    )
    return agreement(verdict, question, result, 0.05)


@pytest.mark.parametrize(("label", "mean", "d", "nulls"), NULLS)
def test_rejecting_a_true_null_dissents_and_rejecting_a_false_one_agrees(label, mean, d, nulls):
    # When the test rejects, and when it does not.
    expected = {"T": [False, True], "F": [True, None], "-": [None, None]}
    for question, null in zip(QUESTIONS, nulls.split(), strict=True):
        towards_d = 1 if d > (question == "trend_memory") else -1
        found = [agrees(question, size * towards_d, label, mean, d) for size in (3, 1)]
        assert found == expected[null], question


def test_a_rejection_on_the_other_side_of_d0_dissents():
    assert agrees("memory", -3, "long_memory", "constant", 0.4) is False
    assert agrees("trend_memory", 3, "long_memory", "constant", 0.4) is False


def test_nothing_bears_on_an_inconclusive_verdict():
    assert {agrees(question, 3, "inconclusive", "constant", 0) for question in QUESTIONS} == {None}
