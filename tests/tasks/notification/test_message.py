import json
from datetime import UTC, date, datetime, timedelta

import pytest

from fracstat_tasks.notification.dialects import dialect_of
from fracstat_tasks.notification.message import compose
from fracstat_tasks.sources.service import Service
from fracstat_tasks.store.schema import SCHEMAS

BLOCK = "slack-webhook/desk"
FRED = Service("FRED", interval=0)


def alert(series, kind, message, **columns):
    now = datetime.now(UTC)
    times = {"created_at": now, "ended_at": None if kind == "failing" else now}
    queues = {"undelivered": [BLOCK], "awaiting_recovery": [BLOCK] * (kind == "failing")}
    row = dict.fromkeys(SCHEMAS["alerts"].names) | {"alert_id": message, "stage": "new"}
    return row | {"series": series, "kind": kind, "message": message} | times | queues | columns


def failing(series, error, **columns):
    details = json.dumps({"error": str(error), "service": getattr(error, "service", None)})
    return alert(series, "failing", f"The series is failing: {error}", details=details, **columns)


def lines(*alerts, troubles=()):
    return compose(BLOCK, troubles, alerts).body.split("\n")


def test_the_most_serious_comes_first():
    alerts = [
        alert("A", "revision", "Revised."),
        failing("B", "No file."),
        alert("C", "verdict", "Changed."),
        alert("D", "surprise", "Surprise, up."),
    ]
    assert lines(*alerts, troubles=["The monitor failed."]) == [
        "The monitor failed.",
        "D: Surprise, up.",
        "C: Changed.",
        "B: The series is failing: No file.",
        "A: Revised.",
    ]
    assert compose(BLOCK, [], alerts).subject == "fracstat: D and 3 more series"
    assert compose(BLOCK, [], alerts[:1]).subject == "fracstat: A"
    assert compose("slack-webhook/other", [], alerts) is None


def test_an_outage_is_one_line_however_it_shows():
    down = [failing(f"F{i}", FRED.failed("status 503")) for i in range(5)]
    down += [failing("F5", FRED.unreachable("refused", True))]
    down += [failing("F6", FRED.refused(429, "900"))]
    others = failing("Y", Service("Yahoo", 0).failed("status 500")), failing("Z", "No such id.")
    assert lines(*down, *others) == [
        "Outage of FRED for 7 series (F0, F1, F2, F3, F4 and 2 more): "
        "FRED sent no data: status 503. Try again later.",
        "Y: The series is failing: Yahoo sent no data: status 500. Try again later.",
        "Z: The series is failing: No such id.",
    ]
    over = [one | {"undelivered": [], "ended_at": datetime.now(UTC)} for one in (*down, others[1])]
    assert lines(*over) == [
        "FRED is back. 7 series have recovered (F0, F1, F2, F3, F4 and 2 more).",
        "Z: The series has recovered.",
    ]


def test_a_message_that_only_sounds_like_an_outage_is_none():
    both = [failing(name, f"No column 'FRED sent no data: {name}'.") for name in "AB"]
    assert [line[:3] for line in lines(*both)] == ["A: ", "B: "]


def test_a_failure_that_was_over_before_it_could_be_sent_says_so():
    then = datetime.now(UTC) - timedelta(days=3)
    (line,) = lines(failing("A", "No file.", created_at=then, ended_at=datetime.now(UTC)))
    day = then.astimezone().date()
    assert day < date.today()
    assert line == f"A: The series is failing: No file. (Raised on {day}.) It works again now."


@pytest.mark.parametrize(("block", "most"), [(BLOCK, 3500), ("twilio-sms/me", 1400)])
def test_a_flood_keeps_the_most_serious_and_counts_the_rest(block, most):
    flood = [
        alert(f"S{i:04}", "revision", "Past values changed. " * 3, undelivered=[block])
        for i in range(2000)
    ]
    surprise = alert("Z", "surprise", "Surprise, up.", undelivered=[block])
    body = compose(block, [], [*flood, surprise], dialect_of(block.partition("/")[0])).body
    first, *shown, rest, last = body.split("\n")
    assert most - 100 < len(body) <= most
    assert (first, last) == ("Z: Surprise, up.", "The report has them all.")
    assert rest.startswith(f"And {2000 - len(shown)} more revision alerts: S{len(shown):04}, ")


def test_a_name_or_an_error_stays_on_its_line():
    (line,) = lines(failing("A\nB: fake", "Choose:\n  x" + "y" * 900))
    assert len(line) == 500
