"""Bias of d, and coverage of ARFIMA's intervals: python -m benchmarks.arfima [--write]"""

from typing import NamedTuple

import numpy as np

import fracstat as fs
from fracstat import simulate

from .harness import generator, in_parallel, publish, table

HORIZONS = (1, 12, 48)


class Design(NamedTuple):
    d: float
    nobs: int
    replications: int = 400
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    extra: str = ""


DESIGNS = (
    *(Design(d, 500) for d in (-0.3, 0, 0.3, 0.45, 0.55, 0.8, 1, 1.3)),
    *(Design(d, 100) for d in (0.3, 1)),
    Design(0, 500, extra="trend"),
    Design(0.3, 500, extra="GARCH"),
    Design(0.3, 500, 120, ar=(0.5,)),
    Design(0.3, 500, 120, ma=(-0.5,)),
    Design(1, 500, 120, ar=(0.5,)),
)


def draw(rng: np.random.Generator, design: Design) -> np.ndarray:
    n = design.nobs + HORIZONS[-1]
    if design.extra == "GARCH":
        return simulate.arfima(rng, n, design.d, innovations=simulate.garch(rng, n))
    y = simulate.arfima(rng, n, design.d, ar=design.ar, ma=design.ma, kind="I")
    return y + 0.02 * np.arange(n) * (design.extra == "trend")


def replicate(y: np.ndarray, design: Design) -> list[float]:
    """The error in d, whether it differenced, and whether each 95% interval covers."""
    fit = fs.fit_arfima(y[: design.nobs], ar=len(design.ar), ma=len(design.ma))
    (low, high), error = fit.interval(), fit.d - design.d
    bands, future = fit.forecast(HORIZONS[-1]), y[design.nobs :]
    inside = ((bands["lower"] <= future) & (future <= bands["upper"])).to_numpy()
    of_d = [low <= design.d <= high, abs(error) <= 1.96 * fit.se]
    return [error, fit.differences, *of_d, *(inside[h - 1] for h in HORIZONS)]


def row(design: Design) -> list[object]:
    rng = generator("arfima", *design)
    runs = np.array([replicate(draw(rng, design), design) for _ in range(design.replications)])
    terms = [*(f"AR({x})" for x in design.ar), *(f"MA({x})" for x in design.ma), design.extra]
    errors = (f"{runs[:, 0].mean():+.3f}", f"{np.sqrt(np.mean(runs[:, 0] ** 2)):.3f}")
    rates = (f"{100 * rate:.1f}" for rate in runs[:, 1:].mean(axis=0))
    return [design.d, "".join(terms) or "iid", design.nobs, design.replications, *errors, *rates]


def main() -> None:
    header = ["d", "Process", "T", "Runs", "Bias", "RMSE", "Differenced", "`interval()`"]
    header += ["d ± 1.96 se", *(f"Forecast {h}" for h in HORIZONS)]
    rows = in_parallel(row, [(design,) for design in DESIGNS])
    publish("simulations.md", "arfima", table(header, rows))


if __name__ == "__main__":
    main()
