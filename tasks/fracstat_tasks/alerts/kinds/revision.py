"""The alert `revision`: past values were changed, withdrawn or filled in."""

from ..alert import Alert
from ..comparison import Comparison
from ..kind import Kind
from ..ledger import Ledger


def detect(found: Comparison, ledger: Ledger) -> None:
    timeline = found.timeline
    for revision in found.revisions:
        first, last = revision.span or (timeline.moment(1), timeline.end)
        ledger.tell(Alert(KIND.name, revision.message, first, last, timeline.end))


def holds(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    return not found.undone or alert.look <= found.undone.number


KIND = Kind("revision", 70, "revision", detect, holds, judges_values=False)
