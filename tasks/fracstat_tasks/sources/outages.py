"""Telling a service's outage from a few bad series, so that the rest do not each try again."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from ..errors import ServiceError

T = TypeVar("T")
# An outage: so many different requests have failed in a row, each this often.
DIFFERENT_REQUESTS, ATTEMPTS = 3, 4
# The 1st, 4th, 16th... request of an outage is sent once, to see whether it is over.
PROBE_FACTOR = 4
# An outage of which nothing was seen for so many seconds may well be over.
FORGOTTEN_AFTER = 60.0


class OutageWatch:
    """Stands between one source and all the threads that ask it."""

    def __init__(
        self, attempts: int = ATTEMPTS, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._attempts, self._clock = attempts, clock
        # Held during a probe too, since its result decides for the requests behind it.
        self._lock = threading.Lock()
        self._failures: Counter[Hashable] = Counter()
        self._last_good: Callable[[], Any] | None = None
        self._outage: ServiceError | None = None
        self._seen_at, self._asked, self._next_probe = 0.0, 0, 1

    def ask(self, key: Hashable, request: Callable[[], T]) -> T:
        """One attempt. Those with the same `key` are attempts at the same thing."""
        with self._lock:
            if self._outage and self._clock() - self._seen_at > FORGOTTEN_AFTER:
                self._clear()
            if self._outage:
                return self._during_outage(self._outage, key, request)
        try:
            reply = request()
        except ServiceError as error:
            if error.transient:
                with self._lock:
                    self._count(key, error)
            raise
        with self._lock:
            self._clear()
            self._last_good = request
        return reply

    def _clear(self) -> None:
        self._failures.clear()
        self._outage, self._asked, self._next_probe = None, 0, 1

    def _count(self, key: Hashable, error: ServiceError) -> None:
        self._failures[key] += 1
        given_up = sum(count >= self._attempts for count in self._failures.values())
        if self._outage or given_up < DIFFERENT_REQUESTS:
            return
        if self._still_answers():
            self._clear()
        else:
            self._outage, self._seen_at = error, self._clock()

    def _still_answers(self) -> bool:
        """Bad series may be neighbours in a watchlist; then what worked before still works."""
        if not self._last_good:
            return False
        try:
            self._last_good()
        except Exception:
            return False
        return True

    def _during_outage(self, outage: ServiceError, key: Hashable, request: Callable[[], T]) -> T:
        if key in self._failures:
            raise ServiceError(str(outage), service=outage.service)
        self._asked += 1
        if self._asked < self._next_probe:
            text = f"{outage} This series was not asked for, since others had failed."
            raise ServiceError(text, service=outage.service)
        try:
            reply = request()
        except ServiceError as error:
            if not error.transient:
                raise
            self._outage, self._seen_at = error, self._clock()
            self._next_probe *= PROBE_FACTOR
            raise ServiceError(str(error), service=error.service) from None
        self._clear()
        self._last_good = request
        return reply


_WATCHES: dict[tuple[str, str | None], OutageWatch] = {}
_LOCK = threading.Lock()
_MOST_WATCHES = 64


def watch_of(source: str, run: str | None, attempts: int = ATTEMPTS) -> OutageWatch:
    """Each flow run judges a service afresh."""
    with _LOCK:
        watch = _WATCHES.setdefault((source, run), OutageWatch(attempts))
        if len(_WATCHES) > _MOST_WATCHES:
            del _WATCHES[next(iter(_WATCHES))]
        return watch


def forget_outages() -> None:
    """Those seen outside a flow run."""
    with _LOCK:
        for key in [key for key in _WATCHES if key[1] is None]:
            del _WATCHES[key]
