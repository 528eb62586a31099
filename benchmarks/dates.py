"""How good the dates are: python -m benchmarks.dates [--write]"""

from itertools import product

import numpy as np

import fracstat as fs

from .harness import generator, in_parallel, publish, table

REPLICATIONS, VERDICTS = 1000, 100
NOISES = {"white noise": {}, "AR(0.5)": {"ar": [0.5]}, "I(0.3)": {"d": 0.3, "kind": "I"}}


def coverage(noise: str, nobs: int, size: float) -> str:
    """Of the verdict's interval, where it has level breaks; and of Bai's, always."""
    rng, true, ours, bais = generator("coverage", noise, nobs, size), nobs // 2, [], []
    for _ in range(VERDICTS):
        u = fs.simulate.arfima(rng, nobs, **NOISES[noise])
        y = u + fs.simulate.level_breaks(nobs, [true], [size * u.std()])
        ((lower, upper),) = fs.break_intervals(y, fs.find_breaks(y, max_breaks=1).fits[1].positions)
        bais.append(lower <= true <= upper)
        if (verdict := fs.diagnose(y)).mean == "level_breaks":
            ours.append(any(lower <= true <= upper for lower, upper in verdict.break_intervals))
    return f"{100 * np.mean(ours):.0f} of {len(ours)} / {100 * np.mean(bais):.0f}"


def change_errors(direction: str, at: float) -> list[str]:
    rng = generator("change", direction, at)
    samples = [
        fs.simulate.persistence_change(rng, 200, int(200 * at), direction)
        for _ in range(REPLICATIONS)
    ]
    cells = [direction, str(at)]
    for method in ("least_squares", "ratio"):
        found = [fs.find_persistence_change(y, direction=direction, method=method) for y in samples]
        errors = np.array([change.position / 200 - at for change in found])
        cells.append(f"{errors.mean():+.3f} / {np.abs(errors).mean():.3f}")
    return cells


def main() -> None:
    designs = list(product((250, 1000), (1, 2)))
    cells = iter(in_parallel(coverage, [(n, *design) for n in NOISES for design in designs]))
    rows = [[noise, *(next(cells) for _ in designs)] for noise in NOISES]
    publish(
        "accuracy.md",
        "coverage",
        table(["Noise", *(f"T = {n}, {size} s.d." for n, size in designs)], rows),
    )
    rows = in_parallel(change_errors, list(product(("to_i1", "to_i0"), (0.3, 0.5, 0.7))))
    publish(
        "accuracy.md", "change", table(["Direction", "Date", "Least squares", "Ratio (Λ)"], rows)
    )


if __name__ == "__main__":
    main()
