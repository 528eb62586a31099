import json
import time

import numpy as np
import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks import fetch
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.sources import yahoo_client
from fracstat_tasks.sources.service import Service
from fracstat_tasks.sources.yahoo import finished
from fracstat_tasks.spec import make_spec
from tests.support.services import chart
from tests.support.steps import as_dict, dated

CLOSES = dated([10, 12, 14], "2024-01-09", "D")
ADJUSTED = {"2024-01-09": 5, "2024-01-10": 6, "2024-01-11": 7}


@pytest.fixture(autouse=True)
def waits(service, monkeypatch, tmp_path):
    waits = []
    yahoo_client.yfinance.set_tz_cache_location(str(tmp_path))
    monkeypatch.setattr(
        yahoo_client, "SERVICE", Service("Yahoo", 0, lambda: sum(waits), waits.append)
    )
    monkeypatch.setattr(fetch, "RETRY_DELAYS", (0, 0, 0))
    service.charts["ABC"] = chart(CLOSES)
    return waits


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


def test_tokyo_keeps_its_dates(service):
    service.charts["^N225"] = chart(CLOSES, "Asia/Tokyo")
    assert get("^N225") == ADJUSTED


def test_an_unfinished_bar_and_an_empty_close_are_left_out(service):
    today = pd.Timestamp.now("UTC").tz_localize(None).normalize()
    closes = dated([10, 12, np.nan, 99], today - pd.Timedelta(days=3), "D")
    service.charts["NOW"] = chart(closes, "UTC", session_end=time.time() + 3600)
    assert list(get("NOW").values()) == [5, 6]


@pytest.mark.parametrize(("now", "kept"), [("2024-01-11 20:59", 2), ("2024-01-11 21:01", 3)])
def test_todays_bar_counts_once_the_session_is_over(now, kept):
    bars = CLOSES.tz_localize("America/New_York").to_frame()
    close = pd.Timestamp("2024-01-11 21:00", tz="UTC")
    assert len(finished(bars, close, pd.Timestamp(now, tz="UTC"))) == kept


@pytest.mark.parametrize(
    "fault", [(500, "<html>oops</html>"), (200, "<html>Will be right back</html>"), "hang"]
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
