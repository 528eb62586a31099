"""How often the verdict is right: python -m benchmarks.verdicts [--tuning] [--write]"""

import sys
from collections import Counter

import fracstat as fs
from fracstat.verdict import posterior

from .awkward import AWKWARD, SKEWED
from .harness import generator, in_parallel, publish, table, target
from .processes import processes

LABELS = (*posterior.LABELS, "inconclusive")
NOBS, REPLICATIONS = 1000, 150
AWKWARD_NOBS, AWKWARD_REPLICATIONS = 750, 100


def count_labels(which: str, index: int) -> Counter[str]:
    name, truth, process = list(processes(which))[index]
    rng = generator(which, name, NOBS)
    count = REPLICATIONS if truth else AWKWARD_REPLICATIONS
    return Counter(fs.diagnose(process(rng, NOBS)).label for _ in range(count))


def awkward_verdicts(name: str) -> tuple[Counter[str], Counter[str]]:
    """The labels and the kinds of mean."""
    rng, draw = generator("awkward", name), AWKWARD[name].draw if name in AWKWARD else SKEWED[name]
    verdicts = [fs.diagnose(draw(rng, AWKWARD_NOBS)) for _ in range(AWKWARD_REPLICATIONS)]
    return Counter(v.label for v in verdicts), Counter(v.mean for v in verdicts)


def share(counts: Counter[str], *keys: str) -> float:
    return round(100 * sum(counts[key] for key in keys) / counts.total(), 1)


def right_and_wrong(counts: Counter[str], truth: str) -> list[float]:
    wrong = set(counts) - {truth, "inconclusive"}
    return [share(counts, truth), share(counts, *wrong)]


def publish_awkward() -> None:
    names = [*AWKWARD, *SKEWED]
    found = dict(zip(names, in_parallel(awkward_verdicts, [(n,) for n in names]), strict=True))
    rows = []
    for name, case in AWKWARD.items():
        labels, means = found[name]
        right, wrong = right_and_wrong(labels, case.label)
        goal = target(right, at_least=100 * case.target) if case.target else ["", ""]
        rows.append(
            [name, case.label.replace("_", " "), right, wrong, share(means, case.mean), *goal]
        )
    header = ["Process", "Truth", "Right", "Wrong", "Right mean", "Target", "Met"]
    publish("accuracy.md", "awkward", table(header, rows))
    trends = {name: share(found[name][1], "trend", "trend_breaks") for name in SKEWED}
    rows = [[name, value, *target(value, at_most=10)] for name, value in trends.items()]
    publish("accuracy.md", "skewed", table(["Process", "False trend", "Target", "Met"], rows))


def publish_clean(which: str) -> None:
    listed = list(processes(which))
    counts = in_parallel(count_labels, [(which, i) for i in range(len(listed))])
    rows, others = [], []
    for (name, truth, _), count in zip(listed, counts, strict=True):
        if truth:
            right, wrong = right_and_wrong(count, truth)
            rows.append([name, truth.replace("_", " "), right, wrong, target(right, 89.7)[1]])
        else:
            others.append([name, *(share(count, label) for label in LABELS)])
    publish("accuracy.md", "processes", table(["Process", "Truth", "Right", "Wrong", "Met"], rows))
    header = [label.replace("_", " ") for label in LABELS]
    publish("accuracy.md", "untargeted", table(["Process", *header], others))


if __name__ == "__main__":
    publish_awkward()
    publish_clean("tuning" if "--tuning" in sys.argv else "report")
