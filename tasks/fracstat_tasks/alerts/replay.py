"""What a monitor would have said, had it looked at each new value. Nothing is stored or sent."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

import fracstat as fs
from fracstat.series.calendars import frequency_of, is_dated, label_of
from fracstat.series.sample import MIN_NOBS, as_sample
from fracstat.surprise.latest_values import Surprises

from ..battery.verdict_rows import day_at
from ..errors import NoObservationsError
from ..interfaces import Fetched, Series
from ..spec import SeriesSpec
from ..store.schema import Row
from ..transform.prepare import prepare
from .evidence import Data, Evidence
from .state import State
from .step import step


class Replay:
    """Looks at a series as of each observation from `first` to `last`. `alerts` are its rows.

    Each look cuts today's raw data and transforms them afresh, so none sees a later value.
    """

    def __init__(
        self, spec: SeriesSpec, raw: tuple[Fetched, ...], first: date, last: date | None = None
    ) -> None:
        self.spec, self._raw = spec, raw
        prepared = prepare(spec, raw)
        self.values, self.notes = prepared.values, prepared.notes
        self._about = {"series": spec.series, "title": prepared.title}
        self.ends = _ends(self.values, first, last or date.max)
        self.alerts: list[Row] = []
        self._surprises = Surprises(prepared.settings(spec))

    @property
    def episodes(self) -> list[Row]:
        """The first alert of each: what would have been sent."""
        return [row for row in self.alerts if row["episode"] == row["alert_id"]]

    def entries(self) -> list[dict[str, Any]]:
        """The episodes, each dated by the last observation of the look that raised it."""

        def brief(row: Row, *keys: str) -> dict[str, Any]:
            return {"date": row["sample_end"].isoformat()} | {key: row[key] for key in keys}

        worse = [row for row in self.alerts if row["stage"] == "worse"]
        return [
            {"series": row["series"]}
            | brief(row, "kind", "direction", "message")
            | {"worse": [brief(w, "direction", "message") for w in worse if w["episode"] == key]}
            for row in self.episodes
            for key in [row["episode"]]
        ]

    def looks(self) -> Iterator[None]:
        """Do the work, pausing after each of `ends`."""
        state, earlier = State(), dict[int, Data]()
        for end in self.ends:
            spec = self.spec.model_copy(update={"end": end.isoformat()}) if end else self.spec
            try:
                data = Data(spec, self._raw, self._surprises)
                as_sample(data.values)
            except fs.InputError:
                # Too short or constant so far, which the whole series is not.
                pass
            else:
                state, alerts, _ = step(state, Evidence(data, str(end), earlier))
                earlier = {seen.number: earlier.get(seen.number, data) for seen in state.looks}
                about = self._about | {"sample_end": day_at(data.values, len(data.values))}
                self.alerts += [alert.row(about) for alert in alerts]
            yield


def _ends(values: Series, first: date, last: date) -> list[date | None]:
    """For each look, the day before the next observation's; None for the series' own end."""
    if not is_dated(values):
        raise fs.InputError("A replay needs dates, and this series has none.")
    as_sample(values)
    days = list(pd.DatetimeIndex(values.index).date)
    ends = [*(day - timedelta(days=1) for day in days[1:]), None]
    chosen = [
        end
        for day, end in list(zip(days, ends, strict=True))[MIN_NOBS - 1 :]
        if first <= day <= last
    ]
    if not chosen:
        earliest, latest = (
            label_of(at, frequency_of(values)) for at in values.index[[MIN_NOBS - 1, -1]]
        )
        raise NoObservationsError(
            f"There is nothing to replay in those dates; looks are possible from {earliest} to "
            f"{latest}."
        )
    return chosen
