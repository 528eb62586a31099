"""A symbol's whole history through yfinance, with failures that name their cause."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import yfinance
from curl_cffi import requests

from fracstat import InputError

from ..errors import ServiceError
from .yahoo_session import SERVICE, Session, connection

# period="max" is the last 99 years, which cuts ^GSPC anew each day.
START = pd.Timestamp("1900-01-01", tz="UTC")
# For some symbols Yahoo refuses a request that spans more than 100 years.
TOO_LONG, LONGEST_SPAN = "100 years", 99
# Yahoo's answers to a stale cookie or crumb.
REFUSED = (401, 403)
# One fetch at a time uses the session and yfinance's process-wide settings.
_LOCK = threading.Lock()
logging.getLogger("yfinance").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class History:
    """Daily bars. Unless `is_adjusted`, yfinance has filled "Adj Close" with the plain close."""

    bars: pd.DataFrame
    meta: dict[str, Any]
    is_adjusted: bool
    notes: tuple[str, ...] = ()

    @property
    def session_end(self) -> pd.Timestamp | None:
        """That of the exchange's current session."""
        return _moment((self.meta["currentTradingPeriod"] or {}).get("regular", {}).get("end"))


def history(symbol: str) -> History:
    with _LOCK:
        session, ticker_of = connection()
        hidden = yfinance.config.debug.hide_exceptions
        yfinance.config.debug.hide_exceptions = False
        try:
            return _whole(ticker_of(symbol), session)
        except Exception as error:
            if session.data_status in REFUSED:
                connection.cache_clear()
                raise SERVICE.failed(
                    f"it refused the session (status {session.data_status})"
                ) from None
            raise session.failure or _translate(error, symbol, session) from None
        finally:
            yfinance.config.debug.hide_exceptions = hidden
            session.forget()


def _whole(ticker: Any, session: Session) -> History:
    try:
        return _between(ticker, session, START, None)
    except Exception:
        if TOO_LONG not in session.reason:
            raise
    # A New Year's Day, so that the sample's start does not slide from day to day.
    split = START.replace(year=pd.Timestamp.now("UTC").year - LONGEST_SPAN + 1)
    recent = _between(ticker, session, split, None)
    first = _moment(recent.meta["firstTradeDate"])
    if (first or recent.bars.index[0] - pd.Timedelta(days=10)) >= split:
        return recent
    start = max(START, first - pd.Timedelta(days=7)) if first else START
    try:
        early = _between(ticker, session, start, split)
    except Exception:
        if session.failure or session.data_status in REFUSED:
            raise
        note = f"Yahoo sent no prices of {ticker.ticker} from before {split.year}."
        return replace(recent, notes=(note,))
    bars = pd.concat([early.bars[early.bars.index < recent.bars.index[0]], recent.bars])
    return replace(recent, bars=bars, is_adjusted=early.is_adjusted and recent.is_adjusted)


def _between(
    ticker: Any, session: Session, start: pd.Timestamp, end: pd.Timestamp | None
) -> History:
    first, last = (at and int(at.timestamp()) for at in (start, end))
    bars = ticker.history(start=first, end=last, auto_adjust=False, actions=False)
    # By name, since reading all of it would send another request.
    found = ticker.get_history_metadata()
    keys = "currentTradingPeriod firstTradeDate longName shortName currency instrumentType"
    return History(bars, {key: found.get(key) for key in keys.split()}, session.had_adjusted_close)


def _moment(at: pd.Timestamp | int | None) -> pd.Timestamp | None:
    return pd.Timestamp(at, unit="s", tz="UTC") if isinstance(at, int) else at


def _translate(error: Exception, symbol: str, session: Session) -> Exception:
    # By name, so that a release of yfinance may move or drop any of them.
    kind = type(error).__name__
    if kind == "YFPricesMissingError":
        if session.reason and session.data_status != 404:
            return ServiceError(f"Yahoo sent no prices for {symbol}. It says: {session.reason}")
        return ServiceError(f"Yahoo sent no prices for {symbol}; it may be misspelt or delisted.")
    if session.data_status == 404 or kind == "YFTzMissingError":
        return InputError(f"Yahoo has no symbol {symbol}; check its spelling.")
    if kind == "YFRateLimitError":
        return SERVICE.refused(429, session.retry_after, session.host)
    if isinstance(error, requests.exceptions.ConnectionError):
        return SERVICE.unreachable(kind, True)
    return error if isinstance(error, InputError) else SERVICE.failed(kind)
