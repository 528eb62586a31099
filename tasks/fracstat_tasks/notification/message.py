"""A run's one message to a block: a line for each thing to tell, the most serious first."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from fracstat.series.plurals import counted
from fracstat.views import printable

from ..alerts.kinds import KINDS, failing
from ..store.schema import Row
from .dialects import PLAIN, Dialect

SERIOUSNESS = ("monitor", *sorted(KINDS, key=lambda name: KINDS[name].rank), "recovery")
LONGEST_LINE, MOST_NAMED = 500, 5


@dataclass(frozen=True)
class Message:
    subject: str
    body: str


@dataclass(frozen=True)
class Line:
    kind: str
    series: Sequence[str]
    text: str


def compose(
    block: str, troubles: Sequence[str], alerts: Sequence[Row] = (), dialect: Dialect = PLAIN
) -> Message | None:
    """The monitor's own `troubles`, and what `alerts` hold for the block. None if nothing."""
    alerts = sorted(alerts, key=lambda alert: (alert["series"].casefold(), alert["created_at"]))
    news = _without_withdrawn([alert for alert in alerts if block in alert["undelivered"]])
    recovered = [alert for alert in alerts if has_recovered(alert, block)]
    failures = [alert for alert in news if alert["kind"] == failing.KIND.name]
    lines = [
        *(Line("monitor", (), text) for text in troubles),
        *(_alert_line(alert) for alert in news if alert["kind"] != failing.KIND.name),
        *_failure_lines([alert for alert in failures if not has_recovered(alert, block)]),
        *_failure_lines([alert for alert in failures if has_recovered(alert, block)], over=True),
        *_recovery_lines([alert for alert in recovered if block not in alert["undelivered"]]),
    ]
    if not lines:
        return None
    lines.sort(key=lambda line: SERIOUSNESS.index(line.kind))
    subject = dialect.subject(_clipped(f"fracstat: {_subject(lines)}", 120))
    return Message(subject, _body(lines, dialect))


def has_recovered(alert: Row, block: str) -> bool:
    return alert["ended_at"] is not None and block in (alert["awaiting_recovery"] or ())


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(_clipped(name, 50) for name in names[:MOST_NAMED]) + more


def _without_withdrawn(news: list[Row]) -> list[Row]:
    """A block that has heard nothing of an episode need not hear of its withdrawal either."""
    untold = {alert["alert_id"] for alert in news if alert["stage"] == "new"}
    void: set[str] = set()
    for alert in news:
        void.update(withdrawn := alert["withdraws"] or ())
        if untold.intersection(withdrawn):
            void.add(alert["alert_id"])
    return [alert for alert in news if alert["alert_id"] not in void]


def _alert_line(alert: Row) -> Line:
    text = f"{alert['series']}: {alert['message']}{_if_late([alert])}"
    return Line(alert["kind"], [alert["series"]], text)


def _if_late(alerts: Sequence[Row]) -> str:
    day = min(alert["created_at"] for alert in alerts).astimezone().date()
    return f" (Raised on {day}.)" if day < date.today() else ""


def _failure_lines(alerts: list[Row], over: bool = False) -> Iterator[Line]:
    for service, names, group in _by_cause(alerts):
        ((message, _),) = Counter(alert["message"] for alert in group).most_common(1)
        if len(names) == 1:
            text = f"{names[0]}: {message}"
        else:
            what = f"Outage of {service} for" if service else "The same failure in"
            usual = next(alert for alert in group if alert["message"] == message)
            cause = _details(usual).get("error", message)
            text = f"{what} {len(names)} series ({some_of(names)}): {cause}"
        text += _if_late(group) + " It works again now." * over
        yield Line("recovery" if over else failing.KIND.name, names, text)


def _recovery_lines(alerts: list[Row]) -> Iterator[Line]:
    for service, names, _ in _by_cause(alerts):
        back = f"{service} is back. " if service else ""
        if len(names) == 1:
            text = f"{names[0]}: {back}The series has recovered."
        else:
            text = f"{back}{len(names)} series have recovered ({some_of(names)})."
        yield Line("recovery", names, text)


def _by_cause(alerts: list[Row]) -> Iterator[tuple[str | None, list[str], list[Row]]]:
    """One outage shows in several ways, such as a timeout here and status 503 there."""
    groups = defaultdict(list)
    for alert in alerts:
        groups[_details(alert).get("service") or alert["message"]].append(alert)
    for group in groups.values():
        names = list(dict.fromkeys(alert["series"] for alert in group))
        yield _details(group[0]).get("service"), names, group


def _details(alert: Row) -> Row:
    return dict(json.loads(alert["details"] or "{}"))


def _subject(lines: list[Line]) -> str:
    if lines[0].kind == "monitor":
        return "the monitor needs attention"
    first, *others = _series_of(lines)
    return f"{first} and {len(others)} more series" if others else first


def _series_of(lines: Iterable[Line]) -> list[str]:
    return list(dict.fromkeys(name for line in lines for name in line.series))


def _body(lines: list[Line], dialect: Dialect) -> str:
    """As many whole lines as leave room for a count of the rest."""
    texts, room = [dialect.line(_clipped(ln.text, LONGEST_LINE)) for ln in lines], dialect.longest
    if len(whole := dialect.line_break.join(texts)) <= room:
        return whole
    # No line is shorter than ten characters.
    for shown in range(min(len(lines) - 1, room // 10), 0, -1):
        body = dialect.line_break.join([*texts[:shown], *map(dialect.line, _rest(lines[shown:]))])
        if len(body) <= room:
            break
    return body[:room]


def _rest(lines: list[Line]) -> Iterator[str]:
    for kind, count in Counter(line.kind for line in lines).items():
        names = some_of(_series_of(line for line in lines if line.kind == kind))
        yield f"And {counted(count, f'more {kind} alert')}" + (f": {names}." if names else ".")
    yield "The report has them all."


def _clipped(text: str, most: int) -> str:
    """On one line, so that a name or an error cannot pass for another alert."""
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"
