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

from fracstat_tasks.alerts.kinds import KINDS
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS

from .harness import publish, table
from .soak_checks import differences, due, mismatches, timeless_rows, told
from .soak_faults import Faults
from .soak_mishaps import Mishaps
from .soak_plan import Plan
from .soak_reference import monitor_undisturbed
from .soak_rig import (
    BLOCK,
    FINAL,
    SECOND_BLOCK,
    ServedMonitor,
    Sources,
    Webhook,
    monitor_once,
    prefect_server,
)

SECOND_DEFAULTS = f"[defaults]\nalerts = {[kind for kind in KINDS if kind != 'failing']}\n"


class Soak:
    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan, self.folder, self.watchlist = plan, folder, folder / "soak.toml"
        self.store, self.undisturbed = Store(folder / "soaked"), Store(folder / "undisturbed")
        self.sources, self.webhook, self.second_webhook = Sources(), Webhook(), Webhook()
        self.second_watchlist = folder / "second.toml"
        self.problems: dict[str, list[str]] = {
            check: [] for check in ("runs", "alerts", "webhook", "second", "tables", "faults")
        }
        self.states: Counter[str] = Counter()
        self.killed: list[str] = []
        self.refused = 0
        self.measured: list[list[str]] = []

    def run(self) -> None:
        self.watchlist.write_text(self.plan.watchlist())
        self.second_watchlist.write_text(SECOND_DEFAULTS + self.plan.watchlist())
        webhooks = {BLOCK: self.webhook, SECOND_BLOCK: self.second_webhook}
        with (
            prefect_server(self.folder, self.sources, webhooks) as api,
            ServedMonitor(api, self.watchlist, self.store.root) as monitor,
        ):
            monitor.serve()
            self.update(monitor, 0)
            backlog = due(self.store)
            self.look("second monitor")
            for number in range(1, len(self.plan.updates)):
                self.update(monitor, number)
            self.look("second monitor")
            wanted, found = due(self.store, failures=False), told(self.second_webhook.messages())
            self.problems["second"] += mismatches("at the end", wanted - backlog, found)
            states = ", ".join(map(monitor.state, self.killed))
            say(f"The killed runs are now {states}; {monitor.slots_held()} slots are held.")
            self.problems["tables"] += differences(self.undisturbed, self.store)
            self.measured = self.summary()
            self.break_the_monitor(monitor)

    def look(self, who: str) -> None:
        """A run beside the served monitor's. It exits with 1 during an outage."""
        if who == "hand":
            status = monitor_once(self.watchlist, self.store.root)
        else:
            status = monitor_once(self.second_watchlist, self.store.root, SECOND_BLOCK)
        if status != bool(self.sources.down):
            self.problems["runs"].append(f"the look by {who} exited with {status}")

    def break_the_monitor(self, monitor: ServedMonitor) -> None:
        faults = Faults(monitor, self.store, self.watchlist, self.webhook)
        mishaps = Mishaps(faults)
        self.second_watchlist.unlink()
        found = {
            "a misspelt key": faults.misspelt_key(),
            "an unwritable folder": faults.unwritable_folder(),
            "a killed run": faults.killed_run(),
            "a deleted block": faults.deleted_block(self.sources, self.second_webhook),
            "a removed series": faults.removed_series(self.plan),
            "lost values": faults.lost_values(self.sources, self.plan.names[0]),
            "a changed transform": faults.changed_transform(self.plan.names[2]),
            "a mistyped value": mishaps.mistyped_value(),
            "a half-written file": mishaps.half_written_file(),
            "missed looks": mishaps.missed_looks(),
        }
        self.problems["faults"] += [f"{k}: {text}" for k, texts in found.items() for text in texts]
        handled = sum(not texts for texts in found.values())
        check = f"The monitor copes with {', '.join(found)}"
        self.measured.append([check, f"{handled} of {len(found)}"])

    def update(self, monitor: ServedMonitor, number: int) -> None:
        update, started = self.plan.updates[number], time.monotonic()
        self.sources.show(self.plan, number)
        alerts = self._by("alerts", "series", "kind")
        if update.kill:
            self.interrupt(monitor, *update.kill)
        if update.first_to_look:
            self.look(update.first_to_look)
        looks, posts = self._by("runs", "series"), len(self.webhook.posts)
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
            problems["webhook"] += mismatches(label, due(self.store), told(self.webhook.messages()))
            if len(self.webhook.posts) > posts + 1:
                problems["webhook"].append(f"{label}: more than one message")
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

    def summary(self) -> list[list[str]]:
        updates = range(len(self.plan.updates))
        planted = sum(self.plan.expected(number).total() for number in updates)
        states = ", ".join(f"{count} {state.lower()}" for state, count in self.states.items())
        rows = sum(timeless_rows(self.undisturbed, name).total() for name in SCHEMAS)
        first, second = self.webhook.messages(), self.second_webhook.messages()
        return [
            [
                f"Each of {len(updates)} updates looks at all {len(self.plan.names)} series",
                f"runs: {states}, {len(self.killed)} killed",
            ],
            [
                "Each planted alert is stored once, in its update, and no other",
                f"{planted} planted, {len(self.store.rows('alerts'))} stored",
            ],
            [
                "Each episode and recovery reaches the webhook once, as soon as it works",
                f"{told(first).total()} of {due(self.store).total()} in {len(first)} messages, "
                f"{self.refused} posts refused",
            ],
            [
                "A second monitor's block gets the kinds it asked for, and no backlog",
                f"{told(second).total()} in {len(second)} messages",
            ],
            ["Tables and snapshots equal the undisturbed run's", f"{rows:,} rows"],
        ]

    def _by(self, name: str, *columns: str) -> Counter[tuple[str, ...]]:
        return Counter(tuple(row[key] for key in columns) for row in self.store.rows(name))


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(Plan(rounds=1 if "--quick" in sys.argv else 5), Path(folder))
        soak.run()
    failures = [f"{check}, {text}" for check, texts in soak.problems.items() for text in texts]
    for failure in failures:
        say(failure)
    if not failures:
        publish("accuracy.md", "soak", table(["Check", "Measured"], soak.measured))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
