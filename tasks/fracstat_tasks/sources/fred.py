"""FRED: through fredapi when there is a key, else through the key-less CSV."""

import io
import os
import re
from datetime import date
from functools import lru_cache
from urllib.parse import quote
from xml.etree import ElementTree

import fredapi
import pandas as pd

from fracstat import InputError
from fracstat.series.plurals import counted

from ..errors import NoObservationsError, ServiceError
from ..interfaces import Fetched, Request, Series, Source
from .flow_run import secret
from .service import Service

# FRED counts requests by the minute.
SERVICE = Service("FRED", interval=0.5, limit_wait=60.0)
KEY_BLOCK = "fred-api-key"
TRY_A_KEY = "The key-less download can stall where FRED's API does not; try setting FRED_API_KEY."
NEEDS_KEY = "FRED gives past vintages only with a key; set FRED_API_KEY."


def api_key() -> str:
    """From the environment, or else, in a flow run, from a Secret block."""
    return os.environ.get("FRED_API_KEY", "").strip() or secret(KEY_BLOCK)


def fetch(request: Request) -> Fetched:
    _check_id(request.id)
    if request.column:
        raise InputError("A FRED series has one column; leave out the column option.")
    if request.vintage and not api_key():
        raise InputError(NEEDS_KEY)
    values = _from_api(request) if api_key() else _from_csv(request.id)
    if not values.notna().any():
        if request.vintage:
            raise NoObservationsError(
                f"FRED had no observations of {request.id} on {request.vintage}."
            )
        raise ServiceError(f"FRED sent no observations for {request.id}.")
    return _without_projections(values, request)


def _without_projections(values: Series, request: Request) -> Fetched:
    """Rows dated after the day on which they were known stay only as far as `end` asks for them.

    The notes are part of the snapshot, so they do not name today: it would differ every day.
    """
    known = min(request.vintage or date.max, date.today())
    days = pd.DatetimeIndex(values.index).date
    projected = days[(days > known) & values.notna().to_numpy()]
    if not len(projected):
        return Fetched(values)
    last = max(known, request.end or known)
    kept, first = values[days <= last], projected.min()
    if first <= last:
        return Fetched(kept, (f"{request.id} holds projections, not observations, from {first}.",))
    advice = "Give an end that reaches them to include them."
    if not kept.notna().any():
        raise NoObservationsError(f"{request.id} holds only projections, from {first}. {advice}")
    rows = counted(len(projected), "projection")
    return Fetched(kept, (f"Left out {rows} of {request.id}, dated from {first}. {advice}",))


def describe(request: Request) -> dict[str, str]:
    """The title and units, as of the vintage. FRED gives them only with a key."""
    if not api_key():
        return {}
    client = _Client()
    url = f"{client.root_url}/series?series_id={request.id}"
    if request.vintage:
        wordings = _every_wording(url, date.today())
        known = [one for one in wordings if one["realtime_start"] <= request.vintage.isoformat()]
        found = (known or wordings[:1])[-1]
    else:
        found = client.page(url, "seriess")[-1].attrib
    title, units = (" ".join(found.get(key, "").split()) for key in ("title", "units"))
    # Only the seasonal adjustment says that a quarter's GDP is given as a year's.
    if units and "Annual Rate" in found.get("seasonal_adjustment", "") and "Annual" not in units:
        units += " at an annual rate"
    return {"title": title, "units": units}


@lru_cache(maxsize=8)
def _every_wording(url: str, as_of: date) -> list[dict[str, str]]:
    """Oldest first; a rebasing changes the units. One request serves a whole backfill."""
    every = _Client().page(f"{url}&realtime_start=1776-07-04&realtime_end=9999-12-31", "seriess")
    wordings = ({"realtime_start": "", **one.attrib} for one in every)
    return sorted(wordings, key=lambda one: one["realtime_start"])


