"""The scoreboard: python -m benchmarks.forecasts.scoreboard [--tuning] [--write]"""

import numpy as np
import pandas as pd

import fracstat as fs

from ..harness import Targets, in_parallel, publish, settings_asked, table
from .cases import SETS, Case
from .peers import PEERS, peer_quantiles

LEVELS = np.array([0.025, 0.1, 0.5, 0.9, 0.975])
OURS = "fracstat"
# For FRED-MD: the most that each loss may be, against the best peer's.
LOSS_TARGETS = {"FRED-MD": (0.97, 0.94), "FRED-MD, 45 quarters": (1.0, 1.0)}


def losses(quantiles: np.ndarray, outcomes: np.ndarray) -> dict[str, float]:
    errors = outcomes[:, None] - quantiles
    return {
        "absolute": np.abs(errors[:, 2]).mean(),
        "pinball": np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(),
        "80": np.mean((errors[:, 1] >= 0) & (errors[:, 3] <= 0)),
        "95": np.mean((errors[:, 0] >= 0) & (errors[:, 4] <= 0)),
    }


def scores(case: Case) -> list[dict]:
    """None if fracstat gives no forecast, which the table then counts."""
    try:
        ours = fs.forecast(case.past, len(case.future), quantiles=LEVELS)[list(LEVELS)].to_numpy()
    except fs.InputError:
        return []
    found = {OURS: ours} | {peer: peer_quantiles(peer, case) for peer in PEERS}
    return [{"case": case.name, "by": by, **losses(q, case.future)} for by, q in found.items()]


def row(name: str, cases: list[Case], targets: Targets) -> list[object]:
    found = in_parallel(scores, [(case,) for case in cases])
    frame = pd.DataFrame([one for rows in found for one in rows]).set_index(["case", "by"])
    means = np.exp(np.log(frame[["absolute", "pinball"]]).groupby("by").mean())
    ratios, best = means.loc[OURS] / means.drop(OURS).min(), means.drop(OURS)["pinball"].idxmin()
    held = 100 * frame[["80", "95"]].groupby("by").mean()
    pinball = frame["pinball"].unstack()
    worst = (pinball[OURS] / pinball[list(PEERS)].max(axis=1)).max()
    if name in LOSS_TARGETS:
        for loss, limit in zip(ratios.index, LOSS_TARGETS[name], strict=True):
            targets.check(f"{name}: {loss} loss", ratios[loss], at_most=limit)
    if name == "FRED-MD":
        targets.check("inside the 80% band", held.loc[OURS, "80"], 77, 84)
        targets.check("inside the 95% band", held.loc[OURS, "95"], 92, 97)
    targets.check(f"{name}: worst case", worst, at_most=5)
    return [
        name,
        len(pinball) if len(pinball) == len(cases) else f"{len(pinball)} of {len(cases)}",
        *(f"{ratio:.3f}" for ratio in ratios),
        *(f"{held.loc[OURS, band]:.0f}% ({held.loc[best, band]:.0f}%)" for band in held),
        f"{worst:.1f}",
    ]


def main() -> None:
    which, targets = settings_asked(), Targets()
    rows = [row(name, list(cases(which)), targets) for name, cases in SETS.items()]
    header = ["Series", "Cases", "Absolute error", "Pinball loss", "80% band", "95% band", "Worst"]
    publish("forecasting.md", "scoreboard", table(header, rows))
    targets.finish()


if __name__ == "__main__":
    main()
