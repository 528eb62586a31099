"""Alerts on stable series and on series that change: python -m benchmarks.alerts [--write]"""

from functools import partial

import numpy as np
import pandas as pd

from fracstat import simulate
from fracstat_tasks.alerts.replay import Replay
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.spec import SeriesSpec

from .fred_md import real_shocks, reference_file
from .harness import Targets, generator, in_parallel, publish, settings_asked, table

# Frequency: its step, the history before the first look, the looks in ten years, and the series.
FREQUENCIES = {"monthly": ("MS", 360, 120, 32), "daily": ("B", 750, 2520, 4)}
STABLE = {
    "tuning": ({"ar": [0.5]}, {"d": 0.3}, {"d": 1}, {"ar": [0.3]}),
    "report": ({"ar": [0.7]}, {"d": 0.45}, {"d": 1, "ma": [-0.3]}, {"ma": [0.4]}),
}
CHANGED_SERIES = 6


def replayed(series: pd.Series, first: int, every: int = 1) -> Replay:
    """From the look that has `first` observations, at every so many."""
    spec = SeriesSpec(source="simulated")
    replay = Replay(spec, (Fetched(series),), series.index[first - 1].date())
    replay.ends = replay.ends[::every]
    for _ in replay.looks():
        pass
    return replay


def daily_shocks(rng: np.random.Generator, n: int) -> np.ndarray:
    """A stretch of the log changes of the S&P 500, the VIX or Bitcoin, with random signs."""
    prices = pd.read_csv(reference_file(rng.choice(["sp500", "vix", "btc_usd"])))["value"]
    changes = np.diff(np.log(prices))
    start = rng.integers(len(changes) - n + 1)
    return changes[start : start + n] * rng.choice([-1, 1], n)


def false_alerts(which: str, frequency: str, number: int) -> list[str]:
    """Daily series get a look each month, at which every new value is judged."""
    step, history, looks, _ = FREQUENCIES[frequency]
    rng, n = generator("false alerts", which, frequency, number), history + looks
    shocks = (daily_shocks if frequency == "daily" else real_shocks)(rng, n)
    y = simulate.arfima(rng, n, **STABLE[which][number % 4], innovations=shocks)
    series = pd.Series(y, pd.date_range("1980", periods=n, freq=step))
    return [row["kind"] for row in replayed(series, history, looks // 120).episodes]


def shifted(size: float, rng: np.random.Generator) -> np.ndarray:
    return simulate.arfima(rng, 480, ar=[0.3]) + simulate.level_breaks(480, [360], [size])


def wandering(rng: np.random.Generator) -> np.ndarray:
    shocks = rng.standard_normal(480)
    return np.append(shocks[:360], shocks[360:].cumsum())


CHANGING = {
    "AR(0.3), and the level rises by 1.5": partial(shifted, 1.5),
    "White noise turns into a random walk": wandering,
}


def months_to_messages(which: str, name: str, number: int) -> list[int]:
    values = CHANGING[name](generator("true alerts", which, name, number))
    series = pd.Series(values, pd.date_range("1980", periods=len(values), freq="MS"))
    days = list(series.index.date)
    return [days.index(row["sample_end"]) - 359 for row in replayed(series, 360).episodes]


def main() -> None:
    which, targets, rows = settings_asked(), Targets(), []
    for frequency, (*_, count) in FREQUENCIES.items():
        found = in_parallel(false_alerts, [(which, frequency, i) for i in range(count)])
        totals = [len(kinds) for kinds in found]
        mean, error = np.mean(totals), np.std(totals, ddof=1) / count**0.5
        surprises = np.mean([kinds.count("surprise") for kinds in found])
        targets.check(f"false alerts on {frequency} series", mean, at_most=0.5)
        rows.append(
            [frequency, count, f"{mean:.2f} ± {error:.2f}", f"{surprises:.2f}", max(totals)]
        )
    header = ["Data", "Series", "False alerts in ten years", "Of which surprises", "Most"]
    publish("accuracy.md", "alerts", table(header, rows))
    rows = []
    for name in CHANGING:
        found = in_parallel(months_to_messages, [(which, name, i) for i in range(CHANGED_SERIES)])
        firsts, messages = [months[0] for months in found if months], np.mean([*map(len, found)])
        targets.check(f"messages when {name}", messages, at_most=2)
        told = f"{len(firsts)} of {CHANGED_SERIES}"
        rows.append([name, told, f"{np.median(firsts):g}", f"{messages:.1f}"])
    header = ["Change", "Told", "Median months to the first message", "Messages"]
    publish("accuracy.md", "true alerts", table(header, rows))
    targets.finish()


if __name__ == "__main__":
    main()
