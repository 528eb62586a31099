"""Yahoo Finance: finished daily bars, adjusted for dividends and splits by default."""

import re

import pandas as pd

from fracstat import InputError

from ..errors import ServiceError, unknown
from ..interfaces import Fetched, Request, Source

COLUMNS = ("Adj Close", "Close", "Open", "High", "Low", "Volume")
# In Seoul, São Paulo and Riyadh the session's stated end comes before the closing auction.
CLOSING_AUCTION = pd.Timedelta(hours=2)


def fetch(request: Request) -> Fetched:
    # yfinance puts the symbol into the URL's path unescaped.
    if not re.fullmatch(r"[A-Za-z0-9^][A-Za-z0-9.^=&_-]*", request.id):
        raise InputError(f"{request.id!r} is not a Yahoo symbol; they look like AAPL or ^VIX.")
    wanted = (request.column or COLUMNS[0]).casefold()
    column = next((name for name in COLUMNS if name.casefold() == wanted), None)
    if column is None:
        raise unknown("Yahoo column", str(request.column), COLUMNS)
    # yfinance takes a second to import.
    from .yahoo_client import history

    bars, session_end = history(request.id)
    bars = finished(bars, session_end, pd.Timestamp.now("UTC"))
    if not bars[column].notna().any():
        raise ServiceError(f"Yahoo sent no prices of finished days for {request.id}.")
    return Fetched(bars[column], meta={"column": column, "auto_adjust": "false"})


def finished(
    bars: pd.DataFrame, session_end: pd.Timestamp | None, now: pd.Timestamp
) -> pd.DataFrame:
    """Without today's bar, unless today's session and its closing auction are known to be over."""
    days = pd.DatetimeIndex(bars.index)
    today = now.tz_convert(days.tz).date()
    closed = (
        session_end is not None
        and session_end + CLOSING_AUCTION <= now
        and session_end.tz_convert(days.tz).date() == today
    )
    return bars[days.date <= today] if closed else bars[days.date < today]


SOURCE = Source("yahoo", fetch, "a Yahoo Finance symbol, such as yahoo:BTC-USD")
