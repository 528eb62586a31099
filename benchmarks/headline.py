"""Size and power of the headline tests: python -m benchmarks.headline [--tuning] [--write]"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import fracstat as fs
from fracstat import simulate

from .fred_md import real_shocks
from .harness import Targets, generator, in_parallel, publish, settings_asked, table

REPLICATIONS, SIZES = 400, (250, 500)
CASE_SIZES = (75, *SIZES)
Process = Callable[[np.random.Generator, int], np.ndarray]


def garch_with_t5(rng: np.random.Generator, n: int) -> np.ndarray:
    values, variance = (rng.standard_t(5, n + 200) * np.sqrt(0.6)).tolist(), 1.0
    for t, shock in enumerate(values):
        values[t] = variance**0.5 * shock
        variance = 0.05 + 0.1 * values[t] ** 2 + 0.85 * variance
    return np.array(values[200:])


def three_outliers(rng: np.random.Generator, n: int) -> np.ndarray:
    """In a row near the end, with random signs."""
    errors, at = rng.standard_normal(n), min(int(rng.uniform(0.85, 0.97) * n), n - 3)
    errors[at : at + 3] += 15 * rng.choice([-1, 1], 3)
    return errors


ERRORS: dict[str, Process] = {
    "iid": lambda rng, n: rng.standard_normal(n),
    "MA(−0.5)": partial(simulate.arfima, ma=[-0.5]),
    "MA(0.5)": partial(simulate.arfima, ma=[0.5]),
    "AR(0.7)": partial(simulate.arfima, ar=[0.7]),
    "GARCH": garch_with_t5,
    "Variance": lambda rng, n: rng.standard_normal(n) * np.where(np.arange(n) < n // 2, 1, 0.5),
    "Outliers": three_outliers,
    "Real": real_shocks,
}
# Each question, with the d of a null.
NULLS = (
    ("memory", 0), ("trend_memory", 1), ("true_memory", 0), ("true_memory", 0.4),
    ("joint_break", 0), ("joint_break", 0.3), ("persistence", 0), ("persistence", 1),
    ("unit_root", 1),
)  # fmt: skip


def shifted(rng: np.random.Generator, n: int, size: float) -> np.ndarray:
    return rng.standard_normal(n) + simulate.level_breaks(n, [n // 2], [size])


def changed_d(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.changing_arfi(rng, n, [n // 2], [0, d])


def starts_walking(rng: np.random.Generator, n: int, step: float) -> np.ndarray:
    return simulate.persistence_change(rng, n, n // 2, signal_sd=step)


def fractional(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    return simulate.arfima(rng, n, d)


def autoregressive(rng: np.random.Generator, n: int, phi: float) -> np.ndarray:
    return simulate.arfima(rng, n, ar=[phi])


# The question, the paper's function, the alternative, and its parameter at each of SIZES.
ALTERNATIVES = (
    ("memory", fs.memory_test, "I({})", fractional, (-0.27, -0.16)),
    ("trend_memory", fs.trend_memory_test, "I({})", fractional, (0.8, 0.88)),
    ("true_memory", fs.qu_test, "a shift of {}", shifted, (1.1, 0.65)),
    ("true_memory", fs.qu_test, "mean plus noise, p = {}", simulate.mean_plus_noise, (0.2, 0.03)),
    ("joint_break", fs.joint_break_test, "a shift of {}", shifted, (0.5, 0.33)),
    ("joint_break", fs.joint_break_test, "d from 0 to {}", changed_d, (0.38, 0.26)),
    (
        "persistence",
        fs.persistence_test,
        "a walk of steps {} starts",
        starts_walking,
        (0.07, 0.035),
    ),
    ("unit_root", fs.unit_root_test, "AR({})", autoregressive, (0.94, 0.97)),
)


class Case(NamedTuple):
    """A process that users bring, with the least percentage of rejections at T = 250 and 500."""

    question: str
    name: str
    process: Process
    least: tuple[float, float] = (0, 0)


def process_of(
    d: float = 0,
    ar: float = 0,
    ma: float = 0,
    *,
    shifts: tuple[float, ...] = (),
    slopes: tuple[float, float] = (0, 0),
    errors: Process = ERRORS["iid"],
) -> Process:
    """ARFIMA around evenly spaced shifts, and a line with these slopes in the two halves."""

    def process(rng: np.random.Generator, n: int) -> np.ndarray:
        dates = [n * (i + 1) // (len(shifts) + 1) for i in range(len(shifts))]
        mean = (
            simulate.level_breaks(n, dates, shifts)
            + np.repeat(slopes, [n // 2, n - n // 2]).cumsum()
        )
        noise = simulate.arfima(rng, n, d, ar=[ar], ma=[ma], innovations=errors(rng, n))
        return np.asarray(mean + noise)

    return process


def changing(d: tuple[float, float], ar: tuple[float, float] = (0, 0)) -> Process:
    return lambda rng, n: simulate.changing_arfi(rng, n, [n // 2], d, ar=[[phi] for phi in ar])


def switching(direction: str, ar: float = 0) -> Process:
    return lambda rng, n: simulate.persistence_change(rng, n, n // 2, direction, ar=ar)


LINE = (0.1, 0.1)
CASES = (
    Case("memory", "I(0.2)", process_of(0.2)),
    Case("memory", "I(0.4)", process_of(0.4), (50, 85)),
    Case("memory", "I(0.4), real shocks", process_of(0.4, errors=real_shocks)),
    Case("memory", "I(0.4) with a shift of 3", process_of(0.4, shifts=(3,))),
    Case("memory", "I(0.4) with AR(0.3)", process_of(0.4, 0.3)),
    Case("memory", "I(0.7)", process_of(0.7)),
    Case("memory", "a random walk", process_of(1)),
    Case("trend_memory", "AR(0.8) around a line", process_of(0, 0.8, slopes=LINE)),
    Case("trend_memory", "AR(0.5) around a kinked line", process_of(0, 0.5, slopes=(0.1, 0.3))),
    Case("trend_memory", "I(0.4)", process_of(0.4)),
    Case("trend_memory", "I(0.7)", process_of(0.7)),
    Case("trend_memory", "I(1.3)", process_of(1.3)),
    Case("trend_memory", "I(2)", process_of(2)),
    Case("true_memory", "a shift of 2", process_of(shifts=(2,))),
    Case("true_memory", "three shifts of 2", process_of(shifts=(2, -2, 2))),
    Case("true_memory", "AR(0.5) with a shift of 3", process_of(0, 0.5, shifts=(3,))),
    Case("true_memory", "noise around a line", process_of(slopes=(0.01, 0.01))),
    Case("joint_break", "a shift of 1", process_of(shifts=(1,))),
    Case("joint_break", "AR(0.5) with a shift of 2", process_of(0, 0.5, shifts=(2,))),
    Case("joint_break", "I(0.3) with a shift of 3", process_of(0.3, shifts=(3,))),
    Case("joint_break", "AR from 0.2 to 0.8", changing((0, 0), (0.2, 0.8))),
    Case("joint_break", "d from 0 to 1", changing((0, 1))),
    Case("persistence", "I(0) to I(1)", switching("to_i1")),
    Case("persistence", "I(1) to I(0)", switching("to_i0")),
    Case("persistence", "AR(0.5) to I(1)", switching("to_i1", 0.5)),
    Case("unit_root", "AR(0.8)", process_of(0, 0.8)),
    Case("unit_root", "AR(0.8) around a line", process_of(0, 0.8, slopes=LINE), (75, 75)),
    Case("unit_root", "I(0.4)", process_of(0.4)),
    Case("unit_root", "AR(0.5) with a shift of 5", process_of(0, 0.5, shifts=(5,))),
)
# Nulls that are hard to tell from one of the cases.
HARD_NULLS = (
    Case("memory", "AR(0.9)", process_of(0, 0.9)),
    Case("memory", "two shifts of 1, real shocks", process_of(shifts=(1, 1), errors=real_shocks)),
    Case("memory", "AR(0.3) with three shifts of 1", process_of(0, 0.3, shifts=(1, -1, 1))),
    Case("memory", "ARMA(0.8, −0.4)", process_of(0, 0.8, -0.4)),
    Case("trend_memory", "a walk with AR(0.2) steps", process_of(1, 0.2)),
    Case("true_memory", "a walk with MA(−0.7) steps", process_of(1, 0, -0.7)),
    Case("unit_root", "a walk with a drift of 0.2", process_of(1, slopes=(0.2, 0.2))),
    Case("unit_root", "a walk with MA(−0.5) steps", process_of(1, 0, -0.5)),
)


def stream(which: str, *key: object) -> np.random.Generator:
    return generator(*key) if which == "report" else generator(which, *key)


def rejected(question: str, samples: list[np.ndarray]) -> float:
    """In per cent. No sample overlaps, and the search for that would take most of the time."""
    results = (
        fs.headline_test(y, question, {"seed": i, "overlap": 1}) for i, y in enumerate(samples)
    )
    return 100 * float(np.mean([result.rejects() for result in results]))


def size(which: str, question: str, d: float, errors: str, nobs: int) -> float:
    rng, process = (
        stream(which, "size", question, d, errors, nobs),
        process_of(d, errors=ERRORS[errors]),
    )
    return rejected(question, [process(rng, nobs) for _ in range(REPLICATIONS)])


def case_rate(which: str, index: int, nobs: int) -> float:
    question, name, process, least = (*CASES, *HARD_NULLS)[index]
    rng, count = stream(which, "case", question, name, nobs), 1000 if any(least) else 200
    return rejected(question, [process(rng, nobs) for _ in range(count)])


def power(which: str, index: int, nobs: int) -> tuple[float, float]:
    """Of the headline test, and of the paper's function."""
    question, default, _, process, values = ALTERNATIVES[index]
    rng, value = stream(which, "power", index, nobs), values[SIZES.index(nobs)]
    samples = [process(rng, nobs, value) for _ in range(REPLICATIONS)]
    return rejected(question, samples), 100 * float(
        np.mean([default(y).rejects() for y in samples])
    )


