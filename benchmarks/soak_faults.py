"""The soak's last stage: faults of the monitor and its data. Each returns what went wrong."""

from dataclasses import dataclass
from pathlib import Path

from fracstat_tasks.store.folder import Store

from .soak_plan import Plan
from .soak_rig import BLOCK, SECOND_BLOCK, ServedMonitor, Sources, Webhook, monitor_once


@dataclass
class Faults:
    monitor: ServedMonitor
    store: Store
    watchlist: Path
    webhook: Webhook

    def misspelt_key(self) -> list[str]:
        good = self.watchlist.read_text()
        self.watchlist.write_text(good + "transfrom = 'log'")
        problems = self.run("FAILED", "did you mean 'transform'")
        self.watchlist.write_text(good)
        return problems

    def unwritable_folder(self) -> list[str]:
        """A file in place of a folder, since permissions do not stop root."""
        locks = self.store.root / "locks"
        aside = locks.rename(locks.with_name("aside"))
        locks.touch()
        problems = self.run("FAILED", "Cannot write")
        locks.unlink()
        aside.rename(locks)
        return problems

    def killed_run(self) -> list[str]:
        self.webhook.posts.clear()
        run = self.monitor.trigger()
        self.monitor.wait(lambda: self.monitor.state(run) == "RUNNING", "the run", pause=0.05)
        self.monitor.kill_run()
        self.monitor.wait(lambda: self.webhook.posts, "the news of the crash")
        return _unless(self.monitor.finish(run), "CRASHED") + self._one_message("failed: ")

    def deleted_block(self, sources: Sources, its_webhook: Webhook) -> list[str]:
        """It has an alert waiting. One run still names it, and the next does not."""
        from prefect.blocks.core import Block

        def run_with_both() -> int:
            self.webhook.posts.clear()
            return monitor_once(self.watchlist, self.store.root, BLOCK, SECOND_BLOCK)

        next(iter(sources.series.values())).iloc[5] += 0.1
        its_webhook.refuse()
        problems = _unless(run_with_both(), 0) + _unless(self._waiting(), {SECOND_BLOCK})
        Block.delete(SECOND_BLOCK)
        problems += _unless(run_with_both(), 2) + self._one_message(SECOND_BLOCK)
        return problems + self.run("COMPLETED") + _unless(self._waiting(), set())

    def removed_series(self, plan: Plan) -> list[str]:
        def is_open() -> bool:
            return any(not alert["ended_at"] for alert in self.store.rows("alerts", plan.stale))

        problems = _unless(is_open(), True)
        self.watchlist.write_text(plan.watchlist(without=plan.stale))
        return problems + self.run("COMPLETED") + _unless(is_open(), False)

    def lost_values(self, sources: Sources, name: str) -> list[str]:
        """A source drops a third of its history, and then its last values."""
        sources.series[name] = sources.series[name].iloc[50:]
        problems = self.run("COMPLETED", "dropped from the start")
        sources.series[name] = sources.series[name].iloc[:-3]
        return problems + self.run("COMPLETED", "withdrawn from the end")

    def changed_transform(self, name: str) -> list[str]:
        """The verdict changes with it, and that is no news."""

        def state() -> tuple[str, int]:
            return self.store.current(name)["verdict"], len(self.store.rows("alerts", name))

        (verdict, alerts), entry = state(), f'name = "{name}"\n'
        text = self.watchlist.read_text()
        self.watchlist.write_text(text.replace(entry, f'{entry}transform = "diff"\n'))
        problems = self.run("COMPLETED")
        return problems + _unless(state()[0] != verdict, True) + _unless(state()[1], alerts)

    def run(self, state: str, told: str | None = None) -> list[str]:
        self.webhook.posts.clear()
        problems = _unless(self.monitor.finish(self.monitor.trigger()), state)
        return problems + (self._one_message(told) if told else _unless(self.webhook.posts, []))

    def _one_message(self, words: str) -> list[str]:
        messages = self.webhook.messages()
        is_right = len(messages) == 1 and words in messages[0]
        return [] if is_right else [f"wanted one message with {words!r}, found {messages}"]

    def _waiting(self) -> set[str]:
        return {block for alert in self.store.rows("alerts") for block in alert["undelivered"]}


def _unless(found: object, wanted: object) -> list[str]:
    return [] if found == wanted else [f"wanted {wanted}, found {found}"]
