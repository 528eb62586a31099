"""Manners towards a web service: one rate limit for all threads, timeouts, and clear failures."""

import http.client
import os
import re
import ssl
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache

import certifi

from fracstat import InputError

from ..errors import ServiceError

LONGEST_PAUSE = 120.0
# Request Timeout and Locked: like a 5xx, no fault of the request.
TRY_LATER = (408, 423)
# How the errors of `Service` name it.
_AT_FAULT = re.compile(r"(\w+) (?:sent no data: |is limiting requests; )|Cannot reach (\w+) \(")


def service_at_fault(message: str) -> str | None:
    """The service whose outage a stored error describes, or None if it has another cause."""
    match = _AT_FAULT.search(message)
    return (match[1] or match[2]) if match else None


def timeout() -> float:
    return _seconds_in("FRACSTAT_TIMEOUT", 10)


def _seconds_in(variable: str, default: float) -> float:
    if not (text := os.environ.get(variable)):
        return default
    if not text.replace(".", "", 1).isdecimal() or float(text) == 0:
        raise InputError(f"{variable} must be a number of seconds, not {text!r}.")
    return float(text)


@cache
def _certificates() -> ssl.SSLContext:
    """The system's, which may hold a company's own, and certifi's, since some Pythons have none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _opener() -> urllib.request.OpenerDirector:
    """Not the process's opener, which any library may replace; fredapi does, and badly."""
    return urllib.request.build_opener(urllib.request.HTTPSHandler(context=_certificates()))


class Service:
    """Spaces this process's requests to one service, and turns its failures into ServiceError.

    `limit_wait` is the pause after a 429 that names none.
    """

    def __init__(
        self,
        name: str,
        interval: float,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
        limit_wait: float = 2.0,
    ) -> None:
        self.name, self._interval, self.limit_wait = name, interval, limit_wait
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
        if pause is None:
            pause = _seconds_in("FRACSTAT_LIMIT_WAIT", self.limit_wait)
        elif pause > LONGEST_PAUSE:
            return ServiceError(f"{self.name} is limiting requests; try again in {pause:.0f} s.")
        with self._lock:
            self._next_turn = max(self._next_turn, self._clock() + pause)
        return self.failed("it is limiting requests (status 429)")

    def failed(self, how: str, transient: bool = True) -> ServiceError:
        return ServiceError(f"{self.name} sent no data: {how}. Try again later.", transient)

    def unreachable(self, reason: object, transient: bool) -> ServiceError:
        return ServiceError(f"Cannot reach {self.name} ({reason}); check the network.", transient)

    def get(self, url: str, if_silent: str = "") -> tuple[int, bytes]:
        """The status and body of a reply that does not say to try later. `if_silent` is advice
        for a timeout.

        Errors are raised outside the handlers, since the original holds the URL and so the key.
        urllib is used because it logs nothing.
        """
        self.wait_turn()
        limit, opener, silent = timeout(), _opener(), False
        try:
            try:
                reply = opener.open(url, timeout=limit)
            except urllib.error.HTTPError as refusal:
                reply = refusal
            with reply:
                status, body = reply.status, reply.read()
            if status == 429:
                failure = self.rate_limited(reply.headers.get("Retry-After"))
            elif status >= 500 or status in TRY_LATER:
                failure = self.failed(f"status {status}")
            else:
                return status, body
        except urllib.error.URLError as error:
            silent = isinstance(error.reason, TimeoutError)
            untrusted = isinstance(error.reason, ssl.SSLCertVerificationError)
            failure = self.unreachable(error.reason, not untrusted)
        except TimeoutError:
            failure, silent = self.failed(f"no answer within {limit:g} s"), True
        except (ValueError, http.client.InvalidURL):
            failure = ServiceError(f"The base URL set for {self.name} is not a valid URL.")
        except (OSError, http.client.HTTPException) as error:
            failure = self.failed(f"the connection broke ({type(error).__name__})")
        if silent and if_silent:
            failure = ServiceError(f"{failure} {if_silent}", failure.transient)
        raise failure


def _seconds(retry_after: str | None) -> float | None:
    """Retry-After holds seconds or a date."""
    text = (retry_after or "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return None
