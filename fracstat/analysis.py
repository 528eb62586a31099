"""The whole battery on one series."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .battery.change import dated_joint_breaks
from .battery.estimates import estimate_memory
from .battery.interface import BatteryTest, Context, Skipped
from .battery.members import BATTERY
from .breaks.intervals import break_intervals
from .breaks.search import BreakSearch, find_breaks, fit_levels, search_key
from .checks import InputError
from .estimators.estimate import MemoryEstimate
from .joint.sequential import JointBreaks
from .result import Result
from .sample import SeriesLike, as_sample
from .settings import Settings
from .verdict.cautions import cautions
from .verdict.rule import Verdict, decide


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """Everything that `analyse` found. Tests that did not apply are in `skipped`.

    `joint_breaks` is None where the joint test does not apply or the variance is unstable.
    ``intervals[k]`` holds the lowest and highest position for each break of ``breaks.fits[k]``.
    """

    verdict: Verdict
    results: tuple[Result, ...]
    skipped: tuple[Skipped, ...]
    breaks: BreakSearch
    intervals: tuple[tuple[tuple[int, int], ...], ...]
    joint_breaks: JointBreaks | None
    estimates: tuple[MemoryEstimate, ...]
    settings: Settings
    nobs: int
    notes: tuple[str, ...]

    def rows(self) -> list[dict[str, Any]]:
        """One plain dict for each test and setting, the skipped ones too."""
        return [*map(_row, self.results), *map(_row, self.skipped)]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows())

    def summary(self) -> str:
        counts = (f"{c.upper()} {self.breaks.select(c).n_breaks}" for c in ("bic", "hqic"))
        verdict = self.verdict
        lines = [f"Verdict: {verdict.label}", *(f"  {reason}" for reason in verdict.reasons)]
        if verdict.d is not None and verdict.interval:
            lines.append("d = {:.2f} ({:.2f} to {:.2f})".format(verdict.d, *verdict.interval))
        if dates := [date.date() for date in verdict.break_dates] or verdict.break_positions:
            lines.append(f"Breaks: {', '.join(map(str, dates))}")
        lines.append(f"{self.nobs} observations; number of level breaks by {', '.join(counts)}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return self.summary()


def analyse(
    y: SeriesLike,
    settings: Settings | Mapping[str, Any] | None = None,
    *,
    undifferenced: "SeriesLike | None" = None,
    breaks: BreakSearch | None = None,
    extra_tests: Iterable[BatteryTest] = (),
) -> Analysis:
    """Search for breaks, estimate d, run every test and reach a verdict.

    Parameters
    ----------
    undifferenced
        The series of which y is the first difference, such as log prices for inflation. It is
        tested for d = 1 around a broken trend.
    breaks
        The result of `find_breaks` on y with these settings, to save searching again.
    extra_tests
        Further members of the battery.
    """
    sample, settings = as_sample(y), _as_settings(settings)
    options = settings.max_breaks, settings.trim, settings.spacing
    if breaks is not None:
        last = breaks.fits[-1]
        same_window = breaks.window == sample.window(settings.trim)
        same_depth = last.n_breaks == settings.max_breaks or bool(breaks.notes)
        if not (same_window and same_depth and fit_levels(sample, last.positions) == last):
            raise InputError("breaks comes from another series or other settings; leave it out.")
        sample.once(search_key(*options), lambda: breaks)
    search = find_breaks(sample, max_breaks=options[0], trim=options[1], spacing=options[2])
    levels = None if undifferenced is None else as_sample(undifferenced)
    context = Context(sample, settings, search, levels)

    outcomes = [outcome for test in BATTERY for outcome in test.run(context)]
    outcomes += [
        outcome for test in extra_tests for outcome in test.run(context, contain_faults=True)
    ]
    estimated = list(estimate_memory(context))
    results = tuple(item for item in outcomes if isinstance(item, Result))
    estimates = tuple(item for item in estimated if isinstance(item, MemoryEstimate))
    verdict = decide(sample, search, settings)
    return Analysis(
        verdict=verdict,
        results=results,
        skipped=tuple(item for item in (*outcomes, *estimated) if isinstance(item, Skipped)),
        breaks=search,
        intervals=tuple(
            break_intervals(sample, fit.positions, coverage=1 - settings.level)
            for fit in search.fits
        ),
        joint_breaks=dated_joint_breaks(context),
        estimates=estimates,
        settings=settings,
        nobs=len(sample),
        notes=tuple(cautions(sample, search, verdict, settings)),
    )


def _as_settings(settings: Settings | Mapping[str, Any] | None) -> Settings:
    if isinstance(settings, Settings):
        return settings
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must be fs.Settings or a dict, not {settings!r}.")
    unknown = set(settings or {}) - set(Settings.__dataclass_fields__)
    if unknown:
        known = ", ".join(Settings.__dataclass_fields__)
        raise InputError(f"Unknown setting {min(unknown)!r}; the settings are {known}.")
    return Settings(**(settings or {}))


def _row(outcome: Result | Skipped) -> dict[str, Any]:
    settings = outcome.settings
    count = settings.get("n_breaks", settings.get("breaks"))
    bandwidth = settings.get("bandwidth")
    row = {
        "test": outcome.name,
        **dict.fromkeys(("null", "alternative", "statistic", "pvalue", "pvalue_bound")),
        "d0": settings.get("d0"),
        "bandwidth": bandwidth if isinstance(bandwidth, int) else None,
        "n_breaks": count if isinstance(count, int) else None,
        "settings": dict(settings),
    }
    if isinstance(outcome, Skipped):
        return row | {"details": {}, "status": outcome.status, "note": outcome.reason}
    located = {"break_positions": outcome.break_positions, "break_dates": outcome.break_dates}
    return row | {
        "null": outcome.null,
        "alternative": outcome.alternative,
        "statistic": outcome.statistic,
        "pvalue": outcome.pvalue,
        "pvalue_bound": outcome.pvalue_bound,
        "details": {**outcome.details, **located, "critical_values": outcome.critical_values},
        "status": "ok",
        "note": " ".join(outcome.notes) or None,
    }
