"""What Prefect and the store add: python -m benchmarks.backfill [--quick] [--write]

A backfill of 50 dates is subtracted from one of 1,050, which takes out the start-up. --quick
stops at 250 dates.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from fracstat import simulate
from fracstat_flows.prefect_setup import connect
from fracstat_tasks.battery.steps import run_battery
from fracstat_tasks.runs.backfill import backfill_dates
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.transform.prepare import prepare

from .commands import FRACSTAT, Cost, cost_of
from .harness import Targets, generator, publish, table

FIRST, SHORT = "1931-07", "1935-08"
COUNT, LONG = (200, "1952-04") if "--quick" in sys.argv else (1000, "2018-12")


def bare_seconds(source: str) -> float:
    """From every fifth date."""
    spec = make_spec({"source": source})
    raw, dates = fetch(spec), backfill_dates(FIRST, LONG, "month")[-COUNT:][2::5]
    specs = [spec.model_copy(update={"end": day.isoformat()}) for day in dates]
    samples = [prepare(one, raw) for one in specs]
    run_battery(spec, samples[0])
    started = time.perf_counter()
    for prepared in samples:
        run_battery(spec, prepared)
    return 5 * (time.perf_counter() - started)


def backfill(source: str, last: str, workers: int, url: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        options = "--from", FIRST, "--to", last, "--workers", workers
        return cost_of(
            FRACSTAT, "backfill", source, *options, "--data-dir", folder, PREFECT_API_URL=url
        )


def main(folder: Path) -> None:
    source, dates = str(folder / "stable.csv"), pd.date_range("1919", periods=1200, freq="MS")
    values = simulate.arfima(generator("backfill"), len(dates), 0.3)
    pd.Series(values, dates, name="value").to_csv(source, index_label="date")
    connect()
    from prefect import get_client

    url = str(get_client(sync_client=True).api_url)
    (short, long), (short2, long2) = (
        [backfill(source, last, n, url) for last in (SHORT, LONG)] for n in (1, 2)
    )
    one, two, bare = (
        long.seconds - short.seconds,
        long2.seconds - short2.seconds,
        bare_seconds(source),
    )
    growth = long.megabytes / short.megabytes
    rows = [
        [
            f"{COUNT:,} analyses: one worker / bare computation",
            f"{one:.0f} / {bare:.0f} s",
            f"{one / bare:.2f}",
        ],
        [
            "one worker / two workers",
            f"{one:.0f} / {two:.0f} s",
            f"{one / two:.2f}",
        ],
        [
            f"peak memory, {COUNT + 50:,} / 50 dates",
            f"{long.megabytes:.0f} / {short.megabytes:.0f} MB",
            f"{growth:.2f}",
        ],
    ]
    publish("speed.md", "backfill", table(["What", "Measured", "Ratio"], rows))
    targets = Targets()
    targets.check("one worker / bare computation", one / bare, at_most=1.2)
    targets.check("one worker / two workers", one / two, at_least=1.6)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
