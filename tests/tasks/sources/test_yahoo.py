import json
import sys
import time
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from curl_cffi import requests
from yfinance.data import SingletonMeta, YfData

from fracstat import InputError
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.sources import fetch, yahoo_client, yahoo_session
from fracstat_tasks.sources.service import Service
from fracstat_tasks.sources.yahoo import finished
from fracstat_tasks.spec import make_spec
from tests.support.services import chart
from tests.support.steps import as_dict, dated, read

CLOSES = dated([10, 12, 14], "2024-01-09", "D")
ADJUSTED = {"2024-01-09": 5, "2024-01-10": 6, "2024-01-11": 7}


@pytest.fixture(autouse=True)
def waits(service, monkeypatch, tmp_path):
    waits = []
    yahoo_session.connection.cache_clear()
    yahoo_client.yfinance.set_tz_cache_location(str(tmp_path))
    limited = Service("Yahoo", 0, lambda: sum(waits), waits.append)
    monkeypatch.setattr(yahoo_client, "SERVICE", limited)
    monkeypatch.setattr(yahoo_session, "SERVICE", limited)
    monkeypatch.setattr(fetch, "RETRY_DELAYS", (0, 0, 0))
    service.charts["ABC"] = chart(CLOSES)
    yield waits
    yahoo_session.connection.cache_clear()


def get(symbol="ABC", **options):
    spec = make_spec({"source": f"yahoo:{symbol}", **options})
    return as_dict(fetch.fetch_with_retries(spec)[0].values.dropna())


def test_adjusted_close_unless_told_otherwise():
    assert get() == ADJUSTED
    assert list(get(column="close").values()) == [10, 12, 14]


def test_a_recorded_reply(service, reference):
    reply = json.loads((reference / "responses" / "yahoo_v8_chart_AAPL.json").read_text())
    service.charts["AAPL"] = reply
    values = get("AAPL")
    assert (len(values), max(values)) == (127, "2025-10-29")
    expected = reply["chart"]["result"][0]["indicators"]["adjclose"][0]["adjclose"]
    assert list(values.values()) == expected
    prepared = read("yahoo:AAPL")
    assert (prepared.title, prepared.units, prepared.notes) == ("Apple Inc.", "USD", ())


def test_tokyo_keeps_its_dates(service):
    service.charts["^N225"] = chart(CLOSES, "Asia/Tokyo")
    assert get("^N225") == ADJUSTED


def test_an_unfinished_bar_and_an_empty_close_are_left_out(service):
    today = pd.Timestamp.now("UTC").tz_localize(None).normalize()
    closes = dated([10, 12, np.nan, 99], today - pd.Timedelta(days=3), "D")
    service.charts["NOW"] = chart(closes, "UTC", session_end=time.time() + 3600)
    assert list(get("NOW").values()) == [5, 6]


@pytest.mark.parametrize(
    ("now", "kept"), [("2024-01-11 20:59", 2), ("2024-01-11 22:05", 2), ("2024-01-11 23:01", 3)]
)
def test_todays_bar_counts_once_the_closing_auction_is_over(now, kept):
    bars = CLOSES.tz_localize("America/New_York").to_frame()
    close = pd.Timestamp("2024-01-11 21:00", tz="UTC")
    assert len(finished(bars, close, pd.Timestamp(now, tz="UTC"))) == kept


@pytest.mark.parametrize(
    "fault",
    [(500, "<html>oops</html>"), (200, "<html>Will be right back</html>"), (423, "{}"), "hang"],
)
def test_a_failed_reply_is_not_served_again_from_the_cache(service, fault, monkeypatch):
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "1" if fault == "hang" else "10")
    service.faults = [fault]
    assert get() == ADJUSTED
    assert not service.faults


def test_new_prices_are_not_hidden_by_the_cache(service):
    get()
    service.charts["ABC"] = chart(CLOSES * 2)
    assert list(get().values()) == [10, 12, 14]


def test_retry_after_is_honoured(service, waits):
    service.faults = [(429, "Too Many Requests", {"Retry-After": "9"})]
    assert get() == ADJUSTED
    assert waits == [9]


