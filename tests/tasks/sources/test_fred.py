import logging
import socket
import ssl
import traceback
import urllib.request
from datetime import date

import certifi
import numpy as np
import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks.errors import NoObservationsError, ServiceError
from fracstat_tasks.interfaces import Request
from fracstat_tasks.runs.backfill import Tally, backfill_dates, plan_chunks
from fracstat_tasks.sources import fetch, fred
from fracstat_tasks.sources.service import Service, _certificates
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.snapshots import take_snapshot
from tests.support.steps import dated, read

VALUES = dated([1.5, 2.25, np.nan, 4.0, 5.125])


@pytest.fixture(autouse=True)
def waits(service, monkeypatch):
    """The pauses of FRED's rate limit, on a clock that only they move."""
    waits = []
    limited = Service("FRED", 0.5, lambda: sum(waits), waits.append, fred.SERVICE.limit_wait)
    monkeypatch.setattr(fred, "SERVICE", limited)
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


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [
        (500, "oops"),
        (423, '<error code="423" message="Locked"/>'),
        (408, ""),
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


@pytest.mark.parametrize("status", [429, 503])
def test_a_long_retry_after_stops_every_request_until_then(service, either_route, waits, status):
    service.faults = [(status, "", {"Retry-After": "3600"})]
    for series_id in ("GDP", "OTHER"):
        with pytest.raises(ServiceError, match="3600 s"):
            get(series_id)
    assert (waits, len(service.requests)) == ([], 1)
    waits.append(3600)
    assert_is_gdp(get())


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


@pytest.mark.parametrize(("setting", "wait"), [("", 60), ("3", 3)])
def test_a_bare_429_holds_back_every_request_for_a_minute(
    service, either_route, waits, monkeypatch, setting, wait
):
    monkeypatch.setenv("FRACSTAT_LIMIT_WAIT", setting)
    service.faults = [(429, '<error code="429" message="Too Many Requests"/>')]
    with pytest.raises(ServiceError, match="limiting") as caught:
        fetch.fetch(make_spec({"source": "fred:OTHER"}))
    assert caught.value.transient
    assert_is_gdp(get())
    assert waits == [wait]


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_silence_is_retried_and_suggests_the_key(either_route, waits, monkeypatch, scheme):
    """Over https it is the handshake that times out, which urllib reports like a connect."""
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "0.05")
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("FRACSTAT_FRED_URL", f"{scheme}://127.0.0.1:{mute.getsockname()[1]}")
        with pytest.raises(ServiceError, match=r"timed out|no answer") as caught:
            get()
    assert len(waits) == 3
    assert ("FRED_API_KEY" in str(caught.value)) == (not fred.api_key())


def test_an_http_proxy_alone_does_not_break_https(service, fred_key, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", service.url)
    monkeypatch.setenv("FRACSTAT_TIMEOUT", "0.05")
    with socket.create_server(("127.0.0.1", 0)) as server:
        monkeypatch.setenv("FRACSTAT_FRED_URL", f"https://127.0.0.1:{server.getsockname()[1]}")
        with pytest.raises(ServiceError, match="handshake"):
            get()
    assert service.requests == []


def test_a_proxy_is_used_and_the_process_opener_is_not(service, fred_key, monkeypatch):
    unusable = urllib.request.OpenerDirector()
    monkeypatch.setattr(urllib.request, "_opener", unusable)
    monkeypatch.setenv("HTTP_PROXY", service.url)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("FRACSTAT_FRED_URL", f"http://127.0.0.1:{mute.getsockname()[1]}")
        assert_is_gdp(get())
    assert urllib.request._opener is unusable


def test_certificates_are_found_where_the_system_has_none(monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    context = _certificates.__wrapped__()
    bundled = ssl.create_default_context(cafile=certifi.where()).get_ca_certs()
    assert bundled and all(authority in context.get_ca_certs() for authority in bundled)
    assert context.verify_mode == ssl.CERT_REQUIRED and context.check_hostname


YEAR = date.today().year
PROJECTED = dated(range(8), f"{YEAR - 4}-01-01", "YS")


@pytest.mark.parametrize(
    ("end", "last", "note"),
    [
        (None, YEAR, f"Left out 3 projections of POT, dated from {YEAR + 1}-01-01."),
        (YEAR - 1, YEAR - 1, "Left out 3 projections"),
        (YEAR + 2, YEAR + 2, f"POT holds projections, not observations, from {YEAR + 1}-01-01."),
    ],
)
def test_projections_count_only_if_the_end_asks(service, either_route, end, last, note):
    service.series["POT"] = PROJECTED
    prepared = read("fred:POT", end=end)
    assert prepared.values.index[-1].year == last
    assert [text[: len(note)] for text in prepared.notes] == [note]


def test_the_end_reaches_the_projections_of_a_minus(service):
    service.series["POT"] = PROJECTED
    assert len(read("fred:POT", minus={"source": "fred:POT"}, end=YEAR + 2).values) == 7


def test_a_vintage_has_its_own_future(service, fred_key):
    service.vintages = {"1990-02-01": VALUES}
    assert get(vintage="1990-02-01").tolist() == [1.5, 2.25]
    assert get(vintage="1990-02-01", end="1990-04").dropna().tolist() == [1.5, 2.25, 4]


def test_a_snapshot_holds_no_projection_and_is_the_same_the_next_day(service, monkeypatch):
    digests = set()
    for day in (date(1990, 2, 10), date(1990, 2, 11)):
        monkeypatch.setattr(fred, "date", type("Day", (date,), {"today": lambda day=day: day}))
        (raw,) = fetch.fetch(make_spec({"source": "fred:GDP"}))
        assert raw.values.tolist() == [1.5, 2.25]
        digests.add(take_snapshot(raw).digest)
    assert len(digests) == 1


@pytest.mark.parametrize("vintages", [False, True])
def test_a_backfill_counts_no_projection(service, fred_key, rng, tmp_path, vintages):
    service.series["POT"] = values = dated(rng.standard_normal(120), f"{YEAR - 6}-01-01")
    service.vintages = {f"{YEAR - 2}-01-01": values}
    spec = make_spec({"source": "fred:POT", "end": YEAR + 2})
    dates = backfill_dates(f"{YEAR - 1}-01", f"{YEAR - 1}-02", "month")
    chunks = plan_chunks(Store(tmp_path), spec, dates, vintages, fetch.fetch, Tally(spec.series))
    assert [len(job.prepared.values) for chunk in chunks for job in chunk.jobs] == [61, 62]


def test_nothing_but_projections(service):
    service.series["POT"] = PROJECTED.iloc[5:]
    with pytest.raises(NoObservationsError, match="only projections"):
        get("POT")


def test_an_ordinary_series_gets_no_note():
    assert fetch.fetch(make_spec({"source": "fred:GDP", "end": YEAR + 2}))[0].notes == ()
