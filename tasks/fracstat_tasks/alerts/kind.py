"""What a kind of alert is. Each has a file in `kinds`, and is listed in `kinds.KINDS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from .alert import Alert
from .comparison import Comparison
from .ledger import Ledger


@dataclass(frozen=True)
class Kind:
    """A message puts the lowest `rank` first. `sign` marks an episode with no direction on a chart.

    `detect` enters a look's alerts in the ledger. It is called at every look that worked, or with
    `judges_values` only at those whose values are judged. `holds` says whether corrected data
    still bear an alert out: with a margin, or after a blunder with none.
    """

    name: str
    rank: int
    sign: Literal["other", "revision"] | None
    detect: Callable[[Comparison, Ledger], None]
    holds: Callable[[Alert, Comparison, Ledger], bool] = lambda alert, found, ledger: True
    judges_values: bool = True
