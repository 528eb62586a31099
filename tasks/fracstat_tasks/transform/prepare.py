"""The transform step: cut the raw series, close its gaps and transform it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from fracstat import InputError, Settings
from fracstat.series.calendars import frequency_of, is_dated, label_of

from .. import plugins
from ..errors import NoObservationsError
from ..interfaces import Fetched, Series, Step
from ..spec import SeriesSpec, SourceSpec
from .gaps import close_gaps
from .overlap import known_overlap
from .units import title_of, units_of


@dataclass(frozen=True, eq=False)
class Prepared:
    """`fingerprint` hashes the raw observations after the cut.

    `undifferenced` is the series before a last transform that is a difference, up to its level
    and scale, on which no test depends. `units` are those of `values`. `overlap` is that of a
    known year-on-year rate.
    """

    values: Series
    undifferenced: "Series | None"
    fingerprint: str
    notes: tuple[str, ...]
    title: str | None = None
    units: str | None = None
    overlap: int | None = None

    def settings(self, spec: SeriesSpec) -> Settings:
        """The spec's, with the known overlap unless the user gave another."""
        settings = spec.settings()
        is_known = self.overlap and settings.overlap == "auto"
        return replace(settings, overlap=self.overlap or 1) if is_known else settings


def prepare(spec: SeriesSpec, raw: tuple[Fetched, ...]) -> Prepared:
    series, *others = (_prepare_part(spec, *pair) for pair in zip(spec.parts, raw, strict=True))
    prepared = _subtract(series, others[0], spec.gaps) if others else series
    return replace(prepared, title=title_of(spec, raw), units=units_of(spec, raw))


def stored_spec(analysis: Mapping[str, Any]) -> SeriesSpec:
    """Under the series' present name. The stored text keeps the one that it had at the time."""
    spec = SeriesSpec.model_validate_json(analysis["spec"])
    name = analysis.get("series", spec.series)
    return spec if name == spec.series else spec.model_copy(update={"name": name})


def cut(series: Series, spec: SeriesSpec) -> Series:
    """The values from the spec's start to its end."""
    series = series.dropna()
    first, last = spec.cut
    if not (first or last):
        return series
    if not is_dated(series):
        raise InputError("This series has no dates, so it takes no start or end.")
    days = series.index.to_numpy().astype("datetime64[D]")
    kept = series[
        (days >= np.datetime64(first or date.min)) & (days <= np.datetime64(last or date.max))
    ]
    if kept.empty:
        earliest, latest = (label_of(day, frequency_of(series)) for day in series.index[[0, -1]])
        raise NoObservationsError(
            f"No observations lie from {spec.start or 'the start'} to {spec.end or 'the end'}; "
            f"the data run from {earliest} to {latest}."
        )
    return kept


def _prepare_part(spec: SeriesSpec, part: SourceSpec, raw: Fetched) -> Prepared:
    observed = cut(raw.values, spec)
    notes = list(raw.notes)
    series = before = close_gaps(observed, spec.gaps, notes)
    step = Step(None, notes, raw.meta, _complete_through(raw.values, observed), level=spec.level)
    for name in part.transform:
        transform, argument = plugins.transform(name)
        step = replace(
            step, argument=argument, follows_difference=step.differenced, differenced=False
        )
        with plugins.blaming(plugins.transforms(), transform.name):
            before, series = series, transform.apply(series, step).astype(float)
        if series.empty:
            raise NoObservationsError(
                f"No observations are left after {name}; use a longer sample."
            )
        if not np.isfinite(series).all():
            where = label_of(series.index[~np.isfinite(series)][0], frequency_of(series.fillna(0)))
            raise InputError(f"{name} gives a value that is not finite at {where}.")
    undifferenced = None
    if step.differenced and len(before) > len(series):
        undifferenced = pd.Series(np.append(0, series.cumsum()), before.index[-len(series) - 1 :])
    digest = hashlib.sha256(raw.meta.get("fred_md_code", "").encode())
    digest.update(observed.index.to_numpy().astype("<i8").tobytes())
    digest.update(observed.to_numpy().astype("<f8").tobytes())
    overlap = known_overlap(series, part.transform, raw.meta)
    return Prepared(series, undifferenced, digest.hexdigest(), tuple(notes), overlap=overlap)


def _complete_through(raw: Series, observed: Series) -> date | None:
    """In daily data that go on after the cut, the days until the next value were holidays."""
    later = raw[raw.index > observed.index[-1]].first_valid_index()
    if isinstance(later, pd.Timestamp) and frequency_of(observed).name == "daily":
        return later.date() - timedelta(days=1)
    return None


def _subtract(series: Prepared, other: Prepared, gaps: str) -> Prepared:
    own, theirs = frequency_of(series.values).name, frequency_of(other.values).name
    if own != theirs:
        raise InputError(f"Cannot subtract a {theirs} series from a {own} one; resample first.")
    # By period, since one source dates a month by its last day and another by its first.
    frequency = frequency_of(series.values)
    aligned = other.values.set_axis(frequency.ordinals(other.values.index))
    difference = (
        series.values - aligned.reindex(frequency.ordinals(series.values.index)).to_numpy()
    ).dropna()
    if difference.empty:
        raise InputError("The series and its minus share no dates; resample both to align them.")
    notes = [*series.notes, *other.notes]
    difference = close_gaps(difference, gaps, notes)
    fingerprint = series.fingerprint + other.fingerprint
    overlap = series.overlap if series.overlap == other.overlap else None
    return Prepared(difference, None, fingerprint, tuple(dict.fromkeys(notes)), overlap=overlap)
