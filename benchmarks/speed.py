"""Speed beside the peers, in one run: python -m benchmarks.speed [TABLE ...] [--write]

The tables are those of TABLES below; by default, all. The exit status is 1 if a target is missed.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import ruptures
from pyelw import TwoStepELW

import fracstat as fs
from fracstat.headline import common
from fracstat.joint import model
from fracstat.numerics import difference_table
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec

from .commands import FRACSTAT, cost_of
from .fred_md import levels
from .harness import Targets, generator, publish, table

SEARCH = partial(fs.find_breaks, max_breaks=10, trim=0.05, spacing=0.05)
TARGETS = Targets()
Rows = Iterator[list[str]]


@cache
def series(nobs: int) -> np.ndarray:
    return fs.simulate.arfima(generator("speed", nobs), nobs, 0.3)


def seconds(function: Callable[..., object], *arguments: object, repeat: int = 5) -> float:
    """The least processor time of several calls. None reuses another's work."""
    timer = timeit.Timer(lambda: function(*arguments), forget_series, time.process_time)
    return min(timer.repeat(repeat, number=1))


def forget_series() -> None:
    difference_table._table.cache_clear()
    model._separate_fit.cache_clear()
    model._columns.cache_clear()
    common._kept_signs.cache_clear()


def kernel_cpd(y: np.ndarray) -> object:
    return ruptures.KernelCPD("linear", min_size=len(y) // 20).fit(y).predict(10)


def duration(value: float) -> str:
    if value < 0.1:
        return f"{1000 * value:.{1 if value < 0.01 else 0}f} ms"
    return f"{value:.{2 if value < 1 else 1}f} s"


def ratio(what: str, top: float, bottom: float, **limit: float) -> str:
    TARGETS.check(what, top / bottom, **limit)
    return f"{top / bottom:.{2 if top < 3 * bottom else 1}f}"


def analyses() -> Rows:
    def row(what: str, taken: float, most: float) -> list[str]:
        peer = seconds(kernel_cpd, series(5000))
        return [what, duration(taken), ratio(what, taken, peer, at_most=most)]

    yield ["Call", "Time", "Times as long as ruptures"]
    yield row("`diagnose`, 800 observations", seconds(fs.diagnose, series(800)), 0.5)
    steps = [values.diff().dropna() for values in levels().values()]
    mean = float(np.mean([seconds(fs.analyse, values, repeat=2) for values in steps]))
    yield row("`analyse`, a monthly series (the mean over FRED-MD's differences)", mean, 1.2)
    yield row("`analyse`, 5,000 observations", seconds(fs.analyse, series(5000)), 2)
    shifts = fs.simulate.level_breaks(5000, [1500, 3000], [1, -1])
    taken = seconds(fs.analyse, fs.simulate.garch(generator("speed"), 5000) + shifts)
    yield row("`analyse`, 5,000 observations with GARCH shocks and two shifts", taken, 2)
    for order in (1, 3):
        taken = seconds(partial(fs.joint_break_test, ar=order), series(5000))
        yield row(f"`joint_break_test` with AR({order}), 5,000 observations", taken, 2)


def peers() -> Rows:
    yield ["Task", "fracstat", "The other package", "Times as fast"]
    for what, ours, theirs, nobs, least in (
        ("`find_breaks` against ruptures", SEARCH, kernel_cpd, 5000, 10),
        ("`find_breaks` against ruptures", SEARCH, kernel_cpd, 50_000, 50),
        ("`exact_local_whittle` against pyelw", fs.exact_local_whittle, TwoStepELW().fit, 5000, 15),
    ):
        task, y = f"{what}, {nobs:,} observations", series(nobs)
        own, other = seconds(ours, y), seconds(theirs, y, repeat=5 if nobs <= 5000 else 1)
        yield [task, duration(own), duration(other), ratio(task, other, own, at_least=least)]


def single_tests() -> Rows:
    peer = seconds(kernel_cpd, series(5000))
    yield ["Test", "600 observations", "6,000 observations"]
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
    ):
        what, test = f"`{function.__name__}`, {name}", partial(function, **options)
        short, long = seconds(test, series(600)), seconds(test, series(6000))
        TARGETS.check(what, short / peer, at_most=0.5)
        yield [what, duration(short), duration(long)]


