"""The monitor's step by itself, with no store and no files."""

import numpy as np

from fracstat_tasks.alerts.comparison import Comparison
from fracstat_tasks.alerts.evidence import Data, Evidence
from fracstat_tasks.alerts.kinds import breaks, verdict
from fracstat_tasks.alerts.ledger import Ledger
from fracstat_tasks.alerts.state import State
from fracstat_tasks.alerts.step import step
from fracstat_tasks.alerts.timeline import Timeline
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.spec import SeriesSpec
from tests.support.steps import dated


class Monitor:
    """`alerts` are all that its looks have raised."""

    def __init__(self):
        self.state, self.alerts, self._earlier = State(), [], {}

    def look(self, series, **options):
        data = Data(SeriesSpec(source="x.csv", **options), (Fetched(series),))
        evidence = Evidence(data, str(hash(series.to_numpy().tobytes())), self._earlier)
        self.state, raised, _ = step(self.state, evidence)
        self._earlier = {s.number: self._earlier.get(s.number, data) for s in self.state.looks}
        self.alerts += raised
        return raised


def news_at_each(readings, before_upgrade=()):
    """The messages about the verdict and its breaks that each of these made-up looks raises.

    After an upgrade, the first of them is the last earlier look as the new methods read it.
    """
    timeline, state, news = Timeline(dated(np.zeros(2))), State(), []
    looks = [(reading, None) for reading in (*before_upgrade, *readings)]
    if before_upgrade:
        at = len(before_upgrade)
        looks[at : at + 2] = [(readings[1], (before_upgrade[-1], readings[0]))]
    for reading, upgrade in looks:
        found = Comparison(None, timeline, None, reading=reading, upgrade=upgrade)
        ledger = Ledger(state, "x")
        for kind in (verdict, breaks):
            kind.detect(found, ledger)
        state = ledger.state
        news.append([alert.message for alert in ledger.raised])
    return news[len(before_upgrade) :]
