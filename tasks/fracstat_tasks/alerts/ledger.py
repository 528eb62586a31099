"""A series' state while one look changes it: what a kind's detector may read and write."""

from collections.abc import Callable
from copy import deepcopy
from functools import cache
from hashlib import sha256
from typing import Any, TypeVar

from pydantic import TypeAdapter

from .alert import Alert
from .state import State

T = TypeVar("T")


class Ledger:
    """It works on a copy of the state. `raised` are the alerts of the look with this `number`."""

    def __init__(self, state: State, id_name: str) -> None:
        self.state, self._id_name = deepcopy(state), id_name
        self.number = state.last.number + 1 if state.last else 1
        self.raised: list[Alert] = []

    def of(self, *kinds: str) -> list[Alert]:
        """The remembered alerts of these kinds, oldest first."""
        return [alert for alert in self.state.alerts if alert.kind in kinds]

    def open(self, kind: str) -> list[Alert]:
        return [alert for alert in self.of(kind) if alert.is_open]

    def tell(self, alert: Alert, joins: str | None = None, *, is_weak: bool = False) -> None:
        """It opens an episode unless it `joins` one. A weak one that joins none gets none."""
        self.state.raised += 1
        text = repr((self._id_name, alert.kind, self.state.raised, alert.message))
        alert.id, alert.look = sha256(text.encode()).hexdigest()[:20], self.number
        alert.episode = joins or (None if is_weak else alert.id)
        self.raised.append(alert)
        if alert.stage != "withdrawn":
            self.state.alerts.append(alert)

    def hold(self, kind: str, alerts: list[Alert]) -> None:
        """For conditions that last: these hold now, one for each `cause` in their details."""
        causes = {alert.details.get("cause"): alert for alert in alerts}
        for told in self.open(kind):
            told.is_open = causes.pop(told.details.get("cause"), None) is not None
        for alert in causes.values():
            alert.is_open = True
            self.tell(alert)

    def recall(self, kind: str, shape: type[T]) -> T | None:
        """A copy of what the kind last remembered, or None at a new baseline."""
        kept = self.state.memory.get(kind)
        return None if kept is None else adapter(shape).validate_python(kept)

    def remember(self, kind: str, memory: object) -> None:
        self.state.memory[kind] = as_json(memory)


def as_json(value: object) -> Any:
    return adapter(type(value)).dump_python(value, mode="json")


adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
