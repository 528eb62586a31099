"""The verdict against a known truth, on real shocks: python -m benchmarks.real_shocks [--write]"""

from itertools import pairwise, product

import pandas as pd

import fracstat as fs

from .harness import generator, in_parallel, publish, table, target
from .known_truth import draw_case
from .verdicts import LABELS

REPLICATIONS = 150
# The least share right, the most wrong, and the least right for any one label.
TARGETS = {300: (90, 5, None), 780: (96, 2, 90)}
BINS = (0, 0.6, 0.7, 0.8, 0.9, 0.99, 1)


def trials(truth: str, nobs: int) -> pd.DataFrame:
    rng, rows = generator("real shocks", truth, nobs), []
    for _ in range(REPLICATIONS):
        case = draw_case(truth, rng, nobs)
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


def measures(nobs: int, frame: pd.DataFrame) -> list[list[object]]:
    right = frame["label"] == frame["truth"]
    least, most, worst = TARGETS[nobs]
    found = [
        ("right", right.mean(), {"at_least": least}),
        ("wrong", (~right & (frame["label"] != "inconclusive")).mean(), {"at_most": most}),
        (
            "right, for the worst label",
            right.groupby(frame["truth"]).mean().min(),
            worst and {"at_least": worst},
        ),
        (
            "gap between confidence and accuracy",
            abs((frame["confidence"] - frame["leads"]).mean()),
            {"at_most": 4},
        ),
        ("the 95% interval covers d", frame["covers"].mean(), {"at_least": 90}),
        ("right kind of mean", frame["mean"].mean(), {"at_least": 90}),
    ]
    return [
        [nobs, what, f"{100 * share:.1f}", *(target(100 * share, **limit) if limit else ["", ""])]
        for what, share, limit in found
    ]


def calibration(frame: pd.DataFrame) -> str:
    rows = []
    for (low, high), (nobs, part) in product(pairwise(BINS), frame.groupby("nobs")):
        kept = part[part["confidence"].between(low, high, inclusive="right")]
        shares = (f"{100 * kept[column].mean():.1f}" for column in ("confidence", "leads"))
        rows.append([nobs, f"{100 * low:g} to {100 * high:g}", len(kept), *shares])
    rows.sort(key=lambda row: row[0])
    return table(["T", "Probability", "Samples", "Mean confidence", "Accuracy"], rows)


def main() -> None:
    frame = pd.concat(in_parallel(trials, list(product(LABELS[:-1], TARGETS))), ignore_index=True)
    rows = [row for nobs, part in frame.groupby("nobs") for row in measures(nobs, part)]
    publish("accuracy.md", "real shocks", table(["T", "Measure", "%", "Target", "Met"], rows))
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


if __name__ == "__main__":
    main()
