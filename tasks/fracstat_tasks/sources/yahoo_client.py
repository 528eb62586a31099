"""yfinance, made to report its failures and to forget them."""

import logging
import os
import threading
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import yfinance
from curl_cffi import requests
from yfinance import exceptions
from yfinance.data import YfData
from yfinance.utils import is_isin

from fracstat import InputError

from ..errors import ServiceError
from .service import TRY_LATER, Service, timeout

SERVICE = Service("Yahoo", interval=0.1)
# 1900-01-01, in seconds. period="max" is the last 99 years, which cuts ^GSPC anew each day.
START = -2_208_988_800
SEARCH_URL = "https://query2.finance.yahoo.com/v1/finance/search"
# Yahoo's answers to a stale cookie or crumb.
REFUSED = (401, 403)
# One fetch at a time uses the client and yfinance's process-wide settings.
_LOCK = threading.Lock()
logging.getLogger("yfinance").addHandler(logging.NullHandler())


class _Session(requests.Session):  # type: ignore[type-arg]
    """Applies the rate limit and FRACSTAT_YAHOO_URL, and remembers why a request failed.

    yfinance hides some failures, or reports them as an unknown symbol.
    """

    def __init__(self) -> None:
        super().__init__(impersonate="chrome")
        self.failure: ServiceError | None = None
        self.data_status: int | None = None
        self.silent: set[str] = set()

    def request(self, method: Any, url: str, *args: Any, **kwargs: Any) -> Any:
        parts = urlsplit(url)
        if base := os.environ.get("FRACSTAT_YAHOO_URL"):
            url = (
                base.rstrip("/") + (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            )
        # After a failure yfinance tries other routes; the retry of the whole fetch is enough.
        if self.failure:
            raise self.failure
        is_data = "/chart/" in parts.path or parts.path.endswith("/search")
        # yfinance asks for a missing cookie before every chart; one wait for it is enough.
        if (route := parts.netloc + parts.path) in self.silent:
            raise requests.exceptions.Timeout(f"{route} does not answer")
        SERVICE.wait_turn()
        kwargs["timeout"] = timeout()
        try:
            reply = super().request(method, url, *args, **kwargs)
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
        if is_data:
            status = self.data_status = reply.status_code
            if status == 429:
                self.failure = SERVICE.rate_limited(reply.headers.get("Retry-After"))
            elif (
                status >= 500 or status in TRY_LATER or not reply.content.lstrip().startswith(b"{")
            ):
                self.failure = SERVICE.failed(f"its reply (status {status}) is no chart")
        return reply


class _Client(YfData):  # type: ignore[misc]
    """Caches no reply: yfinance would keep failed ones, and good ones go stale in a monitor."""

    def cache_get(self, url: str, params: Any = None, timeout: float | None = None) -> Any:
        return self.get(url, params, timeout)


@cache
def _connection() -> tuple[_Session, _Client]:
    """A client apart from yfinance's shared one, which the user's own calls go through."""
    session = _Session()
    # YfData's metaclass would hand back the same instance, stale crumb and all.
    return session, type.__call__(_Client, session)


def history(symbol: str) -> tuple[pd.DataFrame, pd.Timestamp | None]:
    """All daily bars, and the end of the exchange's current session."""
    with _LOCK:
        session, client = _connection()
        session.failure = session.data_status = None
        hidden = yfinance.config.debug.hide_exceptions
        yfinance.config.debug.hide_exceptions = False
        try:
            ticker = _ticker(symbol, client)
            bars = ticker.history(start=START, auto_adjust=False, actions=False)
            period = ticker.get_history_metadata().get("currentTradingPeriod", {})
        except Exception as error:
            if session.data_status in REFUSED:
                _connection.cache_clear()
                raise SERVICE.failed(
                    f"it refused the session (status {session.data_status})"
                ) from None
            raise session.failure or _translate(error, symbol, session.data_status) from None
        finally:
            yfinance.config.debug.hide_exceptions = hidden
    end = period.get("regular", {}).get("end")
    return bars, pd.Timestamp(end, unit="s", tz="UTC") if isinstance(end, int) else end


def _ticker(symbol: str, client: _Client) -> Any:
    # Ticker would look up an ISIN through the shared client.
    if is_isin(symbol.upper()):
        quotes = client.get_raw_json(SEARCH_URL, {"q": symbol.upper()}).get("quotes")
        if not quotes:
            raise InputError(f"Yahoo has no symbol for the ISIN {symbol}; check its spelling.")
        symbol = quotes[0]["symbol"]
    # Passing a session here would install it in the shared client.
    ticker = yfinance.Ticker(symbol)
    ticker._data = ticker._quote._data = client
    return ticker


def _translate(error: Exception, symbol: str, status: int | None) -> Exception:
    if isinstance(error, exceptions.YFPricesMissingError):
        return ServiceError(f"Yahoo sent no prices for {symbol}; it may be misspelt or delisted.")
    if status == 404 or isinstance(error, exceptions.YFTzMissingError):
        return InputError(f"Yahoo has no symbol {symbol}; check its spelling.")
    if isinstance(error, exceptions.YFRateLimitError):
        return SERVICE.rate_limited(None)
    if isinstance(error, requests.exceptions.ConnectionError):
        return SERVICE.unreachable(type(error).__name__, True)
    return error if isinstance(error, InputError) else SERVICE.failed(type(error).__name__)
