"""Yahoo Finance: finished daily bars, adjusted for dividends and splits by default."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from fracstat import InputError

from ..errors import ServiceError, unknown
from ..interfaces import Fetched, Request, Source

if TYPE_CHECKING:
    from .yahoo_client import History

COLUMNS = ("Adj Close", "Close", "Open", "High", "Low", "Volume")
# In Seoul, São Paulo and Riyadh the session's stated end comes before the closing auction.
CLOSING_AUCTION = pd.Timedelta(hours=2)
# Codes that are easily taken for those of the whole currency.
SMALL_CHANGE = {
    "GBp": "pence (GBp)",
    "ILA": "agorot (ILA)",
    "USX": "US cents (USX)",
    "ZAc": "South African cents (ZAc)",
}
VOLUME_UNITS = {"EQUITY": "shares", "ETF": "shares", "FUTURE": "contracts"}


def fetch(request: Request) -> Fetched:
    # yfinance puts the symbol into the URL's path unescaped.
    if not re.fullmatch(r"[A-Za-z0-9^][A-Za-z0-9.^=&_-]*", request.id):
        raise InputError(f"{request.id!r} is not a Yahoo symbol; they look like AAPL or ^VIX.")
    wanted = (request.column or COLUMNS[0]).casefold()
    column = next((name for name in COLUMNS if name.casefold() == wanted), None)
    if column is None:
        raise unknown("Yahoo column", str(request.column), COLUMNS)
    history = _history(request.id)
    bars = finished(history.bars, history.session_end, pd.Timestamp.now("UTC"))
    notes = list(history.notes)
    if column == "Adj Close" and not (history.is_adjusted and bars[column].notna().any()):
        column = "Close"
        notes.append(
            f"Yahoo sent no adjusted close for {request.id}, so this is the plain close, which "
            "does not allow for dividends."
        )
    if not bars[column].notna().any():
        raise ServiceError(f"Yahoo sent no prices of finished days for {request.id}.")
    meta = {"column": column, "auto_adjust": "false", **_description(history.meta, column)}
    return Fetched(bars[column], tuple(notes), meta)


def _history(symbol: str) -> "History":
    # yfinance takes a second to import, and a release that we cannot import stops only Yahoo.
    try:
        from .yahoo_client import history
    except (ImportError, AttributeError) as error:
        raise ServiceError(
            f"The installed yfinance cannot be used ({error}); install yfinance 1.9."
        ) from None
    return history(symbol)


def _description(meta: Mapping[str, Any], column: str) -> dict[str, str]:
    """The title and units, as far as the reply has them."""
    kind, currency = str(meta.get("instrumentType")), str(meta.get("currency") or "")
    if column == "Volume":
        units = VOLUME_UNITS.get(kind, "")
    else:
        # Yahoo gives an index a currency too, even the VIX or a bond yield.
        units = "points" if kind == "INDEX" else SMALL_CHANGE.get(currency, currency)
    title = " ".join(str(meta.get("longName") or meta.get("shortName") or "").split())
    return {key: text for key, text in {"title": title, "units": units}.items() if text}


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