def report_sizes(which: str, targets: Targets) -> None:
    designs = list(product(NULLS, SIZES))
    jobs = [(which, *null, errors, nobs) for null, nobs in designs for errors in ERRORS]
    found = in_parallel(size, jobs)
    for job, rate in zip(jobs, found, strict=True):
        targets.check(f"the size for {job[1:]}", rate, at_most=10)
    rates = iter(f"**{x:.1f}**" if x > 10 else f"{x:.1f}" for x in found)
    rows = [[f"`{name}`", d, nobs, *(next(rates) for _ in ERRORS)] for (name, d), nobs in designs]
    publish("simulations.md", "headline sizes", table(["Question", "d", "T", *ERRORS], rows))


def report_cases(which: str, targets: Targets) -> None:
    cases, rows = (*CASES, *HARD_NULLS), []
    found = in_parallel(case_rate, list(product([which], range(len(cases)), CASE_SIZES)))
    for case, rates in zip(cases, np.reshape(found, (len(cases), -1)), strict=True):
        for nobs, rate, least in zip(SIZES, rates[1:], case.least, strict=True):
            targets.check(f"{case.question} on {case.name} at T = {nobs}", rate, least)
        rows.append([f"`{case.question}`", case.name, *(f"{rate:.0f}" for rate in rates)])
    header = ["Question", "Process", *(f"T = {nobs}" for nobs in CASE_SIZES)]
    publish("simulations.md", "headline cases", table(header, rows[: len(CASES)]))
    publish("simulations.md", "headline hard nulls", table(header, rows[len(CASES) :]))


def report_powers(which: str, targets: Targets) -> None:
    jobs, rows = list(product([which], range(len(ALTERNATIVES)), SIZES)), []
    for (_, index, nobs), (ours, theirs) in zip(jobs, in_parallel(power, jobs), strict=True):
        question, default, name, _, values = ALTERNATIVES[index]
        name = name.format(values[SIZES.index(nobs)])
        targets.check(f"{question} on {name}, over the paper's", ours / theirs, 2 / 3)
        rates = f"{ours:.1f}", f"{theirs:.1f} (`{default.__name__}`)", f"{ours / theirs:.2f}"
        rows.append([f"`{question}`", name, nobs, *rates])
    header = ["Question", "Alternative", "T", "Headline", "The paper's default", "Ratio"]
    publish("simulations.md", "headline powers", table(header, rows))


def main() -> None:
    which, targets = settings_asked(), Targets()
    for report in (report_sizes, report_cases, report_powers):
        report(which, targets)
    targets.finish()


if __name__ == "__main__":
    main()
