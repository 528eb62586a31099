"""How often the verdict is right: python -m benchmarks.verdicts [--tuning] [--write]"""

from collections import Counter

import fracstat as fs
from fracstat.verdict import posterior
from fracstat.verdict.means import TRENDING

from .awkward import AWKWARD, SKEWED, UNSEEN
from .harness import Targets, generator, in_parallel, publish, settings_asked, table
from .processes import processes

LABELS = (*posterior.LABELS, "inconclusive")
NOBS, AWKWARD_NOBS, REPLICATIONS = 1000, 750, 50


def count_labels(which: str, index: int) -> Counter[str]:
    name, _, process = list(processes(which))[index]
    rng = generator(which, name, NOBS)
    return Counter(fs.diagnose(process(rng, NOBS)).label for _ in range(REPLICATIONS))


def awkward_verdicts(name: str) -> tuple[Counter[str], Counter[str]]:
    """The labels and the kinds of mean."""
    rng = generator("awkward", name)
    draw = SKEWED[name] if name in SKEWED else (AWKWARD | UNSEEN)[name].draw
    verdicts = [fs.diagnose(draw(rng, AWKWARD_NOBS)) for _ in range(REPLICATIONS)]
    return Counter(v.label for v in verdicts), Counter(v.mean for v in verdicts)


def share(counts: Counter[str], *keys: str) -> int:
    return round(100 * sum(counts[key] for key in keys) / counts.total())


def right_and_wrong(counts: Counter[str], truth: str) -> list[int]:
    wrong = set(counts) - {truth, "inconclusive"}
    return [share(counts, truth), share(counts, *wrong)]


def publish_awkward(which: str, targets: Targets) -> None:
    cases, skewed = (AWKWARD, SKEWED) if which == "tuning" else (UNSEEN, {})
    names = [*cases, *skewed]
    found = dict(zip(names, in_parallel(awkward_verdicts, [(n,) for n in names]), strict=True))
    rows = []
    for name, case in cases.items():
        labels, means = found[name]
        right, wrong = right_and_wrong(labels, case.label)
        targets.check(name, right, at_least=100 * (case.target or 0))
        rows.append([name, case.label.replace("_", " "), right, wrong, share(means, case.mean)])
    for name in skewed:
        false_trends = share(found[name][1], *TRENDING)
        targets.check(f"false trends in {name}", false_trends, at_most=10)
    header = ["Process", "Truth", "Right", "Wrong", "Right kind of mean"]
    publish("accuracy.md", "awkward", table(header, rows))


def publish_clean(which: str, targets: Targets) -> None:
    listed = list(processes(which))
    counts = in_parallel(count_labels, [(which, i) for i in range(len(listed))])
    rows, others = [], []
    for (name, truth, _), count in zip(listed, counts, strict=True):
        if truth:
            right, wrong = right_and_wrong(count, truth)
            targets.check(name, right, at_least=89.7 * (which == "tuning"))
            rows.append([name, truth.replace("_", " "), right, wrong])
        else:
            others.append([name, *(share(count, label) for label in LABELS)])
    publish("accuracy.md", "processes", table(["Process", "Truth", "Right", "Wrong"], rows))
    header = [label.replace("_", " ") for label in LABELS]
    publish("accuracy.md", "untargeted", table(["Process", *header], others))


if __name__ == "__main__":
    targets = Targets()
    publish_awkward(settings_asked(), targets)
    publish_clean(settings_asked(), targets)
    targets.finish()
