"""Alerts on stable series and on series that change: python -m benchmarks.alerts [--write]"""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import fracstat as fs
from fracstat import simulate
from fracstat_tasks.alerts.conditions import recent_misfit
from fracstat_tasks.alerts.news import Watch
from fracstat_tasks.alerts.reading import Reading
from fracstat_tasks.battery.records import encoded
from fracstat_tasks.battery.verdict_rows import verdict_breaks, verdict_columns

from .harness import generator, in_parallel, publish, table, target

HISTORY, UPDATES, SERIES = 360, 120, 10
NOBS, KINDS = HISTORY + UPDATES, ("end_of_sample", "verdict", "break")


def shifted(position: int, size: float, rng: np.random.Generator) -> np.ndarray:
    return simulate.arfima(rng, NOBS, ar=[0.3]) + simulate.level_breaks(NOBS, [position], [size])


def wandering(rng: np.random.Generator) -> np.ndarray:
    shocks = rng.standard_normal(NOBS)
    return np.append(shocks[:HISTORY], shocks[HISTORY:].cumsum())


STABLE = {
    "AR(0.5)": partial(simulate.arfima, n=NOBS, ar=[0.5]),
    "I(0.3)": partial(simulate.arfima, n=NOBS, d=0.3, kind="I"),
    "Random walk": lambda rng: rng.standard_normal(NOBS).cumsum(),
    "AR(0.3), one old break": partial(shifted, HISTORY // 2, 1.5),
}
CHANGING = {
    "AR(0.3), level up by 1.5": partial(shifted, HISTORY, 1.5),
    "White noise to a random walk": wandering,
}


def monthly(name: str, number: int) -> pd.Series:
    values = (STABLE | CHANGING)[name](generator("alerts", name, number))
    return pd.Series(values, pd.date_range("1980", periods=NOBS, freq="MS"))


def quick_replay(series: pd.Series, first: int) -> Iterator[tuple[int, str, str]]:
    """The update, kind and message of the monitor's alerts as a monthly series grows.

    It computes only what alerts read, and stores nothing.
    """
    watch, in_episode = None, False
    for update, nobs in enumerate(range(first, len(series) + 1)):
        values = series[:nobs]
        verdict, test = fs.diagnose(values), fs.end_of_sample_test(values)
        start, end = values.index[[0, -1]].date
        sample = {"sample_start": start, "sample_end": end, "nobs": nobs, "frequency": "monthly"}
        analysis = sample | encoded(verdict_columns(verdict, values))
        reading = Reading.of(analysis, list(map(encoded, verdict_breaks(verdict, values))))
        watch = watch or Watch(reading)
        yield from ((update, *alert) for alert in watch.see(reading))
        row = {"test": test.name, "status": "ok", **vars(test)}
        misfit = recent_misfit(analysis, [encoded(row)])
        if misfit.message and not in_episode:
            yield update, misfit.kind, misfit.message
        in_episode = bool(misfit.message) or (in_episode and misfit.lingering)


def alerts_of(name: str, number: int) -> list[tuple[int, str, str]]:
    return list(quick_replay(monthly(name, number), HISTORY))


def count_alerts(name: str, number: int) -> Counter[str]:
    return Counter(kind for _, kind, _ in alerts_of(name, number))


def false_alerts() -> str:
    jobs = [(name, number) for name in STABLE for number in range(SERIES)]
    every = in_parallel(count_alerts, jobs)
    groups = {name: every[i * SERIES : (i + 1) * SERIES] for i, name in enumerate(STABLE)}
    rows = []
    for name, counts in (groups | {"All": every}).items():
        totals = [count.total() for count in counts]
        mean, error = np.mean(totals), np.std(totals, ddof=1) / len(totals) ** 0.5
        by_kind = (f"{np.mean([count[kind] for count in counts]):.2f}" for kind in KINDS)
        goal = target(mean, at_most=1) if name == "All" else ["", ""]
        rows.append([name, len(counts), f"{mean:.2f} ± {error:.2f}", max(totals), *by_kind, *goal])
    kinds = "End of sample", "Verdict", "Break"
    return table(["Process", "Series", "Alerts", "Most", *kinds, "Target", "Met"], rows)


def true_alerts() -> str:
    rows = []
    for name in CHANGING:
        replays = in_parallel(alerts_of, [(name, number) for number in range(SERIES)])
        cells = []
        for kind in KINDS:
            updates = [[at for at, found, _ in alerts if found == kind] for alerts in replays]
            delays = [found[0] for found in updates if found]
            delay = f", after {np.median(delays):.0f}" if delays else ""
            cells.append(f"{len(delays)} of {SERIES}{delay}")
        rows.append([name, *cells, f"{np.mean([len(alerts) for alerts in replays]):.1f}"])
    return table(["Change", "End of sample", "Verdict", "Break", "Alerts"], rows)


def main() -> None:
    publish("accuracy.md", "alerts", false_alerts())
    publish("accuracy.md", "true alerts", true_alerts())


if __name__ == "__main__":
    main()