def test_an_unknown_symbol_is_the_users_mistake():
    with pytest.raises(InputError, match="no symbol NOPE"):
        get("NOPE")


def test_no_rows_is_a_failure(service):
    service.charts["ABC"] = chart(CLOSES.iloc[:0])
    with pytest.raises(ServiceError, match="no prices"):
        get()


def test_being_offline_is_not_taken_for_an_unknown_symbol(monkeypatch):
    monkeypatch.setenv("FRACSTAT_YAHOO_URL", "http://127.0.0.1:9")
    with pytest.raises(ServiceError, match="Cannot reach Yahoo"):
        get()


def test_a_symbol_cannot_change_the_url(service):
    with pytest.raises(InputError, match="not a Yahoo symbol"):
        get("../ABC?range=1d")
    assert service.requests == []


def intercept(service, answer):
    """`answer` takes a path and a query; where it returns None, the stand-in answers."""
    usual = service.answer

    def either(target):
        parts = urlsplit(target)
        return answer(parts.path, dict(parse_qsl(parts.query))) or usual(target)

    service.answer = either


def test_history_reaches_back_beyond_99_years(service):
    closes = pd.concat([dated([8.0], "1920-01-05", "D"), dated([9.0], "1927-12-30", "D"), CLOSES])

    def from_the_start_asked(path, query):
        if "period1" not in query:
            return None
        start = pd.Timestamp(int(query["period1"]), unit="s")
        return 200, json.dumps(chart(closes[start:]))

    intercept(service, from_the_start_asked)
    assert get() == {"1920-01-05": 4, "1927-12-30": 4.5} | ADJUSTED


@pytest.mark.slow
def test_a_silent_cookie_host_is_waited_for_once(service, monkeypatch):
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "1")
    monkeypatch.setattr(fetch, "RETRY_DELAYS", ())
    unanswered = []

    def only_charts(path, query):
        return None if "/chart/" in path else unanswered.append(path) or "hang"

    intercept(service, only_charts)
    assert get() == get() == ADJUSTED
    assert unanswered == ["/", "/consent"]


INVALID_CRUMB = 401, json.dumps({"finance": {"error": {"description": "Invalid Crumb"}}})


@pytest.mark.parametrize("seen_before", [False, True])
def test_an_invalid_crumb_is_not_a_misspelt_symbol(service, seen_before):
    if seen_before:
        get()
    service.faults = [INVALID_CRUMB] * 2
    assert get() == ADJUSTED
    service.faults = [INVALID_CRUMB] * 8
    with pytest.raises(ServiceError, match=r"refused the session \(status 401\)"):
        get()
    assert not service.faults


def test_a_failure_does_not_reach_the_users_own_calls(service, monkeypatch):
    class Own(requests.Session):
        def request(self, method, url, *args, **kwargs):
            return super().request(method, service.url + urlsplit(url).path, *args, **kwargs)

    monkeypatch.setattr(SingletonMeta, "_instances", {})
    own = Own()
    ticker = yahoo_client.yfinance.Ticker("ABC", session=own)
    service.faults = [(500, "oops")] * 4
    with pytest.raises(ServiceError, match="status 500"):
        get()
    assert YfData()._session is own
    assert ticker.history(auto_adjust=False)["Close"].tolist() == [10, 12, 14]


def test_an_isin_is_looked_up(service):
    def search(path, query):
        quotes = [{"symbol": "ABC"}] * (query.get("q") == "US0378331005")
        return (200, json.dumps({"quotes": quotes})) if path.endswith("/search") else None

    intercept(service, search)
    assert get("US0378331005") == ADJUSTED
    with pytest.raises(InputError, match="ISIN US0000000000"):
        get("US0000000000")


def result_of(reply):
    return reply["chart"]["result"][0]


def limit_to_100_years(service, closes, first_trade=True, too_old="1800"):
    def answer(path, query):
        if "period1" not in query:
            return None
        start, end = (pd.Timestamp(int(query[key]), unit="s") for key in ("period1", "period2"))
        if (end - start).days > 36525 or start < pd.Timestamp(too_old):
            reason = "1d data not available. Only 100 years worth of data may be fetched at once."
            return 422, json.dumps({"chart": {"result": None, "error": {"description": reason}}})
        reply = chart(closes[start:end])
        if first_trade:
            result_of(reply)["meta"]["firstTradeDate"] = int(closes.index[0].timestamp())
        return 200, json.dumps(reply)

    intercept(service, answer)