def first_vintage(series_id: str) -> date:
    """The first day for which FRED can tell what was known of the series. One request."""
    _check_id(series_id)
    if not api_key():
        raise InputError(NEEDS_KEY)
    none = InputError(f"FRED keeps no past vintages of {series_id}; use today's values instead.")
    client = _Client()
    url = f"{client.root_url}/series/vintagedates?series_id={series_id}&sort_order=asc&limit=1"
    try:
        days = client.page(url, "vintage_dates")
    except InputError as error:
        if "does not exist in ALFRED" in str(error):
            raise none from None
        raise InputError(f"Cannot fetch the vintages of {series_id}. {error}") from None
    if not len(days):
        raise none
    try:
        return min(date.fromisoformat((day.text or "").strip()) for day in days)
    except ValueError:
        raise SERVICE.failed("its reply holds a vintage that is no date") from None


def _bad_key() -> str:
    if os.environ.get("FRED_API_KEY", "").strip():
        return "FRED does not accept FRED_API_KEY; correct it or unset it."
    return f"FRED does not accept the key in the Secret block {KEY_BLOCK}; correct it."


def _check_id(series_id: str) -> None:
    # fredapi puts the id into the URL unescaped.
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", series_id):
        raise InputError(f"{series_id!r} is not a FRED id; ids look like CPIAUCSL.")


def _base_url(default: str) -> str:
    return (os.environ.get("FRACSTAT_FRED_URL") or default).rstrip("/")


class _Client(fredapi.Fred):  # type: ignore[misc]
    """fredapi with a timeout, paging and statuses, and with the key kept out of errors."""

    def __init__(self) -> None:
        # Not fredapi's own __init__, which replaces the whole process's urllib opener.
        self.api_key = api_key()
        self.root_url = _base_url("https://api.stlouisfed.org") + "/fred"

    def _Fred__fetch_data(self, url: str) -> ElementTree.Element:
        root = self.page(url)
        while len(root) < int(root.get("count", 0)):
            page = self.page(f"{url}&offset={len(root)}")
            if not len(page) or page[0].get("date") == root[0].get("date"):
                raise SERVICE.failed("its reply stops short of the rows it announces")
            root.extend(page)
        return root

    def page(self, url: str, tag: str = "observations") -> ElementTree.Element:
        key = quote(self.api_key, safe="")
        status, body = SERVICE.get(f"{url}&api_key={key}")
        try:
            root = ElementTree.fromstring(body)
        except ElementTree.ParseError:
            root = ElementTree.Element("unreadable")
        if root.tag == "error":
            message = root.get("message", "").replace(key, "***").replace(self.api_key, "***")
            if "api_key" in message:
                raise InputError(_bad_key())
            raise InputError(f"FRED says: {' '.join(message.split())}")
        if status != 200 or root.tag != tag:
            raise SERVICE.failed(f"its reply (status {status}) is no table", status == 200)
        return root


def _from_api(request: Request) -> Series:
    day = request.vintage and request.vintage.isoformat()
    as_known = {"realtime_start": day, "realtime_end": day} if day else {}
    try:
        values: Series = _Client().get_series(request.id, **as_known)
    except InputError as error:
        # This is also FRED's answer for a day before a series' first vintage.
        kind = NoObservationsError if day and "does not exist" in str(error) else InputError
        raise kind(f"Cannot fetch {request.id}. {error}") from None
    except (TypeError, ValueError):
        raise SERVICE.failed("its reply holds a row that is no date and number") from None
    return values


def _from_csv(series_id: str) -> Series:
    url = f"{_base_url('https://fred.stlouisfed.org')}/graph/fredgraph.csv?id={series_id}"
    status, body = SERVICE.get(url, if_silent=TRY_A_KEY)
    if status in (400, 404):
        raise InputError(f"FRED has no series {series_id}; check the id.")
    if status != 200 or not re.match(rb"(\xef\xbb\xbf)?(observation_date|DATE),", body):
        raise SERVICE.failed(f"its reply (status {status}) is no table", status == 200)
    try:
        table = pd.read_csv(io.BytesIO(body), index_col=0, na_values=".", dtype=str)
        return (
            table.iloc[:, 0].astype(float).set_axis(pd.to_datetime(table.index, format="%Y-%m-%d"))
        )
    except ValueError:
        raise SERVICE.failed("its reply holds a row that is no date and number") from None


SOURCE = Source(
    "fred",
    fetch,
    "a FRED series, such as fred:CPIAUCSL",
    has_vintages=True,
    first_vintage=lambda request: first_vintage(request.id),
    describe=describe,
)
