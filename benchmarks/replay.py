"""The monitor replayed on FRED-MD from 2006 to 2025: python -m benchmarks.replay [--write]

The series of the named episodes get a look each month. The others get one each quarter, or each
half-year with --quick; every new value is judged either way.
"""

import sys
import time
from datetime import date

import numpy as np

import fracstat as fs
from fracstat_tasks.alerts.replay import Replay
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.report.figures.alert_figures import alerts_chart
from fracstat_tasks.spec import make_spec

from .alerts import replayed
from .forecasts.cases import fred_md_series
from .fred_md import levels
from .harness import DOCS, Targets, in_parallel, publish, table

# What an economist would want to hear of: the series, the direction, and by when.
EPISODES = (
    ("PCEPI", "PCE inflation", "up", "2021-03", "2021-12"),
    ("UNRATE", "Unemployment", "up", "2008-03", "2008-12"),
    ("PAYEMS", "Payroll growth", "down", "2008-02", "2008-11"),
    ("INDPRO", "Growth of industrial production", "down", "2008-03", "2008-10"),
    ("HOUST", "Housing starts", "down", "2006-06", "2008-12"),
    ("FEDFUNDS", "The federal funds rate", "down", "2007-09", "2008-03"),
    ("FEDFUNDS", "The federal funds rate", "up", "2022-03", "2022-07"),
)
FIRST = "2006-01"


def episodes(name: str, every: int) -> list[tuple[str, str, str | None]]:
    series = fred_md_series()[name]
    found = replayed(series, len(series[:FIRST]), every).episodes
    return [(f"{row['sample_end']:%Y-%m}", row["kind"], row["direction"]) for row in found]


def time_against_forecasts(name: str) -> float:
    """A replay's processor time, over that of a verdict and a forecast at each of its looks."""
    series = fred_md_series()[name]
    first = len(series[:FIRST])
    replayed(series, len(series))
    started = time.process_time()
    replayed(series, first)
    between = time.process_time()
    for nobs in range(first, len(series) + 1):
        fs.forecast(series[:nobs], 24)
    return (between - started) / (time.process_time() - between)


def publish_example() -> None:
    """The manual's replay, on FRED-MD's copy of the series."""
    spec = make_spec({"source": "fred:PCEPI", "name": "PCE inflation", "transform": "inflation"})
    replay = Replay(spec, (Fetched(np.exp(levels()["PCEPI"])),), date(2006, 1, 1))
    for _ in replay.looks():
        pass
    rows = [[entry["date"][:7], entry["message"]] for entry in replay.entries()]
    publish("monitoring.md", "replay", table(["Data to", "Alert"], rows))
    if "--write" in sys.argv:
        chart = alerts_chart(replay.values[FIRST:], replay.alerts)
        (DOCS / "replay.svg").write_text(chart.svg(), "utf-8")


def main() -> None:
    publish_example()
    named, every = {episode[0] for episode in EPISODES}, 6 if "--quick" in sys.argv else 3
    jobs = {name: (name, 1 if name in named else every) for name in fred_md_series()}
    found = dict(zip(jobs, in_parallel(episodes, list(jobs.values())), strict=True))
    targets, rows = Targets(), []
    for name, alerts in found.items():
        print(name, *(f"{at} {direction or kind};" for at, kind, direction in alerts))
    for name, title, direction, first, last in EPISODES:
        told = [at for at, _, way in found[name] if way == direction and first <= at <= last]
        targets.check(f"alerts for {title} by {last}", len(told), at_least=1)
        rows.append([title, direction, told[0] if told else f"not by {last}"])
    publish(
        "accuracy.md", "episodes", table(["Series", "Direction", "Told with the data of"], rows)
    )

    counts = np.array([len(alerts) for alerts in found.values()])
    months = [[at for at, kind, _ in alerts if kind == "surprise"] for alerts in found.values()]
    ratio = time_against_forecasts("UNRATE")
    targets.check("mean alerts", counts.mean(), at_most=5)
    targets.check("most alerts", counts.max(), at_most=10)
    targets.check("time against verdicts with forecasts", ratio, at_most=1.5)

    def share(first: str, last: str) -> str:
        return f"{np.mean([any(first <= at <= last for at in own) for own in months]):.0%}"

    rows = [
        ["Series replayed", len(counts)],
        ["Alerts for a series in twenty years, on average", f"{counts.mean():.1f}"],
        ["Of which surprises", f"{np.mean([*map(len, months)]):.1f}"],
        ["The most for any series", counts.max()],
        ["Series with a surprise from 2007-12 to 2009-07", share("2007-12", "2009-07")],
        ["Series with a surprise from 2020-03 to 2020-07", share("2020-03", "2020-07")],
        ["Series with a surprise in 2017 or 2018", share("2017-02", "2019-01")],
        ["Time of a replay, against a verdict and a forecast at each look", f"{ratio:.2f}"],
    ]
    publish("accuracy.md", "replay", table(["Measure", "Result"], rows))
    targets.finish()


if __name__ == "__main__":
    main()
