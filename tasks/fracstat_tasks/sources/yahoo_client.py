"""yfinance, made to report its failures and to forget them."""

import logging
import os
import threading
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import yfinance
from curl_cffi import requests
from yfinance import exceptions
from yfinance.data import YfData

from fracstat import InputError

from ..errors import ServiceError
from .service import Service, timeout

SERVICE = Service("Yahoo", interval=0.1)
# yfinance keeps one client and one cache of replies for the whole process.
_LOCK = threading.Lock()
logging.getLogger("yfinance").addHandler(logging.NullHandler())


class _Session(requests.Session):  # type: ignore[type-arg]
    """Applies the rate limit and FRACSTAT_YAHOO_URL, and remembers why a request failed.

    yfinance hides some failures, or reports them as an unknown symbol.
    """

    failure: ServiceError | None = None

    def request(self, method: Any, url: str, *args: Any, **kwargs: Any) -> Any:
        parts = urlsplit(url)
        if base := os.environ.get("FRACSTAT_YAHOO_URL"):
            url = (
                base.rstrip("/") + (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            )
        # After a failure yfinance tries other routes; the retry of the whole fetch is enough.
        if self.failure:
            raise self.failure
        SERVICE.wait_turn()
        kwargs["timeout"] = timeout()
        is_chart = "/chart/" in parts.path
        try:
            reply = super().request(method, url, *args, **kwargs)
        except requests.exceptions.Timeout:
            self.failure = SERVICE.failed(f"no answer within {timeout():g} s", is_chart)
            raise self.failure from None
        except requests.exceptions.RequestException as error:
            # Ad blockers often cut off the cookie's host, and yfinance can do without it.
            if is_chart:
                self.failure = SERVICE.unreachable(type(error).__name__, True)
            raise
        if reply.status_code == 429 and is_chart:
            self.failure = SERVICE.rate_limited(reply.headers.get("Retry-After"))
        elif is_chart and (reply.status_code >= 500 or not reply.content.lstrip().startswith(b"{")):
            self.failure = SERVICE.failed(f"its reply (status {reply.status_code}) is no chart")
        return reply


_SESSION = _Session(impersonate="chrome")


def history(symbol: str) -> tuple[pd.DataFrame, pd.Timestamp | None]:
    """All daily bars, and the end of the exchange's current session."""
    with _LOCK:
        hidden = yfinance.config.debug.hide_exceptions
        yfinance.config.debug.hide_exceptions = False
        # Failed replies are cached too, and good ones go stale in a scheduled process.
        YfData.cache_get.cache_clear()
        _SESSION.failure = None
        try:
            ticker = yfinance.Ticker(symbol, session=_SESSION)
            bars = ticker.history(period="max", auto_adjust=False, actions=False)
            period = ticker.get_history_metadata().get("currentTradingPeriod", {})
        except Exception as error:
            raise _SESSION.failure or _translate(error, symbol) from None
        finally:
            yfinance.config.debug.hide_exceptions = hidden
    end = period.get("regular", {}).get("end")
    return bars, pd.Timestamp(end, unit="s", tz="UTC") if isinstance(end, int) else end


def _translate(error: Exception, symbol: str) -> Exception:
    not_found = getattr(getattr(error, "response", None), "status_code", None) == 404
    if not_found or isinstance(error, exceptions.YFTzMissingError):
        return InputError(f"Yahoo has no symbol {symbol}; check its spelling.")
    if isinstance(error, exceptions.YFPricesMissingError):
        return ServiceError(f"Yahoo sent no prices for {symbol}; it may be misspelt or delisted.")
    if isinstance(error, exceptions.YFRateLimitError):
        return SERVICE.rate_limited(None)
    if isinstance(error, requests.exceptions.ConnectionError):
        return SERVICE.unreachable(type(error).__name__, True)
    return error if isinstance(error, InputError) else SERVICE.failed(type(error).__name__)
