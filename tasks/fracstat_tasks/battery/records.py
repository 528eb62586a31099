"""An analysis as rows of the stored tables."""

import json
import platform
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

import fracstat as fs
from fracstat.analysis import Tested
from fracstat.battery.members import METHODS_VERSION
from fracstat.series.calendars import frequency_of
from fracstat.verdict.verdict import outlook_of

from .. import plugins
from ..interfaces import Series
from ..spec import SeriesSpec
from ..store.folder import Record
from ..store.schema import RESULTS, Row
from ..transform.prepare import Prepared
from .blas import one_blas_thread
from .steps import add_verdict, analysis_id, free_samples, run_battery, stored_settings
from .verdict_rows import day_at, verdict_breaks, verdict_columns

LONGEST_STORED_SEQUENCE = 24


def record_of(spec: SeriesSpec, prepared: Prepared, snapshots: Sequence[str] = ()) -> Record:
    """Analyse a series and give its rows. `snapshots` are the digests of its raw data."""
    record = make_record(spec, prepared, run_battery(spec, prepared), snapshots)
    free_samples()
    return record


def verdict_record(
    spec: SeriesSpec, prepared: Prepared, tested: Tested, snapshots: Sequence[str] = ()
) -> Record:
    """The same rows as `record_of`, from a battery that has run."""
    record = make_record(spec, prepared, add_verdict(spec, prepared, tested), snapshots)
    free_samples()
    return record


@one_blas_thread()
def make_record(
    spec: SeriesSpec, prepared: Prepared, analysis: fs.Analysis, snapshots: Sequence[str] = ()
) -> Record:
    values = prepared.values
    key = {
        "analysis_id": analysis_id(spec, prepared),
        "series": spec.series,
        "sample_end": day_at(values, len(values)),
        "vintage": spec.vintage_date,
    }
    about = {"title": prepared.title, "units": prepared.units}
    rows: dict[str, Sequence[Mapping[str, Any]]] = {
        "selection": [{"n_breaks": fit.n_breaks, **vars(fit)} for fit in analysis.breaks.fits],
        "breaks": list(_breaks(analysis, values)),
        "estimates": [{**vars(e), "note": " ".join(e.notes) or None} for e in analysis.estimates],
        "tests": [
            row | {"settings": to_json(row["settings"]), "details": to_json(_brief(row["details"]))}
            for row in analysis.rows()
        ],
        "forecasts": outlook_of(analysis.verdict).rows if analysis.verdict.probabilities else [],
        "analyses": [_headline(spec, values, analysis, snapshots) | about],
    }
    return {
        table: pa.Table.from_pylist([{**key, **row} for row in rows[table]], schema)
        for table, schema in RESULTS.items()
    }


@cache
def versions() -> dict[str, str]:
    libraries = ("fracstat", "numpy", "scipy", "numba", "pandas", "arch")
    origins = (plugins.sources().origins, plugins.transforms().origins, plugins.tests().origins)
    packages = {origin for kind in origins for origin in kind.values()} - {plugins.BUILT_IN}
    return {
        "methods": str(METHODS_VERSION),
        "python": platform.python_version(),
        **{name: version(name) for name in libraries},
        **{package.partition(" ")[0]: package.partition(" ")[2] for package in sorted(packages)},
    }


def to_json(value: object, indent: int | None = None) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False, indent=indent)


def encoded(row: Row) -> Row:
    """With its dicts as JSON text."""
    return {key: to_json(value) if isinstance(value, dict) else value for key, value in row.items()}


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def _brief(details: Mapping[str, Any]) -> dict[str, Any]:
    """Without the sequences over dates, which are long and quick to recompute."""
    return {
        key: value
        for key, value in details.items()
        if not isinstance(value, np.ndarray | pd.Series) or value.size <= LONGEST_STORED_SEQUENCE
    }


def _breaks(analysis: fs.Analysis, values: Series) -> Iterator[Row]:
    def row(method: str, count: int, position: int, **columns: object) -> Row:
        located = {"position": position, "date": day_at(values, position)}
        return {"method": method, "n_breaks": count, **located, **columns}

    for fit, intervals in zip(analysis.breaks.fits, analysis.intervals, strict=True):
        for i, (lower, upper) in enumerate(intervals):
            yield row(
                "level",
                fit.n_breaks,
                fit.positions[i],
                lower=day_at(values, lower),
                upper=day_at(values, upper),
                lower_position=lower,
                upper_position=upper,
                before=fit.means[i],
                after=fit.means[i + 1],
            )
    yield from map(encoded, verdict_breaks(analysis.verdict))
    if joint := analysis.joint_breaks:
        for found, before, after in zip(
            joint.breaks, joint.regimes, joint.regimes[1:], strict=False
        ):
            about = {**vars(found), "differenced": joint.differenced, "notes": joint.notes}
            details = to_json(about | {"regimes": [vars(before), vars(after)]})
            yield row(
                "joint",
                len(joint.breaks),
                found.position,
                before=before.level,
                after=after.level,
                details=details,
            )


def _headline(
    spec: SeriesSpec, values: Series, analysis: fs.Analysis, snapshots: Sequence[str]
) -> Row:
    return {
        "source": spec.source,
        "transform": ",".join(spec.transform),
        "frequency": frequency_of(values).name,
        "sample_start": day_at(values, 1),
        "nobs": analysis.nobs,
        "last_value": float(values.iloc[-1]),
        **encoded(verdict_columns(analysis.verdict)),
        "n_breaks_bic": analysis.breaks.select("bic").n_breaks,
        "n_breaks_hqic": analysis.breaks.select("hqic").n_breaks,
        "window_start": day_at(values, analysis.breaks.window[0]),
        "window_end": day_at(values, analysis.breaks.window[1]),
        **dict(zip(("snapshot", "minus_snapshot"), snapshots, strict=False)),
        "snapshots": list(snapshots),
        "spec": spec.model_dump_json(exclude_none=True),
        "settings": to_json(stored_settings(spec.settings())),
        "versions": to_json(versions()),
        "notes": list(analysis.notes),
        "created_at": datetime.now(UTC),
    }
