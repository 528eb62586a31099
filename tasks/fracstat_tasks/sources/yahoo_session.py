"""The connection through which yfinance reaches Yahoo. Only here are its private names used."""

import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any
from urllib.parse import urlsplit

import yfinance
from curl_cffi import requests

from fracstat import InputError

from ..errors import ServiceError
from .service import Service, says_try_later, timeout

SERVICE = Service("Yahoo", interval=0.1)
SEARCH_URL = "https://query2.finance.yahoo.com/v1/finance/search"
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


class Session(requests.Session):  # type: ignore[type-arg]
    """Applies the rate limit and FRACSTAT_YAHOO_URL, and remembers what the replies said.

    yfinance hides some failures, or reports them as an unknown symbol.
    """

    def __init__(self) -> None:
        super().__init__(impersonate="chrome")
        self.silent: set[str] = set()
        self.forget()

    def forget(self) -> None:
        self.failure: ServiceError | None = None
        self.data_status: int | None = None
        self.retry_after: str | None = None
        self.reason, self.had_adjusted_close = "", False

    @property
    def host(self) -> str:
        """Empty for Yahoo's own hosts, which share one limit."""
        return os.environ.get("FRACSTAT_YAHOO_URL", "").rstrip("/")

    def request(self, method: Any, url: str, *args: Any, **kwargs: Any) -> Any:
        parts = urlsplit(url)
        if self.host:
            url = self.host + (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        # After a failure yfinance tries other routes; the retry of the whole fetch is enough.
        if self.failure:
            raise self.failure
        is_data = "/chart/" in parts.path or parts.path.endswith("/search")
        # yfinance asks for a missing cookie before every chart; one wait for it is enough.
        if (route := parts.netloc + parts.path) in self.silent:
            raise requests.exceptions.Timeout(f"{route} does not answer")
        kwargs["timeout"] = timeout()
        try:
            SERVICE.wait_turn(self.host)
            reply = super().request(method, url, *args, **kwargs)
        except ServiceError as error:
            self.failure = error
            raise
        except requests.exceptions.Timeout:
            if is_data:
                self.failure = SERVICE.failed(f"no answer within {timeout():g} s")
                raise self.failure from None
            self.silent.add(route)
            raise
        except requests.exceptions.RequestException as error:
            # Ad blockers often cut off the cookie's host, and yfinance can do without it.
            if is_data:
                self.failure = SERVICE.unreachable(type(error).__name__, True)
            raise
        self.retry_after = reply.headers.get("Retry-After") or self.retry_after
        if is_data:
            self._read(reply.status_code, reply.content, reply.headers.get("Retry-After"))
        return reply

    def _read(self, status: int, content: bytes, retry_after: str | None) -> None:
        self.data_status, self.reason = status, ""
        self.had_adjusted_close = b'"adjclose"' in content
        if says_try_later(status):
            self.failure = SERVICE.refused(status, retry_after, self.host)
        elif not content.lstrip().startswith(b"{"):
            self.failure = SERVICE.failed(f"its reply (status {status}) is no chart")
        elif b'"description"' in content:
            with suppress(ValueError, LookupError, TypeError):
                self.reason = str(json.loads(content)["chart"]["error"]["description"])


@cache
def connection() -> tuple[Session, Callable[[str], Any]]:
    """The session, and what makes a Ticker that uses it."""
    session = Session()
    try:
        return session, partial(_ticker, _own_client(session))
    except Exception:
        # The public way. It installs the session for the user's own yfinance calls too.
        return session, partial(yfinance.Ticker, session=session)


def _own_client(session: Session) -> Any:
    """One apart from yfinance's shared client. It raises if a release has changed their parts."""
    from yfinance.data import YfData

    class Client(YfData):  # type: ignore[misc]
        """Caches no reply: yfinance would keep failed ones, and good ones go stale in a monitor."""

        def cache_get(self, *args: Any, **kwargs: Any) -> Any:
            return self.get(*args, **kwargs)

    # YfData's metaclass would hand back the same instance, stale crumb and all.
    client, ticker = type.__call__(Client, session=session), yfinance.Ticker("A")
    # Setting an attribute that yfinance no longer reads would raise nothing, and bypass us.
    expected = (
        ticker._data is ticker._quote._data,
        isinstance(ticker._data, YfData),
        client._session is session,
        callable(client.get) and callable(client.get_raw_json),
    )
    if not all(expected):
        raise TypeError("yfinance keeps its client elsewhere")
    return client


def _ticker(client: Any, symbol: str) -> Any:
    # Ticker would look up an ISIN through the shared client.
    if _ISIN.fullmatch(symbol.upper()):
        quotes = client.get_raw_json(SEARCH_URL, {"q": symbol.upper()}).get("quotes")
        if not quotes:
            raise InputError(f"Yahoo has no symbol for the ISIN {symbol}; check its spelling.")
        symbol = quotes[0]["symbol"]
    ticker = yfinance.Ticker(symbol)
    ticker._data = ticker._quote._data = client
    return ticker
