"""Manners towards a web service: one rate limit for all threads, timeouts, and clear failures."""

import http.client
import math
import os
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
from .pauses import pause

LONGEST_PAUSE = 120.0


def says_try_later(status: int) -> bool:
    """Request Timeout, Locked and Too Many Requests are, like a 5xx, no fault of the request."""
    return status >= 500 or status in (408, 423, 429)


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
        sleep: Callable[[float], None] = pause,
        limit_wait: float = 2.0,
    ) -> None:
        self.name, self._interval, self.limit_wait = name, interval, limit_wait
        self._clock, self._sleep = clock, sleep
        self._lock = threading.Lock()
        self._next_turn = 0.0
        # By host: until when it has asked to be left alone, if that is too long to wait.
        self._closed: dict[str, float] = {}

    def wait_turn(self, host: str = "") -> None:
        while True:
            with self._lock:
                if (left := self._closed.get(host, -math.inf) - self._clock()) > 0:
                    raise self._closed_for(left)
                delay = self._next_turn - self._clock()
                if delay <= 0:
                    self._next_turn = self._clock() + self._interval
                    return
            # Look again afterwards: a 429 in another thread may have moved the turn.
            self._sleep(delay)

    def refused(self, status: int, retry_after: str | None, host: str = "") -> ServiceError:
        """For a reply that says to try later. It holds back every thread for as long as it asks."""
        pause = _seconds(retry_after)
        if pause is None:
            pause = _seconds_in("FRACSTAT_LIMIT_WAIT", self.limit_wait) if status == 429 else 0
        with self._lock:
            if pause > LONGEST_PAUSE:
                self._closed[host] = self._clock() + pause
                return self._closed_for(pause)
            self._next_turn = max(self._next_turn, self._clock() + pause)
        limiting = "it is limiting requests (status 429)"
        return self.failed(limiting if status == 429 else f"status {status}")

    def _closed_for(self, seconds: float) -> ServiceError:
        text = f"{self.name} is limiting requests; try again in {seconds:.0f} s."
        return ServiceError(text, service=self.name)

    def failed(self, how: str, transient: bool = True) -> ServiceError:
        text = f"{self.name} sent no data: {how}. Try again later."
        return ServiceError(text, transient, self.name)

    def unreachable(self, reason: object, transient: bool) -> ServiceError:
        text = f"Cannot reach {self.name} ({reason}); check the network."
        return ServiceError(text, transient, self.name)

    def get(self, url: str, if_silent: str = "") -> tuple[int, bytes]:
        """The status and body of a reply that does not say to try later. `if_silent` is advice
        for a timeout.

        Errors are raised outside the handlers, since the original holds the URL and so the key.
        urllib is used because it logs nothing.
        """
        # Not the rest of the URL, which holds the key.
        host = "/".join(url.split("/")[:3])
        self.wait_turn(host)
        limit, opener, silent = timeout(), _opener(), False
        try:
            try:
                reply = opener.open(url, timeout=limit)
            except urllib.error.HTTPError as refusal:
                reply = refusal
            with reply:
                status, body = reply.status, reply.read()
            if says_try_later(status):
                failure = self.refused(status, reply.headers.get("Retry-After"), host)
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
            failure = ServiceError(f"{failure} {if_silent}", failure.transient, self.name)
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