CENTURY = dated(range(1, 5000), "1920-01-05", "W-MON")


@pytest.mark.parametrize("first_trade", [True, False])
@pytest.mark.parametrize("closes", [CLOSES, CENTURY], ids=["young", "old"])
def test_a_refused_start_still_gives_the_whole_history(service, closes, first_trade):
    limit_to_100_years(service, closes, first_trade)
    assert get() == as_dict(closes / 2)


def test_early_years_that_are_refused_too_are_named(service):
    limit_to_100_years(service, CENTURY, too_old="1925")
    prepared = read("yahoo:ABC")
    year = prepared.values.index[0].year
    assert prepared.notes == (f"Yahoo sent no prices of ABC from before {year}.",)


def test_another_refusal_is_quoted(service):
    refusal = json.dumps({"chart": {"result": None, "error": {"description": "Not licensed."}}})
    intercept(service, lambda path, query: (422, refusal) if "period1" in query else None)
    with pytest.raises(ServiceError, match="It says: Not licensed"):
        get()


@pytest.mark.parametrize("adjusted", [None, [{"adjclose": [None] * 3}]])
def test_a_plain_close_in_place_of_the_adjusted_one_has_a_note(service, adjusted):
    indicators = result_of(service.charts["ABC"])["indicators"]
    del indicators["adjclose"]
    indicators |= {"adjclose": adjusted} if adjusted else {}
    prepared = read("yahoo:ABC")
    assert prepared.values.tolist() == [10, 12, 14]
    assert "no adjusted close for ABC" in prepared.notes[0]
    assert read("yahoo:ABC", column="Close").notes == ()


@pytest.mark.parametrize(
    ("meta", "column", "title", "units"),
    [
        ({"shortName": "BP", "currency": "GBp"}, None, "BP", "pence (GBp)"),
        ({"longName": "VIX", "instrumentType": "INDEX"}, None, "VIX", "points"),
        ({"longName": "Abc Inc."}, "Volume", "Abc Inc.", "shares"),
        ({"longName": None, "currency": None}, None, None, None),
    ],
)
def test_the_title_and_units_come_with_the_prices(service, meta, column, title, units):
    result_of(service.charts["ABC"])["meta"] |= meta
    prepared = read("yahoo:ABC", column=column)
    assert (prepared.title, prepared.units) == (title, units)


def test_a_long_retry_after_stops_every_request_until_then(service, waits):
    service.faults = [(429, "Too Many Requests", {"Retry-After": "3600"})]
    for symbol in ("ABC", "OTHER"):
        with pytest.raises(ServiceError, match="try again in 3600 s"):
            get(symbol)
    assert len(service.requests) == 1
    waits.append(3600)
    assert get() == ADJUSTED


@pytest.mark.parametrize("name", ["YfData", "_quote"])
def test_a_yfinance_without_a_private_name_is_used_the_public_way(service, monkeypatch, name):
    monkeypatch.setattr(SingletonMeta, "_instances", {})
    if name == "YfData":
        monkeypatch.delattr("yfinance.data.YfData")
    else:

        class Renamed(yahoo_session.yfinance.Ticker):
            def __init__(self, *args, **kwargs):
                super().__init__(*args, **kwargs)
                del self._quote

        monkeypatch.setattr("yfinance.Ticker", Renamed)
    assert get() == ADJUSTED
    assert YfData()._session is yahoo_session.connection()[0]
    service.faults = [(500, "oops")]
    assert get() == ADJUSTED


def test_a_yfinance_that_cannot_be_imported_stops_only_yahoo(monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    monkeypatch.delitem(sys.modules, yahoo_client.__name__)
    with pytest.raises(ServiceError, match="installed yfinance cannot be used"):
        get()
    assert len(read("sample:nile").values) == 100
