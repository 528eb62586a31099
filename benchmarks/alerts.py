"""Alerts on stable series: python -m benchmarks.alerts [--write]"""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fracstat import simulate
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.battery import run_battery
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.outcomes import Look, Outcome
from fracstat_tasks.prepare import prepare
from fracstat_tasks.records import make_record
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store, headline
from fracstat_tasks.store.snapshots import take_snapshot

from .harness import generator, in_parallel, publish, table

STABLE = {"AR(0.5)": {"ar": [0.5]}, "I(0.3)": {"d": 0.3, "kind": "I"}}
HISTORY, UPDATES, SERIES = 360, 120, 6


def replay(folder: Path, series: pd.Series, ends: pd.Index, **options: object) -> Iterator[dict]:
    """The monitor's alerts as the series grows, each look made on the day of its last value."""
    store, spec = Store(folder), make_spec({"source": "replay.csv", **options})
    for end in ends:
        raw = (Fetched(series[:end].set_axis(series[:end].index.as_unit("s"))),)
        prepared, snapshot = prepare(spec, raw), take_snapshot(raw[0])
        record = make_record(spec, prepared, run_battery(spec, prepared), [snapshot.digest])
        outcome = Outcome(spec.series, "analysed", headline(record)["analysis_id"])
        outcome, alerts = monitor_look(
            store, Look(spec, outcome, raw, (snapshot,), record), [], end.date()
        )
        assert outcome.error is None, outcome.error
        yield from alerts


def count_alerts(name: str, number: int) -> Counter[str]:
    values = simulate.arfima(generator("alerts", name, number), HISTORY + UPDATES, **STABLE[name])
    series = pd.Series(values, pd.date_range("1980", periods=len(values), freq="MS"))
    with tempfile.TemporaryDirectory() as folder:
        return Counter(
            alert["kind"] for alert in replay(Path(folder), series, series.index[-UPDATES - 1 :])
        )


def main() -> None:
    rows = []
    for name in STABLE:
        counts = in_parallel(count_alerts, [(name, number) for number in range(SERIES)])
        totals = [count.total() for count in counts]
        by_kind = (
            f"{np.mean([c[kind] for c in counts]):.1f}"
            for kind in ("end_of_sample", "verdict", "break")
        )
        rows.append(
            [
                name,
                f"{np.mean(totals):.2f} ± {np.std(totals, ddof=1) / SERIES**0.5:.2f}",
                max(totals),
                *by_kind,
            ]
        )
    publish(
        "accuracy.md",
        "alerts",
        table(["Process", "Alerts", "Most", "End of sample", "Verdict", "Break"], rows),
    )


if __name__ == "__main__":
    main()
