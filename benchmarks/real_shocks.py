"""The verdict against a known truth, on real shocks: python -m benchmarks.real_shocks

It takes --tuning and --write.
"""

from itertools import pairwise, product

import pandas as pd

import fracstat as fs

from .harness import Targets, generator, in_parallel, publish, settings_asked, table
from .known_truth import draw_case
from .verdicts import LABELS

REPLICATIONS = 150
# By the length of the sample: the least share of right labels, and of right leading labels.
TARGETS = {45: (0, 55), 75: (0, 68), 300: (89, 0), 780: (96, 0)}
BINS = (0, 0.6, 0.8, 0.9, 0.99, 1)


def trials(which: str, truth: str, nobs: int) -> pd.DataFrame:
    rng, rows = generator("real shocks", which, truth, nobs), []
    for _ in range(REPLICATIONS):
        case = draw_case(truth, rng, nobs, which)
        verdict = fs.diagnose(case.y)
        leader, (lower, upper) = verdict.rivals[0].label, verdict.interval
        rows.append(
            {
                "label": verdict.label,
                "confidence": verdict.probabilities[leader],
                "leads": leader == truth,
                "covers": None if case.d is None else float(lower <= case.d <= upper),
                "mean": None if case.d is None else float(verdict.mean == case.mean),
            }
        )
    return (
        pd.DataFrame(rows).assign(truth=truth, nobs=nobs).astype({"covers": float, "mean": float})
    )


def measures(frame: pd.DataFrame) -> dict[str, float]:
    right = frame["label"] == frame["truth"]
    return {
        "The label is right": right.mean(),
        "The label is wrong": (~right & (frame["label"] != "inconclusive")).mean(),
        "The most probable label is right": frame["leads"].mean(),
        "The mean probability of that label": frame["confidence"].mean(),
        "The 95% interval covers d": frame["covers"].mean(),
        "The kind of mean is right": frame["mean"].mean(),
    }


def calibration(frame: pd.DataFrame) -> str:
    rows = []
    for low, high in pairwise(BINS):
        kept = frame[frame["confidence"].between(low, high, inclusive="right")]
        shares = (f"{100 * kept[column].mean():.1f}" for column in ("confidence", "leads"))
        rows.append([f"{100 * low:g} to {100 * high:g}", len(kept), *shares])
    return table(["Probability given", "Samples", "On average", "Right"], rows)


def main() -> None:
    which, targets = settings_asked(), Targets()
    jobs = list(product([which], LABELS[:-1], TARGETS))
    frame = pd.concat(in_parallel(trials, jobs), ignore_index=True)
    found = 100 * pd.DataFrame({nobs: measures(part) for nobs, part in frame.groupby("nobs")})
    for nobs, (right, _, leads, confidence, covers, _) in found.items():
        targets.check(f"right at T = {nobs}", right, at_least=TARGETS[nobs][0])
        targets.check(f"right leader at T = {nobs}", leads, at_least=TARGETS[nobs][1])
        targets.check(f"overconfidence at T = {nobs}", confidence - leads, -6, 6)
        targets.check(f"coverage of d at T = {nobs}", covers, at_least=90)
    memory = frame.query("nobs == 300 and truth == 'long_memory'")["label"] == "long_memory"
    targets.check("long memory at T = 300", 100 * memory.mean(), at_least=70)
    rows = [[what, *(f"{value:.1f}" for value in values)] for what, values in found.iterrows()]
    publish("accuracy.md", "real shocks", table(["", *(f"T = {n}" for n in found)], rows))
    publish("accuracy.md", "calibration", calibration(frame))
    rows = [
        [
            nobs,
            truth.replace("_", " "),
            *(f"{100 * (part['label'] == x).mean():.1f}" for x in LABELS),
        ]
        for (nobs, truth), part in frame.sort_values("nobs", kind="stable").groupby(
            ["nobs", "truth"], sort=False
        )
    ]
    header = ["T", "Truth", *(label.replace("_", " ") for label in LABELS)]
    publish("accuracy.md", "confusion", table(header, rows))
    targets.finish()


if __name__ == "__main__":
    main()