def growth() -> Rows:
    def row(
        what: str, function: Callable[..., object], make: Callable[[int], object], nobs: int = 5000
    ) -> list[str]:
        short, long = seconds(function, make(nobs)), seconds(function, make(10 * nobs), repeat=2)
        times = ratio(f"the growth of {what}", long, short, at_most=15)
        return [what, f"{nobs:,}", duration(short), duration(long), times]

    def walk(nobs: int) -> np.ndarray:
        return np.cumsum(0.05 + generator("walk").standard_normal(nobs))

    def write(rows: int) -> Path:
        dates, path = pd.date_range("1400", periods=rows, unit="s"), Path(folder, f"{rows}.csv")
        pd.Series(series(rows), dates, name="value").to_csv(path, index_label="date")
        return path

    def read(path: Path) -> None:
        path.touch()
        fetch(make_spec({"source": str(path)}))

    yield ["Task", "Observations", "Time", "With ten times as many", "Times as long"]
    yield row("`diagnose`", fs.diagnose, series, 800)
    yield row("`analyse`", fs.analyse, series)
    yield row("`analyse` of a random walk with drift", fs.analyse, walk)
    yield row("`joint_break_test` with AR(1)", partial(fs.joint_break_test, ar=1), series)
    sub_sample = partial(fs.persistence_test, statistic="kpss", lags=8)
    yield row("`persistence_test`, sub-sample KPSS with 8 lags", sub_sample, series)
    with tempfile.TemporaryDirectory() as folder:
        yield row("reading a CSV file", read, write, 20_000)


def memory() -> Rows:
    yield ["Call", "Observations", "Peak memory"]
    for what, nobs, options in (
        ("find_breaks", 1_000_000, "max_breaks=10, trim=0.05, spacing=0.05"),
        ("analyse", 100_000, ""),
    ):
        y = f"fs.simulate.arfima(numpy.random.default_rng(0), {nobs}, 0.3)"
        peak = cost_of(
            sys.executable, "-c", f"import numpy, fracstat as fs; fs.{what}({y}, {options})"
        ).megabytes
        TARGETS.check(f"the peak memory of {what}", peak, at_most=1000)
        yield [f"`{what}`", f"{nobs:,}", f"{peak:.0f} MB"]


def waits() -> Rows:
    def wait(*command: object, repeat: int = 1, **environment: str) -> float:
        # An installed package has its bytecode.
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PREFECT_API_URL": ""}
        return min(cost_of(*command, **environment).seconds for _ in range(repeat))

    def row(what: str, taken: float, most: float = np.inf) -> list[str]:
        return [what, duration(taken), ratio(what, taken, imports, at_most=most)]

    test = FRACSTAT, "test", "sample:core_cpi", "--transform", "inflation"
    later = wait(*test, repeat=5)
    imports = wait(sys.executable, "-c", "import pandas, numba", repeat=5)
    yield ["Command", "Wait", "Times as long as importing pandas and numba"]
    yield row("`fracstat --help`", wait(FRACSTAT, "--help"))
    yield row("`fracstat fetch`, 743 months", wait(FRACSTAT, "fetch", "sample:core_cpi"))
    with tempfile.TemporaryDirectory() as folder:
        first = wait(*test, NUMBA_CACHE_DIR=f"{folder}/numba")
        yield row("`fracstat test`, 742 months, the first time after an install", first, 20)
        yield row("`fracstat test`, later", later, 3)
        for store, when in (("a", "at Prefect's first start"), ("b", "later")):
            demo = FRACSTAT, "demo", "--data-dir", f"{folder}/{store}"
            yield row(f"`fracstat demo`, {when}", wait(*demo, PREFECT_HOME=f"{folder}/prefect"))


# Memory comes first: a new process starts with the peak of its parent.
TABLES = memory, waits, analyses, peers, single_tests, growth


def main() -> None:
    asked = {word for word in sys.argv[1:] if not word.startswith("--")}
    if unknown := asked - {rows.__name__ for rows in TABLES}:
        sys.exit(f"There is no table named {', '.join(sorted(unknown))}.")
    for rows in TABLES:
        if not asked or rows.__name__ in asked:
            header, *body = rows()
            publish("speed.md", rows.__name__, table(header, body))
    TARGETS.finish()


if __name__ == "__main__":
    main()
