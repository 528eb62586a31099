"""The alert `failing`: the series cannot be fetched, analysed or compared."""

from ..alert import Alert
from ..comparison import Comparison
from ..evidence import Failure
from ..kind import Kind
from ..ledger import Ledger


def begin(failure: Failure, ledger: Ledger) -> None:
    details = {"error": failure.error, "service": failure.service}
    alert = Alert(KIND.name, f"The series is failing: {failure.error}", details=details)
    ledger.hold(KIND.name, [alert])


def detect(found: Comparison, ledger: Ledger) -> None:
    ledger.hold(KIND.name, [])
    if found.damage:
        ledger.tell(Alert(KIND.name, f"Revisions could not be checked: {found.damage}"))


KIND = Kind("failing", 50, None, detect, judges_values=False)
