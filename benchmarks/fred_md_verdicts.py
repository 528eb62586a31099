"""The verdicts on FRED-MD, where no truth is known: python -m benchmarks.fred_md_verdicts

The prior was set with these in view, so they guard against a fall and are not published.
"""

from collections import Counter

import numpy as np
import pandas as pd

import fracstat as fs
from fracstat.verdict.means import TRENDING

from .fred_md import levels, reference_file
from .harness import Targets, in_parallel, table
from .verdicts import LABELS


def three_verdicts(name: str) -> tuple[fs.Verdict, ...]:
    """Of the levels, of the differences, and of the differences to 2019."""
    steps = levels()[name].diff().dropna()
    return tuple(map(fs.diagnose, (levels()[name], steps, steps[:"2019"])))


def main() -> None:
    found = in_parallel(three_verdicts, [(name,) for name in levels()])
    counts = [Counter(verdicts[i].label for verdicts in found) for i in (0, 1)]
    rows = [
        [name, *(count[label] for label in LABELS)]
        for name, count in zip(("Levels", "Differences"), counts, strict=True)
    ]
    print(table(["", *LABELS], rows))

    one_story = sum(abs(level.d - step.d - 1) <= 0.25 for level, step, _ in found)
    changed = sum(
        len({now.label, then.label}) == 2 and "inconclusive" not in (now.label, then.label)
        for _, now, then in found
    )
    vix = fs.diagnose(np.log(pd.read_csv(reference_file("vix"))["value"]))
    trend = round(100 * sum(vix.mean_probabilities[mean] for mean in TRENDING))
    measures = [
        ("Inconclusive in levels", counts[0]["inconclusive"], {"at_most": 15}),
        ("Inconclusive in differences", counts[1]["inconclusive"], {"at_most": 15}),
        ("d in levels less d in differences is 1 ± 0.25", one_story, {"at_least": 110}),
        (
            "One conclusive label for the differences to 2019, another to 2025",
            changed,
            {"at_most": 10},
        ),
        ("Probability of a trend in the daily log VIX, %", trend, {"at_most": 50}),
    ]
    targets = Targets()
    for what, value, limit in measures:
        print(f"{what}: {value}")
        targets.check(what, value, **limit)
    targets.finish()


if __name__ == "__main__":
    main()
