"""How often the verdict is right: python -m benchmarks.verdicts [--tuning] [--write]"""

import sys
from collections import Counter
from itertools import product

import numpy as np

import fracstat as fs
from fracstat.sample import as_sample
from fracstat.verdict.rule import decide

from .harness import generator, in_parallel, publish, table
from .processes import processes

LABELS = (
    "short_memory",
    "level_breaks",
    "long_memory",
    "antipersistent",
    "unit_root",
    "persistence_change",
    "inconclusive",
)
REPLICATIONS = {250: 100, 1000: 300, 5000: 50}


def label_of(y: np.ndarray) -> str:
    """The verdict of `analyse`, without the tests that it does not consult."""
    sample = as_sample(y)
    return decide(sample, fs.find_breaks(sample), fs.Settings()).label


def count_labels(which: str, index: int, nobs: int, replications: int) -> Counter[str]:
    name, _, process = list(processes(which))[index]
    rng = generator(which, name, nobs)
    return Counter(label_of(process(rng, nobs)) for _ in range(replications))


def percentages(counts: Counter[str]) -> list[str]:
    return [f"{100 * counts[label] / counts.total():.1f}" for label in LABELS]


def right_and_wrong(counts: Counter[str], truth: str) -> str:
    right = 100 * counts[truth] / counts.total()
    return f"{right:.1f} / {abs(100 - right - 100 * counts['inconclusive'] / counts.total()):.1f}"


def main() -> None:
    which, sizes = ("tuning", {1000: 100}) if "--tuning" in sys.argv else ("report", REPLICATIONS)
    listed = list(processes(which))
    keys = list(product(range(len(listed)), sizes))
    counts = dict(
        zip(
            keys, in_parallel(count_labels, [(which, i, n, sizes[n]) for i, n in keys]), strict=True
        )
    )
    header = [label.replace("_", " ") for label in LABELS]

    matrix = [
        [
            n,
            truth.replace("_", " "),
            *percentages(
                sum((counts[i, n] for i, p in enumerate(listed) if p[1] == truth), Counter())
            ),
        ]
        for n, truth in product(sizes, LABELS[:-1])
    ]
    publish("accuracy.md", "confusion", table(["T", "Truth", *header], matrix))
    rows = [
        [name, truth.replace("_", " "), *(right_and_wrong(counts[i, n], truth) for n in sizes)]
        for i, (name, truth, _) in enumerate(listed)
        if truth
    ]
    publish(
        "accuracy.md", "processes", table(["Process", "Truth", *(f"T = {n}" for n in sizes)], rows)
    )
    others = [
        [p[0], n, *percentages(counts[i, n])]
        for i, p in enumerate(listed)
        if not p[1]
        for n in sizes
    ]
    publish("accuracy.md", "untargeted", table(["Process", "T", *header], others))


if __name__ == "__main__":
    main()
