"""What a monitor would have said, had it looked at each new value. Nothing is stored or sent."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

import pandas as pd

import fracstat as fs
from fracstat.series.calendars import frequency_of, is_dated, label_of
from fracstat.series.sample import MIN_NOBS, as_sample
from fracstat.surprise.latest_values import Surprises

from ..battery.records import encoded
from ..battery.verdict_rows import day_at, verdict_breaks, verdict_columns
from ..errors import NoObservationsError
from ..interfaces import Fetched, Series
from ..spec import SeriesSpec
from ..store.schema import Row
from ..transform.prepare import prepare
from ..transform.units import units_in_words
from .alert import moment
from .judging import Evidence, judge
from .ledger import Ledger
from .news import news
from .reading import Reading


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
        self._title, self._units = prepared.title, units_in_words(spec, raw)
        self.ends = _ends(self.values, first, last or date.max)
        self.alerts: list[Row] = []
        self._readings: list[Reading] = []
        self._surprises = Surprises(prepared.settings(spec))
        self._seen: float | None = None

    @property
    def episodes(self) -> list[Row]:
        """The first alert of each: what would have been sent."""
        return [row for row in self.alerts if row["episode"] == row["alert_id"]]

    def entries(self) -> list[dict[str, str]]:
        """The episodes, each dated by the last observation of the look that raised it."""
        return [
            {"series": row["series"], "date": row["sample_end"].isoformat()}
            | {key: row[key] for key in ("kind", "direction", "message")}
            for row in self.episodes
        ]

    def looks(self) -> Iterator[None]:
        """Do the work, pausing after each of `ends`."""
        for number, end in enumerate(self.ends):
            spec = self.spec.model_copy(update={"end": end.isoformat()}) if end else self.spec
            try:
                values = prepare(spec, self._raw).values
                as_sample(values)
            except fs.InputError:
                # Too short or constant so far, which the whole series is not.
                pass
            else:
                self._look(values, number)
            yield

    def _look(self, values: Series, number: int) -> None:
        analysis, breaks, tests = _what_alerts_read(values, self._surprises.settings)
        self._readings.append(Reading.of(analysis, breaks))
        about = {"series": self.spec.series, "sample_end": analysis["sample_end"]}
        ledger = Ledger(self.alerts, about | {"title": self._title}, number, datetime.now(UTC), {})
        story = news(self._readings)
        evidence = Evidence(values, self._units, analysis, tests, self._seen, story=story)
        judge(evidence, ledger, self._surprises)
        rows = {row["alert_id"]: row for row in (*self.alerts, *ledger.changed)}
        self.alerts, self._seen = list(rows.values()), moment(analysis["sample_end"], len(values))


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


def _what_alerts_read(values: Series, settings: fs.Settings) -> tuple[Row, list[Row], list[Row]]:
    """The rows of `analyses`, `breaks` and `tests`, without the rest of the battery."""
    sample = as_sample(values)
    verdict = fs.diagnose(sample, settings)
    analysis = encoded(verdict_columns(verdict)) | {
        "sample_start": day_at(values, 1),
        "sample_end": day_at(values, len(values)),
        "nobs": len(values),
        "frequency": frequency_of(values).name,
    }
    try:
        test = fs.end_of_sample_test(sample)
        tests = [encoded({"test": test.name, "status": "ok", **vars(test)})]
    except fs.InputError:
        tests = []
    return analysis, list(map(encoded, verdict_breaks(verdict))), tests
