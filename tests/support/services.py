"""Stand-ins for FRED and Yahoo on loopback, for the real clients to talk to."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.etree import ElementTree

import pandas as pd
import pytest

from fracstat_tasks.sources.outages import forget_outages

KEY = "0123456789abcdef0123456789abcdef"


class StandIn:
    """`faults` are replies (status, body, headers), or "hang", served before the true ones."""

    def __init__(self):
        self.series, self.vintages, self.charts = {}, {}, {}
        # By FRED id: the attributes of /fred/series, or a list of them, one for each wording.
        self.descriptions = {}
        self.faults, self.requests, self.posts = [], [], []
        self.page_size = 100_000
        self.closing = threading.Event()
        stand_in = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.reply(stand_in.answer(self.path))

            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                if not stand_in.faults:
                    stand_in.posts.append(body.decode())
                self.reply(stand_in.faults.pop(0) if stand_in.faults else (200, "ok"))

            def reply(self, answer):
                if answer == "hang":
                    stand_in.closing.wait(5)
                    return
                status, body, *headers = answer
                self.send_response(status)
                for name, value in (headers[0] if headers else {}).items():
                    self.send_header(name, value)
                self.send_header("Content-Length", str(len(body.encode())))
                self.end_headers()
                self.wfile.write(body.encode())

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def answer(self, target):
        parts = urlsplit(target)
        path, query = unquote(parts.path), dict(parse_qsl(parts.query))
        if path == "/v1/test/getcrumb":
            return 200, "crumb"
        if not path.startswith(("/fred/", "/graph/", "/v8/")):
            return 404, ""
        self.requests.append((path, query))
        if self.faults:
            return self.faults.pop(0)
        if path == "/fred/series/observations":
            return self.observations(query)
        if path == "/fred/series":
            return self.description(query)
        if path == "/fred/series/vintagedates":
            return self.vintage_dates(query)
        if path == "/graph/fredgraph.csv":
            if query["id"] not in self.series:
                return 404, "<html>Not found</html>"
            values = self.series[query["id"]].rename(query["id"])
            return 200, values.to_csv(index_label="observation_date")
        missing = {"result": None, "error": {"code": "Not Found", "description": "No data found"}}
        chart = self.charts.get(path.rpartition("/")[2])
        return (200, json.dumps(chart)) if chart else (404, json.dumps({"chart": missing}))

    def description(self, query):
        found = self.descriptions.get(query["series_id"])
        if query.get("api_key") != KEY or not found:
            return 400, '<error code="400" message="Bad Request. The series does not exist."/>'
        wordings = found if isinstance(found, list) else [found]
        root = ElementTree.Element("seriess")
        for attributes in wordings if "realtime_start" in query else wordings[-1:]:
            ElementTree.SubElement(root, "series", attributes)
        return 200, ElementTree.tostring(root, "unicode")

    def vintage_dates(self, query):
        if query.get("api_key") != KEY or query["series_id"] not in self.series:
            return self.observations(query)
        if not self.vintages:
            message = "Bad Request. The series does not exist in ALFRED but may exist in FRED."
            return 400, f'<error code="400" message="{message}"/>'
        days = sorted(self.vintages, reverse=query.get("sort_order") == "desc")
        shown = days[: int(query.get("limit", 10_000))]
        rows = "".join(f"<vintage_date>{day}</vintage_date>" for day in shown)
        return 200, f'<vintage_dates count="{len(days)}">{rows}</vintage_dates>'

    def observations(self, query):
        if query.get("api_key") != KEY:
            message = (
                f"Bad Request. The value {query.get('api_key')} for api_key is not registered."
            )
            return 400, f'<error code="400" message="{message}"/>'
        values = self.series.get(query["series_id"])
        if day := query.get("realtime_start"):
            known = [when for when in self.vintages if when <= day]
            values = self.vintages[max(known)] if known and day == query["realtime_end"] else None
        if values is None:
            return 400, '<error code="400" message="Bad Request. The series does not exist."/>'
        offset = int(query.get("offset", 0))
        rows = "".join(
            f'<observation date="{day.date()}" value="{"." if pd.isna(value) else value}"/>'
            for day, value in values.iloc[offset : offset + self.page_size].items()
        )
        return 200, f'<observations count="{len(values)}">{rows}</observations>'


def chart(closes, zone="America/New_York", session_end=None):
    """A chart reply for bars that open at 09:00 local time. Adjusted closes are half the closes."""
    opens = [
        int((day + pd.Timedelta(hours=9)).tz_localize(zone).timestamp()) for day in closes.index
    ]
    end = int(session_end or time.time() - 86400 * 3)
    period = {"timezone": "X", "start": end - 20000, "end": end, "gmtoffset": 0}
    prices = [None if pd.isna(price) else price for price in closes]
    meta = {
        "currency": "USD",
        "instrumentType": "EQUITY",
        "exchangeTimezoneName": zone,
        "priceHint": 2,
        "dataGranularity": "1d",
        "validRanges": ["1d", "max"],
        "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), period),
    }
    quote = dict.fromkeys(("open", "high", "low", "close"), prices) | {"volume": [1] * len(prices)}
    indicators = {"quote": [quote], "adjclose": [{"adjclose": [p and p / 2 for p in prices]}]}
    result = {"meta": meta, "timestamp": opens, "indicators": indicators}
    return {"chart": {"result": [result], "error": None}}


@pytest.fixture
def service(monkeypatch):
    forget_outages()
    stand_in = StandIn()
    monkeypatch.setenv("FRACSTAT_FRED_URL", stand_in.url)
    monkeypatch.setenv("FRACSTAT_YAHOO_URL", stand_in.url)
    yield stand_in
    stand_in.closing.set()
    stand_in.server.shutdown()
    stand_in.server.server_close()


@pytest.fixture
def fred_key(monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    return KEY
