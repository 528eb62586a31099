"""Manners towards a web service: one rate limit for all threads, timeouts, and clear failures."""

import http.client
import os
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from fracstat import InputError

from ..errors import ServiceError

LONGEST_PAUSE = 120.0


def timeout() -> float:
    text = os.environ.get("FRACSTAT_TIMEOUT") or "10"
    if not text.replace(".", "", 1).isdecimal() or float(text) == 0:
        raise InputError(f"FRACSTAT_TIMEOUT must be a number of seconds, not {text!r}.")
    return float(text)


class Service:
    """Spaces this process's requests to one service, and turns its failures into ServiceError."""

    def __init__(
        self,
        name: str,
        interval: float,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.name, self._interval = name, interval
        self._clock, self._sleep = clock, sleep
        self._lock = threading.Lock()
        self._next_turn = 0.0

    def wait_turn(self) -> None:
        while True:
            with self._lock:
                delay = self._next_turn - self._clock()
                if delay <= 0:
                    self._next_turn = self._clock() + self._interval
                    return
            # Look again afterwards: a 429 in another thread may have moved the turn.
            self._sleep(delay)

    def rate_limited(self, retry_after: str | None) -> ServiceError:
        """Hold back every thread for as long as the service asks."""
        pause = _seconds(retry_after)
        if pause > LONGEST_PAUSE:
            return ServiceError(f"{self.name} is limiting requests; try again in {pause:.0f} s.")
        with self._lock:
            self._next_turn = max(self._next_turn, self._clock() + pause)
        return self.failed("it is limiting requests (status 429)")

    def failed(self, how: str, transient: bool = True) -> ServiceError:
        return ServiceError(f"{self.name} sent no data: {how}. Try again later.", transient)

    def unreachable(self, reason: object, transient: bool) -> ServiceError:
        return ServiceError(f"Cannot reach {self.name} ({reason}); check the network.", transient)

    def get(self, url: str) -> tuple[int, bytes]:
        """The status and body of a reply that is no 429 or 5xx.

        Errors are raised outside the handlers, since the original holds the URL and so the key.
        urllib is used because it logs nothing.
        """
        self.wait_turn()
        limit = timeout()
        try:
            try:
                reply = urllib.request.urlopen(url, timeout=limit)
            except urllib.error.HTTPError as refusal:
                reply = refusal
            with reply:
                status, body = reply.status, reply.read()
            if status == 429:
                failure = self.rate_limited(reply.headers.get("Retry-After"))
            elif status >= 500:
                failure = self.failed(f"status {status}")
            else:
                return status, body
        except urllib.error.URLError as error:
            # Waiting out a dead network several times over would take a minute.
            failure = self.unreachable(error.reason, not isinstance(error.reason, TimeoutError))
        except TimeoutError:
            failure = self.failed(f"no answer within {limit:g} s")
        except (ValueError, http.client.InvalidURL):
            failure = ServiceError(f"The base URL set for {self.name} is not a valid URL.")
        except (OSError, http.client.HTTPException) as error:
            failure = self.failed(f"the connection broke ({type(error).__name__})")
        raise failure


def _seconds(retry_after: str | None) -> float:
    """Retry-After holds seconds or a date."""
    text = (retry_after or "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 2.0
