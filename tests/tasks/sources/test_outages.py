from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from fracstat_tasks.errors import ServiceError
from fracstat_tasks.sources import fetch
from fracstat_tasks.sources.outages import OutageWatch
from fracstat_tasks.spec import make_spec
from tests.support.steps import dated

IDS = [f"S{number}" for number in range(60)]


@pytest.fixture
def errors_of(quick_fred):
    """Fetches every series while those in `bad` get status 500."""
    quick_fred.series = dict.fromkeys(IDS, dated([1, 2, 3]))
    usual = quick_fred.observations

    def error_of(series_id):
        try:
            fetch.fetch_with_retries(make_spec({"source": f"fred:{series_id}"}))
        except ServiceError as error:
            return error

    def run(bad, threads):
        quick_fred.observations = lambda q: (500, "") if q["series_id"] in bad else usual(q)
        with ThreadPoolExecutor(threads) as pool:
            errors = dict(zip(IDS, pool.map(error_of, IDS), strict=True))
        return {series_id: error for series_id, error in errors.items() if error}

    return run


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("first", [0, 10])
def test_an_outage_costs_a_few_requests(quick_fred, errors_of, threads, first):
    usual = quick_fred.answer

    def answer(target):
        reply = usual(target)
        return reply if len(quick_fred.requests) <= first else (503, "")

    quick_fred.answer = answer
    errors = errors_of([], threads)
    assert len(errors) >= len(IDS) - first
    assert {error.service for error in errors.values()} == {"FRED"}
    # Each series by itself would send 200 or more.
    assert len(quick_fred.requests) - first < 60


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("bad", [IDS[:1], IDS[:3], IDS[20:30], IDS[::2]])
def test_bad_series_cost_only_themselves(errors_of, bad, threads):
    assert list(errors_of(bad, threads)) == bad


def test_a_false_alarm_at_the_start_is_soon_over(errors_of):
    assert list(errors_of(IDS[:5], 1)) == IDS[:6]


def test_a_short_fault_in_every_thread_is_no_outage(quick_fred, errors_of):
    quick_fred.faults = [(503, "")] * 3
    assert errors_of([], 4) == {}


def test_an_outage_is_forgotten_after_a_quiet_minute():
    now, sent = [0], []

    def failing():
        sent.append(now[0])
        raise ServiceError("down", transient=True)

    watch = OutageWatch(attempts=1, clock=lambda: now[0])
    for second in (0, 1, 2, 3, 4, 70):
        now[0] = second
        with suppress(ServiceError):
            watch.ask(second, failing)
    assert sent == [0, 1, 2, 3, 70]
