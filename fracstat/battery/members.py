"""The built-in battery. To add a test, write its cases in a file here and add it below."""

from functools import partial

from . import change, headline, memory, spurious, stationarity, trend
from .interface import BatteryTest

# Part of every analysis id. Raise it whenever a built-in result can change, and only then.
METHODS_VERSION = 3

BEFORE_THE_VERDICT = (
    BatteryTest(
        "memory_test",
        memory.level_break_cases,
        "Rejection: d differs from the null's, even after allowing for the level breaks.",
    ),
    BatteryTest(
        "trend_memory_test",
        trend.cases,
        "Rejection: d differs from the null's, given the trend, its break and the AR terms.",
    ),
    BatteryTest(
        "sample_split_test",
        spurious.sample_split_cases,
        "Rejection: d differs between parts of the sample, unlike true long memory.",
    ),
    BatteryTest(
        "differencing_test",
        spurious.differencing_cases,
        "Rejection: differencing by the estimated d leaves no I(0) series, so I(d) fits badly.",
    ),
    BatteryTest(
        "qu_test", spurious.qu_cases, "Rejection: level shifts or a trend are posing as memory."
    ),
    BatteryTest("adf", partial(stationarity.unit_root_cases, "adf"), "Rejection: no unit root."),
    BatteryTest("pp", partial(stationarity.unit_root_cases, "pp"), "Rejection: no unit root."),
    BatteryTest(
        "kpss",
        partial(stationarity.unit_root_cases, "kpss"),
        "Rejection: not stationary with short memory; breaks can cause that too.",
    ),
    BatteryTest(
        "stationarity_test",
        stationarity.broken_cases,
        "Rejection: not stationary with short memory, even around one break.",
    ),
    BatteryTest(
        "joint_break_test",
        change.joint_cases,
        "Rejection: the memory, the AR terms or the level changed; robust rows say which.",
    ),
    BatteryTest(
        "persistence_test",
        change.persistence_cases,
        "Rejection: not I(0) throughout. A ratio test that rejects one way only shows a change.",
    ),
    BatteryTest(
        "end_of_sample_test",
        change.end_of_sample_cases,
        "Rejection: the newest observations lie too far from what the past predicts.",
    ),
    *headline.MEMBERS,
    BatteryTest(
        "mean_break_test",
        change.mean_break_cases,
        "Rejection: the mean shifted, even allowing for long memory.",
    ),
    BatteryTest(
        "memory_change_test",
        change.memory_change_cases,
        "Rejection: d changed, whatever its value.",
    ),
)
# These read the verdict, to save time where they are of no use.
AFTER_THE_VERDICT = (
    BatteryTest(
        "explosive_test",
        stationarity.explosive_cases,
        "Rejection: the root exceeded 1 in part of the sample, as in a bubble.",
    ),
)
BATTERY = (*BEFORE_THE_VERDICT, *AFTER_THE_VERDICT)
