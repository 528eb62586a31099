import logging
import traceback
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks import fetch
from fracstat_tasks.errors import NoObservationsError, ServiceError
from fracstat_tasks.interfaces import Request
from fracstat_tasks.sources import fred
from fracstat_tasks.sources.service import Service
from fracstat_tasks.spec import make_spec
from tests.support.steps import dated

VALUES = dated([1.5, 2.25, np.nan, 4.0, 5.125])


@pytest.fixture(autouse=True)
def waits(service, monkeypatch):
    """The pauses of FRED's rate limit, on a clock that only they move."""
    waits = []
    monkeypatch.setattr(fred, "SERVICE", Service("FRED", 0.5, lambda: sum(waits), waits.append))
    monkeypatch.setattr(fetch, "RETRY_DELAYS", (0, 0, 0))
    service.series["GDP"] = VALUES
    return waits


@pytest.fixture(params=["key", "no key"])
def either_route(request):
    if request.param == "key":
        request.getfixturevalue("fred_key")


def get(series_id="GDP", **options):
    return fetch.fetch_with_retries(make_spec({"source": f"fred:{series_id}", **options}))[0].values


def assert_is_gdp(values):
    pd.testing.assert_series_equal(
        values, VALUES, check_index_type=False, check_freq=False, check_names=False
    )


def test_the_key_decides_the_route(service, request):
    assert_is_gdp(get())
    request.getfixturevalue("fred_key")
    assert_is_gdp(get())
    paths = [path for path, _ in service.requests]
    assert paths == ["/graph/fredgraph.csv", "/fred/series/observations"]


def test_the_older_csv_layout(service):
    service.faults = [(200, "DATE,GDP\n1990-01-01,1.5\n1990-02-01,.\n")]
    assert get().tolist() == pytest.approx([1.5, np.nan], nan_ok=True)


def test_pages_are_joined_under_the_rate_limit(service, fred_key, waits):
    service.page_size = 2
    assert_is_gdp(get())
    assert waits == [0.5, 0.5]


def test_a_vintage_asks_for_one_day(service, fred_key):
    service.vintages = {"2020-01-14": VALUES, "2020-02-13": VALUES + 1}
    assert_is_gdp(get(vintage="2020-01"))
    assert service.requests[0][1]["realtime_end"] == "2020-01-31"


def test_the_first_vintage_costs_one_request(service, fred_key):
    service.vintages = {"2020-02-13": VALUES + 1, "2020-01-14": VALUES}
    assert fred.SOURCE.first_vintage(Request("GDP")) == date(2020, 1, 14)
    assert [path for path, _ in service.requests] == ["/fred/series/vintagedates"]


@pytest.mark.parametrize(
    ("series_id", "faults", "reason"),
    [
        ("GDP", [], "no past vintages of GDP"),
        ("GDP", [(200, '<vintage_dates count="0"/>')], "no past vintages of GDP"),
        ("NOPE", [], "NOPE.*does not exist"),
        ("GDP&limit=0", [], "not a FRED id"),
    ],
)
def test_why_there_is_no_first_vintage(service, fred_key, series_id, faults, reason):
    service.faults = list(faults)
    with pytest.raises(InputError, match=reason) as caught:
        fred.first_vintage(series_id)
    assert not isinstance(caught.value, NoObservationsError)


@pytest.mark.parametrize("values", [VALUES.iloc[:0], VALUES * np.nan])
def test_an_empty_vintage_is_no_outage(service, fred_key, values):
    service.vintages = {"2020-01-14": values}
    with pytest.raises(NoObservationsError, match="GDP on 2020-01-31"):
        get(vintage="2020-01-31")


def test_a_vintage_needs_the_key():
    with pytest.raises(InputError, match="FRED_API_KEY"):
        get(vintage="2020-01-31")


@pytest.mark.parametrize(
    "fault",
    [
        (500, "oops"),
        (503, "<html>busy</html>"),
        (200, "<html>Maintenance</html>"),
        (200, ""),
        "hang",
    ],
)
def test_passing_faults_are_retried(service, either_route, fault, monkeypatch):
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "1" if fault == "hang" else "10")
    service.faults = [fault]
    assert_is_gdp(get())
    assert len(service.requests) == 2


def test_retry_after_holds_back_every_request(service, either_route, waits):
    service.faults = [(429, "", {"Retry-After": "7"})]
    with pytest.raises(ServiceError, match="limiting"):
        fetch.fetch(make_spec({"source": "fred:OTHER"}))
    assert_is_gdp(get())
    assert waits == [7]


def test_a_long_retry_after_is_reported_not_waited_for(service, waits):
    service.faults = [(429, "", {"Retry-After": "3600"})]
    with pytest.raises(ServiceError, match="3600 s"):
        get()
    assert waits == []


def test_an_unknown_series_is_not_retried(service, either_route):
    with pytest.raises(InputError, match="NOPE"):
        get("NOPE")
    assert len(service.requests) == 1


def test_an_empty_reply_is_a_failure(service, either_route):
    service.series["GDP"] = VALUES.iloc[:0]
    with pytest.raises(ServiceError, match="no observations"):
        get()


def test_a_reply_that_stops_short_is_a_failure(service, fred_key):
    page = '<observations count="9"><observation date="1990-01-01" value="1"/></observations>'
    service.faults = [(200, page)] * 8
    with pytest.raises(ServiceError, match="stops short"):
        get()


def test_being_offline_is_said_plainly(either_route, monkeypatch):
    monkeypatch.setenv("FRACSTAT_FRED_URL", "http://127.0.0.1:9")
    with pytest.raises(ServiceError, match="Cannot reach FRED"):
        get()


def test_an_id_cannot_change_the_url(service, fred_key):
    with pytest.raises(InputError, match="not a FRED id"):
        get("GDP&units=pch")
    assert service.requests == []


@pytest.mark.parametrize("fault", [None, (500, "x"), (429, ""), (200, "<html>"), (403, "no")])
def test_the_key_is_in_no_error_or_log(service, fault, monkeypatch, caplog):
    secret = "f" * 32
    monkeypatch.setenv("FRED_API_KEY", secret)
    service.faults = [fault] * 4 if fault else []
    with caplog.at_level(logging.DEBUG), pytest.raises((InputError, ServiceError)) as caught:
        get()
    error, told = caught.value, caplog.text
    while error:
        told += "".join(traceback.format_exception(error)) + repr(vars(error))
        error = error.__context__
    assert service.requests[0][1]["api_key"] == secret
    assert secret not in told
