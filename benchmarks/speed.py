"""Speed beside the peers, in one run: python -m benchmarks.speed [--write]"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import ruptures
from pyelw import TwoStepELW

import fracstat as fs
from fracstat.joint import model
from fracstat.numerics import difference_table
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec

from .commands import FRACSTAT, cost_of
from .fred_md import levels
from .harness import generator, publish, table, target

SEARCH = partial(fs.find_breaks, max_breaks=10, trim=0.05, spacing=0.05)


@cache
def series(nobs: int) -> np.ndarray:
    return fs.simulate.arfima(generator("speed", nobs), nobs, 0.3)


def seconds(function: Callable[..., object], *arguments: object, repeat: int = 5) -> float:
    """The best of several calls, which leaves out compilation. None reuses another's work."""
    return min(timeit.repeat(lambda: function(*arguments), forget_series, number=1, repeat=repeat))


def forget_series() -> None:
    difference_table._table.cache_clear()
    model._separate_fit.cache_clear()
    model._columns.cache_clear()


def kernel_cpd(y: np.ndarray) -> object:
    return ruptures.KernelCPD("linear", min_size=len(y) // 20).fit(y).predict(10)


def ratio(what: str, top: float, bottom: float, **limit: float) -> list[str]:
    return [
        what,
        f"{1000 * top:,.1f} / {1000 * bottom:,.1f} ms",
        f"{top / bottom:.{2 if top < 3 * bottom else 1}f}",
        *target(top / bottom, **limit),
    ]


def against_peers() -> Iterator[list[str]]:
    y, long = series(5000), series(50_000)
    peer = seconds(kernel_cpd, y)
    yield ratio("KernelCPD / `find_breaks`, T = 5,000", peer, seconds(SEARCH, y), at_least=10)
    yield ratio(
        "KernelCPD / `find_breaks`, T = 50,000",
        seconds(kernel_cpd, long, repeat=1),
        seconds(SEARCH, long),
        at_least=50,
    )
    yield ratio(
        "pyelw / `exact_local_whittle`, T = 5,000",
        seconds(TwoStepELW().fit, y),
        seconds(fs.exact_local_whittle, y),
        at_least=15,
    )
    for order in (1, 3):
        yield ratio(
            f"sup-LMW with AR({order}), T = 5,000 / a search",
            seconds(partial(fs.joint_break_test, ar=order), y),
            peer,
            at_most=2,
        )
    yield ratio(
        "`diagnose`, T = 800 / a search",
        seconds(fs.diagnose, series(800)),
        peer,
        at_most=0.5,
    )
    steps = [values.diff().dropna() for values in levels().values()]
    mean = float(np.mean([seconds(fs.analyse, values, repeat=2) for values in steps]))
    yield ratio(
        "`analyse`, mean over FRED-MD's differences / a search",
        mean,
        seconds(kernel_cpd, y),
        at_most=1,
    )
    yield ratio("`analyse`, T = 5,000 / a search", seconds(fs.analyse, y), peer, at_most=2)
    volatile = fs.simulate.garch(generator("speed"), 5000) + fs.simulate.level_breaks(
        5000, [1500, 3000], [1, -1]
    )
    yield ratio(
        "the same, GARCH with two level breaks", seconds(fs.analyse, volatile), peer, at_most=2
    )


def single_tests() -> Iterator[list[str]]:
    tests: dict[str, Callable[..., object]] = {
        f"`{function.__name__}`, {name}": partial(function, **options)
        for function, name, options in (
            (fs.mean_break_test, "fixed-b", {}),
            (fs.mean_break_test, "self-normalised", {"statistic": "self_normalised"}),
            (fs.persistence_test, "CUSUM of squares", {"statistic": "cusum_squares"}),
            (fs.memory_change_test, "regression", {}),
            (fs.memory_change_test, "CUSUM of squares", {"statistic": "cusum_squares"}),
            (fs.sup_f_test, "supF(1)", {}),
            (fs.sup_f_test, "UDmax", {"breaks": "udmax"}),
            (fs.sup_f_test, "2 against 3", {"given": 2}),
            (fs.unit_root_test, "DF-GLS", {"statistic": "dfgls"}),
            (fs.unit_root_test, "Zivot-Andrews", {"statistic": "zivot_andrews"}),
        )
    }
    peer = seconds(kernel_cpd, series(5000))
    for name, test in tests.items():
        short, long = seconds(test, series(600)), seconds(test, series(6000))
        yield [
            name,
            f"{short / peer:.3f}",
            f"{long / short:.1f}",
            target(short / peer, at_most=0.5)[1],
        ]


def growth(folder: Path) -> Iterator[list[str]]:
    def grows(
        what: str, function: Callable[..., object], small: object, large: object
    ) -> list[str]:
        return ratio(
            f"{what}, ten times the data",
            seconds(function, large, repeat=2),
            seconds(function, small),
            at_most=15,
        )

    pair = series(5000), series(50_000)
    yield grows("`diagnose` from T = 800", fs.diagnose, series(800), series(8000))
    yield grows("`analyse`", fs.analyse, *pair)
    yield grows(
        "`analyse` of a random walk with drift",
        fs.analyse,
        *(np.cumsum(0.05 + generator("walk").standard_normal(len(y))) for y in pair),
    )
    yield grows("sup-LMW", partial(fs.joint_break_test, ar=1), *pair)
    yield grows(
        "sub-sample NM with 8 lags", partial(fs.persistence_test, statistic="kpss", lags=8), *pair
    )

    def read(path: Path) -> None:
        path.touch()
        fetch(make_spec({"source": str(path)}))

    for rows in (20_000, 200_000):
        dates = pd.date_range("1400", periods=rows, unit="s")
        pd.Series(series(rows), dates, name="value").to_csv(
            folder / f"{rows}.csv", index_label="date"
        )
    yield grows("reading a CSV file", read, folder / "20000.csv", folder / "200000.csv")


def memory() -> Iterator[list[str]]:
    for what, nobs, options in (
        ("find_breaks", 1_000_000, "max_breaks=10, trim=0.05, spacing=0.05"),
        ("analyse", 100_000, ""),
    ):
        y = f"fs.simulate.arfima(numpy.random.default_rng(0), {nobs}, 0.3)"
        peak = cost_of(
            sys.executable, "-c", f"import numpy, fracstat as fs; fs.{what}({y}, {options})"
        ).megabytes
        yield [
            f"peak memory of `{what}`, T = {nobs:,}",
            "",
            f"{peak:.0f} MB",
            *target(peak, at_most=1000),
        ]


def start_up() -> list[str]:
    commands = (
        (FRACSTAT, "test", "sample:core_cpi", "--transform", "inflation"),
        (sys.executable, "-c", "import pandas, numba"),
    )
    # As an installed package has its bytecode.
    runs = [[cost_of(*c, PYTHONDONTWRITEBYTECODE="").seconds for c in commands] for _ in range(5)]
    return ratio(
        "`fracstat test`, 742 months / importing pandas and numba",
        *np.min(runs, axis=0),
        at_most=2.5,
    )


def waits(folder: Path) -> Iterator[list[str]]:
    fresh = {
        "NUMBA_CACHE_DIR": str(folder / "numba"),
        "PREFECT_HOME": str(folder / "prefect"),
        "PREFECT_API_URL": "",
    }
    test = FRACSTAT, "test", "sample:core_cpi", "--transform", "inflation"
    for what, command in (
        ("`fracstat --help`", (FRACSTAT, "--help")),
        ("`fracstat fetch`, 743 months", (FRACSTAT, "fetch", "sample:core_cpi")),
        ("`fracstat test`, 742 months, first call (compiles)", test),
        ("`fracstat test`, later calls", test),
        ("`fracstat demo`, Prefect's first start", (FRACSTAT, "demo", "--data-dir", folder / "a")),
        ("`fracstat demo`, later starts", (FRACSTAT, "demo", "--data-dir", folder / "b")),
    ):
        yield [what, f"{cost_of(*command, **fresh).seconds:.1f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        rows = [*memory(), *against_peers(), start_up(), *growth(Path(name))]
        publish("speed.md", "ratios", table(["What", "Times", "Result", "Target", "Met"], rows))
        header = ["Test", "Searches at T = 600", "Growth to T = 6,000", "Under 0.5"]
        publish("speed.md", "single tests", table(header, single_tests()))
        publish("speed.md", "waits", table(["Command", "Seconds"], waits(Path(name))))


if __name__ == "__main__":
    main()
