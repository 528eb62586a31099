"""A served monitor through outages and kills: python -m benchmarks.soak [--quick] [--write]

20 series and 30 updates, or 4 and 6 with --quick. Exits with 1 if a check fails. Linux and macOS.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS

from .harness import publish, table
from .soak_checks import alert_lines, differences, mismatches, timeless_rows
from .soak_plan import Plan
from .soak_reference import monitor_undisturbed
from .soak_rig import FINAL, ServedMonitor, Sources, Webhook, prefect_server


class Soak:
    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan, self.folder, self.watchlist = plan, folder, folder / "soak.toml"
        self.store, self.undisturbed = Store(folder / "soaked"), Store(folder / "undisturbed")
        self.sources, self.webhook = Sources(), Webhook()
        self.problems: dict[str, list[str]] = {
            check: [] for check in ("runs", "alerts", "webhook", "tables")
        }
        self.states: Counter[str] = Counter()
        self.killed: list[str] = []
        self.refused = 0

    def run(self) -> None:
        self.watchlist.write_text(self.plan.watchlist())
        with (
            prefect_server(self.folder, self.sources, self.webhook) as api,
            ServedMonitor(api, self.watchlist, self.store.root) as monitor,
        ):
            monitor.serve()
            for number in range(len(self.plan.updates)):
                self.update(monitor, number)
            states = ", ".join(map(monitor.state, self.killed))
            say(f"The killed runs are now {states}; {monitor.slots_held()} slots are held.")
        self.problems["tables"] += differences(self.undisturbed, self.store)

    def update(self, monitor: ServedMonitor, number: int) -> None:
        update, started = self.plan.updates[number], time.monotonic()
        self.sources.show(self.plan, number)
        alerts = self._by("alerts", "series", "kind")
        if update.kill:
            self.interrupt(monitor, *update.kill)
        looks = self._by("runs", "series")
        self.webhook.refuse() if update.webhook_down else self.webhook.accept()
        run = monitor.trigger()
        monitor_undisturbed(self.watchlist, self.undisturbed)
        state = monitor.finish(run)
        self.states[state] += 1
        self.refused += self.webhook.turned_away()

        label, problems = f"update {number}", self.problems
        if state != "COMPLETED" and not (state == "FAILED" and update.down):
            problems["runs"].append(f"{label}: the run ended {state}")
        every_series = Counter((name,) for name in self.plan.names)
        problems["runs"] += mismatches(label, every_series, self._by("runs", "series") - looks)
        raised = self._by("alerts", "series", "kind") - alerts
        problems["alerts"] += mismatches(label, self.plan.expected(number), raised)
        if not update.webhook_down:
            told = self.webhook.received()
            problems["webhook"] += mismatches(label, alert_lines(self.store), told)
        elif not self.webhook.turned_away():
            problems["webhook"].append(f"{label}: no delivery was tried")
        say(f"{label}: {state}, {raised.total()} alerts, {time.monotonic() - started:.0f} s")

    def interrupt(self, monitor: ServedMonitor, moment: str, series: str) -> None:
        """Kill a run once it has committed the series' analysis, or while a post is unanswered.

        The webhook accepts nothing meanwhile: no sender can tell whether a post that it was killed
        in has arrived, so that one would rightly be sent again.
        """

        def written() -> list[int]:
            return [path.stat().st_mtime_ns for path in self.store.files("analyses", series)]

        before = written()
        self.webhook.refuse() if moment == "storing" else self.webhook.hang()
        run = monitor.trigger()
        reached = (lambda: written() != before) if moment == "storing" else self.webhook.turned_away
        monitor.wait(reached, f"the moment of {moment}", pause=0.02)
        monitor.kill()
        self.killed.append(run)
        if (state := monitor.state(run)) in FINAL:
            self.problems["runs"].append(f"the run to kill while {moment} was already {state}")
        say(f"Killed while {moment}: the run is {state}; {monitor.slots_held()} slots are held.")
        monitor.serve()

    def summary(self) -> str:
        updates = range(len(self.plan.updates))
        planted = sum(self.plan.expected(number).total() for number in updates)
        states = ", ".join(f"{count} {state.lower()}" for state, count in self.states.items())
        rows = sum(timeless_rows(self.undisturbed, name).total() for name in SCHEMAS)
        checks = {
            "runs": (
                f"Each of {len(updates)} updates looks at all {len(self.plan.names)} series",
                f"runs: {states}, {len(self.killed)} killed",
            ),
            "alerts": (
                "Each planted alert is stored once, in its update, and no other",
                f"{planted} planted, {alert_lines(self.store).total()} stored",
            ),
            "webhook": (
                "Each reaches the webhook once, as soon as it works",
                f"{self.webhook.received().total()} received, {self.refused} posts refused",
            ),
            "tables": ("Tables and snapshots equal the undisturbed run's", f"{rows:,} rows"),
        }
        lines = [[*row, "**no**" if self.problems[key] else "yes"] for key, row in checks.items()]
        return table(["Check", "Measured", "Met"], lines)

    def _by(self, name: str, *columns: str) -> Counter[tuple[str, ...]]:
        return Counter(tuple(row[key] for key in columns) for row in self.store.rows(name))


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(Plan(rounds=1 if "--quick" in sys.argv else 5), Path(folder))
        soak.run()
        publish("accuracy.md", "soak", soak.summary())
    failures = [f"{check}, {text}" for check, texts in soak.problems.items() for text in texts]
    for failure in failures:
        say(failure)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
