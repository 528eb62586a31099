"""The row of the battery that answers each question."""

from collections.abc import Sequence
from typing import Any

from ..result import Result
from ..spectrum import power_bandwidth
from .interface import Context


def headline_rows(context: Context, results: Sequence[Result]) -> dict[str, Result]:
    memory = {
        "d0": 0,
        "n_breaks": context.breaks.select(context.settings.criterion).n_breaks,
        "bandwidth": power_bandwidth(len(context.y), 0.5),
    }
    wanted: dict[str, tuple[str, dict[str, Any]]] = {
        "memory": ("memory_test", memory),
        "trend_memory": ("trend_memory_test", {"d0": 1, "n_breaks": 1, "series": None}),
        "true_memory": ("sample_split_test", {"blocks": 2}),
        "joint_break": ("joint_break_test", {"statistic": "lm"}),
        "persistence": (
            "persistence_test",
            {"statistic": "ratio", "direction": "either", "functional": "mean"},
        ),
        "unit_root": ("adf", {"trend": "c"}),
    }
    found: dict[str, Result] = {}
    for question, (name, settings) in wanted.items():
        for result in results:
            if result.name == name and all(result.settings.get(k) == settings[k] for k in settings):
                found.setdefault(question, result)
    return found
