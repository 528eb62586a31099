"""A block of each paper's size and power tables.

python -m benchmarks.simulations [BLOCK…] [--write]
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import fracstat as fs
from fracstat import simulate

from .harness import generator, in_parallel, publish, table

PUBLISHED_REPLICATIONS = 10_000


class Experiment(NamedTuple):
    table: str
    label: str
    published: float | None
    replications: int
    process: Callable[[np.random.Generator], np.ndarray]
    test: Callable[[np.ndarray], fs.Result]


def iacone_nielsen_taylor() -> Iterator[Experiment]:
    for name, d, rows in (
        ("S.1", 0, {22: (0.015, 0.005), 57: (0.027, 0.022), "auto": (0.029, 0.029)}),
        ("S.13", 0.15, {22: (0.169, 0.024), 57: (0.526, 0.219), "auto": (0.699, 0.421)}),
    ):
        process = partial(simulate.arfima, n=512, d=d, kind="I")
        for (m, rates), k in product(rows.items(), (0, 1)):
            test = partial(fs.memory_test, breaks=k, max_breaks=1, bandwidth=m)
            yield Experiment(
                name, f"LM, d = {d}, m = {m}, {k} break(s)", rates[k], 4000, process, test
            )
        for lags, rates in ((5, (0.049, 0.313)), ("auto", (0.047, 0.179))):
            test = partial(fs.stationarity_test, at=256, lags=lags)
            yield Experiment(
                name, f"KPSS, d = {d}, known break, lags {lags}", rates[d > 0], 2000, process, test
            )


def iacone_leybourne_taylor() -> Iterator[Experiment]:
    rates = {
        (0, 0): (0.069, 0.050), (0.25, 0.25): (0.072, 0.058), (1, 1): (0.060, 0.044),
        (1.25, 1.25): (0.068, 0.055), (0.6, 0.4): (0.731, 0.763), (0.4, 0.6): (0.742, 0.826),
    }  # fmt: skip
    for (d, d0), slope in product(rates, (0, 1)):
        trend = simulate.trend_breaks(256, [128], [slope])
        yield Experiment(
            "1" if d == d0 else "S1",
            f"d = {d}, d0 = {d0}, slope break {slope}",
            rates[d, d0][slope],
            3000,
            lambda rng, d=d, trend=trend: trend + simulate.arfima(rng, 256, d),
            partial(fs.trend_memory_test, d0=d0, ar=0),
        )


def shimotsu() -> Iterator[Experiment]:
    for name, process, split, (z, kpss) in (
        ("I(0.4)", partial(simulate.arfima, d=0.4), (0.060, 0.070), (0.032, 0.031)),
        ("mean plus noise", simulate.mean_plus_noise, (0.456, 0.748), (0.000, 0.563)),
        ("STOPBREAK", simulate.stopbreak, (0.265, 0.286), (0.000, 0.581)),
        ("Markov switching", simulate.markov_switching, (0.479, 0.603), (0.650, 0.003)),
        ("stochastic unit root", simulate.stochastic_unit_root, (0.540, 0.800), (0.721, 0.001)),
    ):
        draw, tables = partial(process, n=5000), "35" if name == "I(0.4)" else "46"
        for blocks, rate in zip((2, 4), split, strict=True):
            test = partial(fs.sample_split_test, blocks=blocks, bandwidth=200, estimator="lw")
            yield Experiment(tables[0], f"W_c, b = {blocks}, {name}", rate, 1000, draw, test)
        for statistic, title, rate in (("pp", "Z_t", z), ("kpss", "KPSS", kpss)):
            test = partial(fs.differencing_test, statistic=statistic, bandwidth=200)
            yield Experiment(tables[1], f"{title}, {name}", rate, 400, draw, test)


def dolado_rachinger_velasco() -> Iterator[Experiment]:
    changes = {
        "no change": (0, 0),
        "level +0.5": (0, 0.5),
        "d to 0.2": (0.2, 0),
        "d to 0.4": (0.4, 0),
    }
    for statistic, rates in (
        ("lm", (0.064, 0.658, 0.147, 0.534)),
        ("lmw", (0.066, 0.696, 0.182, 0.562)),
    ):
        test = partial(fs.joint_break_test, statistic=statistic, ar=0)
        for (name, (d, level)), rate in zip(changes.items(), rates, strict=True):
            process = partial(
                simulate.changing_arfi, n=200, positions=[100], d=[0, d], levels=[0, level]
            )
            yield Experiment("2", f"{statistic.upper()}, {name}", rate, 600, process, test)


def joint_sizes() -> Iterator[Experiment]:
    for statistic in ("lm", "lmw"):
        for nobs, d, ar in [
            *product((200, 1000), (-0.4, 0, 0.4), [()]),
            (50, 0, ()),
            (200, 0, (0.5,)),
        ]:
            label = f"{statistic.upper()}, T = {nobs}, d = {d}{', AR(0.5)' * len(ar)}"
            test = partial(fs.joint_break_test, statistic=statistic, ar=len(ar))
            yield Experiment(
                "",
                label,
                None,
                2000 if (statistic, nobs, ar) == ("lmw", 200, ()) else 600,
                partial(simulate.arfima, n=nobs, d=d, ar=ar),
                test,
            )
        test = partial(fs.joint_break_test, statistic=statistic, ar=0, breaks=2)
        yield Experiment(
            "",
            f"{statistic.upper()}, two breaks, T = 100",
            None,
            600,
            partial(simulate.arfima, n=100),
            test,
        )
    for draws in (0, 199):
        test = partial(fs.persistence_test, statistic="ratio", bootstrap=draws)
        label = f"ratio test, T = 200, s.d. triples, bootstrap={draws}"
        yield Experiment(
            "",
            label,
            None,
            1000,
            lambda rng: np.repeat([1, 3], 100) * rng.standard_normal(200),
            test,
        )


def busetti_taylor() -> Iterator[Experiment]:
    for statistic, at, rates in (
        ("ratio", None, (0.0536, 0.3107, 0.7068)),
        ("kpss", None, (0.0466, 0.3928, 0.7990)),
        ("lbi", None, (0.0542, 0.4752, 0.7977)),
        ("lbi", 50, (0.0560, 0.4779, 0.7934)),
    ):
        test = partial(fs.persistence_test, statistic=statistic, direction="to_i1", at=at, lags=0)
        for signal, rate in zip((0, 0.1, 0.25), rates, strict=True):
            process = partial(simulate.persistence_change, n=100, position=50, signal_sd=signal)
            yield Experiment(
                "5.1",
                f"{statistic}, {'known date' if at else 'mean'}, σ = {signal}",
                rate,
                4000,
                process,
                test,
            )


BLOCKS = (
    iacone_nielsen_taylor,
    iacone_leybourne_taylor,
    shimotsu,
    dolado_rachinger_velasco,
    joint_sizes,
    busetti_taylor,
)


def row(block: Callable[[], Iterator[Experiment]], index: int) -> list[str]:
    e = list(block())[index]
    rng = generator(block.__name__, e.label)
    rate = np.mean([e.test(e.process(rng)).rejects() for _ in range(e.replications)])
    ours = f"{rate:.3f} ± {np.sqrt(rate * (1 - rate) / e.replications):.3f}"
    if e.published is None:
        return [e.label, ours]
    pooled = max((rate + e.published) / 2, 0.001)
    z = (rate - e.published) / np.sqrt(
        pooled * (1 - pooled) * (1 / e.replications + 1 / PUBLISHED_REPLICATIONS)
    )
    return [
        e.table,
        e.label,
        ours,
        f"{e.published:.3f}",
        f"**{z:z.1f}**" if abs(z) > 4 else f"{z:z.1f}",
    ]


def main() -> None:
    blocks = [block for block in BLOCKS if block.__name__ in sys.argv] or BLOCKS
    jobs = [(block, index) for block in blocks for index, _ in enumerate(block())]
    rows = in_parallel(row, jobs)
    for block in blocks:
        own = [line for job, line in zip(jobs, rows, strict=True) if job[0] is block]
        header = ["Table", "Cell", "Ours", "Paper", "z"] if len(own[0]) > 2 else ["Test", "Size"]
        publish("simulations.md", block.__name__, table(header, own))


if __name__ == "__main__":
    main()
