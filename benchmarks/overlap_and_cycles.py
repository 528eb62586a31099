"""Overlapping rates and yearly cycles: python -m benchmarks.overlap_and_cycles [--tuning] [--write]

Every other series of FRED-MD, and the seeds, are for tuning; the rest are reported.
"""

import numpy as np
import pandas as pd

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.preparation.overlap import find_overlap

from .fred_md import codes, levels
from .harness import Targets, generator, publish, settings_asked, table

FORMS = {
    "log differences": lambda change: 100 * change,
    "percent changes, rounded to 0.1": lambda change: (100 * np.expm1(change)).round(1),
}
DAYS, DRAWS = pd.date_range("2016", "2019-12-31"), 60


def year_on_year(targets: Targets) -> str:
    growing = [name for name in levels() if codes()[name] in (5, 6)]
    names = growing[settings_asked() == "report" :: 2]
    monthly = [fs.diagnose(levels()[name].diff().dropna()) for name in names]
    rows = []
    for form, convert in FORMS.items():
        yearly = [fs.diagnose(convert(levels()[name].diff(12).dropna())) for name in names]
        pairs = list(zip(monthly, yearly, strict=True))
        recognised = np.mean([verdict.overlap == 12 for verdict in yearly])
        close = np.mean([abs(one.d - other.d) <= 0.2 for one, other in pairs])
        alike = np.mean([one.rivals[0].label == other.rivals[0].label for one, other in pairs])
        rows.append([form, len(names), *(f"{100 * x:.0f}" for x in (recognised, close, alike))])
        targets.check(f"The share of {form} with d within 0.2", close, at_least=0.95)
    others = [y for series in levels().values() for y in (series, series.diff().dropna())]
    mistaken = sum(find_overlap(as_sample(y), "auto") is not None for y in others)
    targets.check("The number of other series taken for overlapping", mistaken, at_most=0)
    header = ["Year-on-year rates as", "Series", "Recognised, %", "d within 0.2, %"]
    return (
        table([*header, "Same leading label, %"], rows)
        + f"\n\nOf {len(others)} levels and monthly changes, {mistaken} are taken for overlapping."
    )


def yearly_cycle(targets: Targets) -> str:
    rows = []
    for amplitude in (0, 1, 3):
        rng, short = generator("yearly cycle", amplitude, settings_asked()), np.zeros(2)
        for _ in range(DRAWS):
            cycle = amplitude * np.sin(2 * np.pi * (np.arange(len(DAYS)) / 365.25 + rng.uniform()))
            y = cycle + fs.simulate.arfima(rng, len(DAYS), ar=[0.7], kind="I")
            short += [fs.diagnose(one).label == "short_memory" for one in (pd.Series(y, DAYS), y)]
        rows.append([amplitude, *(f"{100 * count / DRAWS:.0f}" for count in short)])
        what = f"The share with short memory at an amplitude of {amplitude}"
        targets.check(what, short.min() / DRAWS, at_least=0.85)
    return table(["Amplitude, in shocks", "Short memory with dates, %", "Without dates, %"], rows)


def main() -> None:
    targets = Targets()
    publish("accuracy.md", "overlap", year_on_year(targets))
    publish("accuracy.md", "yearly cycle", yearly_cycle(targets))
    targets.finish()


if __name__ == "__main__":
    main()
