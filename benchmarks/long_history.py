"""A monitor after ten years of daily looks: python -m benchmarks.long_history [--quick] [--write]

Two stores have the same series, one after 75 looks and one after 2,500, or 250 with --quick.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import pandas as pd

from fracstat import simulate
from fracstat_flows.prefect_setup import DEFAULTS, QUIET
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.store.folder import Store

from .harness import Targets, generator, publish, table
from .soak_reference import monitor_undisturbed

FEW, MANY = 75, 250 if "--quick" in sys.argv else 2500
FIRST, REPEATS, MOST = 500, 7, 1.8
# Without the bootstrap the analysis is at its quickest, so the history weighs most.
WATCHLIST = '[[series]]\nsource = "x.csv"\nbootstrap = 0\nstale_after = 99999\n'


class Histories:
    def __init__(self, folder: Path) -> None:
        self.watchlist, self.nobs = folder / "w.toml", FIRST
        self.watchlist.write_text(WATCHLIST)
        self.stores = {looks: Store(folder / str(looks)) for looks in (FEW, MANY)}
        values = simulate.arfima(generator("history"), FIRST + MANY + 50, ar=[0.5])
        self.series = pd.Series(values, pd.bdate_range("2012", periods=len(values)), name="value")

    def add_a_value(self) -> None:
        self.nobs += 1
        self.series[: self.nobs].to_csv(self.watchlist.with_name("x.csv"), index_label="date")

    def live_through(self) -> None:
        for left in range(MANY, 0, -1):
            self.add_a_value()
            for looks, store in self.stores.items():
                if left <= looks:
                    monitor_undisturbed(self.watchlist, store)

    def seconds(self, run: Callable[[Path, Store], object]) -> list[float]:
        """The medians for each store. A first round warms up, and is left out."""
        times: dict[int, list[float]] = {looks: [] for looks in self.stores}
        for _ in range(1 + REPEATS):
            self.add_a_value()
            for looks, store in self.stores.items():
                started = time.perf_counter()
                run(self.watchlist, Store(store.root))
                times[looks].append(time.perf_counter() - started)
        return [median(each[1:]) for each in times.values()]


def the_flow(watchlist: Path, store: Store) -> None:
    from fracstat_flows.monitor import monitor_flow

    (outcome,) = monitor_flow([str(watchlist)], data_dir=str(store.root))
    assert outcome.status == "analysed"


def its_work(watchlist: Path, store: Store) -> None:
    monitor_undisturbed(watchlist, store)
    build_reports(store)


def main(folder: Path) -> None:
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.update(DEFAULTS | QUIET | {"PREFECT_HOME": str(folder / "prefect")})
    histories, targets, rows = Histories(folder), Targets(), []
    histories.live_through()
    for what, run in (("`monitor_flow`", the_flow), ("its work, without Prefect", its_work)):
        few, many = histories.seconds(run)
        targets.check(what, many / few, at_most=MOST)
        rows.append([what, f"{few:.2f} s", f"{many:.2f} s", f"{many / few:.2f}"])
    header = ["One new daily value", f"After {FEW} looks", f"After {MANY:,}", "Ratio"]
    publish("speed.md", "history", table(header, rows))
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
