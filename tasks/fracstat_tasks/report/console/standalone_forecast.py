"""What `fracstat forecast` prints: a forecast from the verdict alone, without the battery."""

from dataclasses import dataclass

import fracstat as fs
from fracstat.series.calendars import frequency_of, is_dated, label_of
from fracstat.series.periods import period_of
from fracstat.series.plurals import counted
from fracstat.verdict.answer.outlook import Outlook
from fracstat.verdict.verdict import outlook_of
from fracstat.verdict.wording import verdict_text

from ...battery.records import to_json
from ...battery.verdict_rows import day_at
from ...interfaces import Series
from ...spec import SeriesSpec
from ...transform.prepare import Prepared
from ..contents.findings import description


@dataclass(frozen=True, eq=False)
class StandaloneForecast:
    name: str
    values: Series
    verdict: fs.Verdict
    outlook: Outlook
    title: str | None
    units: str | None

    @classmethod
    def make(
        cls, spec: SeriesSpec, prepared: Prepared, horizon: int | None
    ) -> "StandaloneForecast":
        """With no `horizon`, it goes as far as a stored forecast would."""
        values = prepared.values
        verdict = fs.diagnose(values, prepared.settings(spec))
        outlook = outlook_of(verdict, horizon)
        return cls(spec.series, values, verdict, outlook, prepared.title, prepared.units)

    @property
    def caption(self) -> list[str]:
        values, outlook = self.values, self.outlook
        end = f"observation {len(values)}"
        if is_dated(values):
            end = label_of(values.index[-1], frequency_of(values))
        ahead = counted(len(outlook.rows), period_of(outlook.frequency))
        return [
            f"{self.name}: {ahead} ahead from {end}, when it was "
            f"{outlook.number(values.iloc[-1])}.",
            *filter(None, [description(self.title, self.units) if self.title else ""]),
            f"{verdict_text(self.verdict.label, self.verdict.probabilities)}. "
            "The forecast weighs every explanation by its probability.",
        ]

    def as_json(self) -> str:
        """Its keys are among those of `fracstat test --json`, with the same meanings."""
        document = {
            "series": self.name,
            "title": self.title,
            "units": self.units,
            "sample_end": day_at(self.values, len(self.values)),
            "frequency": self.outlook.frequency,
            "nobs": len(self.values),
            "last_value": self.values.iloc[-1],
            "verdict": self.verdict.label,
            "probabilities": dict(self.verdict.probabilities),
            "forecasts": self.outlook.rows,
        }
        return to_json(document, indent=1)
