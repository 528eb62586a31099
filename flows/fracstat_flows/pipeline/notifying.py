"""A monitor run's dealings with its notification blocks, and what its log says of them."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from logging import ERROR, WARNING
from typing import Any

from prefect.client.schemas import FlowRun, State

from fracstat_tasks.notification.blocks import Blocks
from fracstat_tasks.notification.delivery import Problem, deliver, failure_of, tell, unrecorded
from fracstat_tasks.notification.subscribing import subscribe
from fracstat_tasks.runs.outcomes import Outcome
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store

from ..console import note
from ..run_log import log


class Notifier:
    def __init__(self, targets: list[str], notify: list[str] | None) -> None:
        self.targets, self.blocks, self.began = targets, Blocks(notify), datetime.now(UTC)
        # The store, from the moment when this run is subscribed until it has sent its messages.
        self._owing: Store | None = None
        for error in self.blocks.unusable.values():
            _say(ERROR, f"Error: {error}")

    def subscribe(
        self, store: Store, options: dict[str, Any] | None, specs: Sequence[SeriesSpec]
    ) -> None:
        for text in subscribe(store, self.targets, options, self.blocks, specs):
            _say(WARNING, text)
        self._owing = store

    def deliver(self, store: Store, outcomes: list[Outcome]) -> list[Outcome]:
        """Send each block its message. A series whose alerts did not arrive gains a note."""
        troubles = unrecorded(store, outcomes, self.began)
        problems = deliver(store, self.targets, self.blocks, troubles)
        self._owing = None
        notes = _logged(problems, outcomes)
        return [replace(o, notes=(*o.notes, *notes[o.series])) for o in outcomes]

    def tell_failure(self, error: Exception) -> None:
        """With the alerts raised so far, or a run that always fails halfway would send none."""
        troubles, problems = [failure_of(self.targets, error)], None
        if self._owing:
            # The store may be what failed.
            with suppress(Exception):
                problems = deliver(self._owing, self.targets, self.blocks, troubles)
        _logged(tell(self.blocks, troubles) if problems is None else problems, [])


def tell_crash(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect's hook for a run that ended without an exception, as when its process was killed."""
    cause = state.message or "It crashed."
    # Whoever pressed Ctrl-C knows.
    if "interrupt signal" not in cause:
        _tell_from_outside(flow_run, cause)


def tell_refusal(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect's hook for a failed run. One whose parameters it refused never reached our code."""
    if state.message and state.message.startswith("Validation of flow parameters failed"):
        _tell_from_outside(flow_run, state.message)


def _tell_from_outside(flow_run: FlowRun, cause: str) -> None:
    def listed(parameter: str) -> list[str]:
        """It may be the very parameter that was refused."""
        value = flow_run.parameters.get(parameter) or []
        return list(map(str, value if isinstance(value, list) else [value]))

    for problem in tell(Blocks(listed("notify")), [failure_of(listed("targets"), cause)]):
        note(problem.text)


def _logged(problems: list[Problem], outcomes: list[Outcome]) -> dict[str, list[str]]:
    """The problems of each series. The terminal is told here of those that no outcome carries."""
    looked_at, notes = {outcome.series for outcome in outcomes}, defaultdict(list)
    for problem in problems:
        concerned = [series for series in problem.series if series in looked_at]
        for series in concerned:
            log(ERROR, f"{series}: {problem.text}")
            notes[series].append(problem.text)
        if not concerned:
            _say(ERROR, problem.text)
    return notes


def _say(level: int, text: str) -> None:
    note(text)
    log(level, text)
