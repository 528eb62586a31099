"""An analysis as rows of the stored tables."""

import json
import platform
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

import fracstat as fs
from fracstat.battery.members import METHODS_VERSION

from . import plugins
from .battery import analysis_id
from .calendars import frequency_of, is_dated
from .interfaces import Series
from .prepare import Prepared
from .spec import SeriesSpec
from .store.folder import Record
from .store.schema import RESULTS, Row

LONGEST_STORED_SEQUENCE = 24


def make_record(
    spec: SeriesSpec, prepared: Prepared, analysis: fs.Analysis, snapshots: Sequence[str] = ()
) -> Record:
    values = prepared.values
    key = {
        "analysis_id": analysis_id(spec, prepared),
        "series": spec.series,
        "sample_end": _day(values, len(values)),
        "vintage": spec.vintage_date,
    }
    rows = {
        "selection": [{"n_breaks": fit.n_breaks, **vars(fit)} for fit in analysis.breaks.fits],
        "breaks": list(_breaks(analysis, values)),
        "estimates": [{**vars(e), "note": " ".join(e.notes) or None} for e in analysis.estimates],
        "tests": [
            row | {"settings": to_json(row["settings"]), "details": to_json(_brief(row["details"]))}
            for row in analysis.rows()
        ],
        "analyses": [_headline(spec, values, analysis, snapshots)],
    }
    return {
        table: pa.Table.from_pylist([key | row for row in rows[table]], schema)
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


def _day(values: Series, position: int | None) -> date | None:
    """The date of the observation with this number."""
    return values.index[position - 1].date() if position and is_dated(values) else None


def _breaks(analysis: fs.Analysis, values: Series) -> Iterator[Row]:
    def row(method: str, count: int, position: int, **columns: object) -> Row:
        located = {"position": position, "date": _day(values, position)}
        return {"method": method, "n_breaks": count, **located, **columns}

    verdict = analysis.verdict
    for fit, intervals in zip(analysis.breaks.fits, analysis.intervals, strict=True):
        chosen = verdict.label == "level_breaks" and fit.positions == verdict.break_positions
        for i, (lower, upper) in enumerate(intervals):
            for method in ("level", "verdict") if chosen else ("level",):
                yield row(
                    method,
                    fit.n_breaks,
                    fit.positions[i],
                    lower=_day(values, lower),
                    upper=_day(values, upper),
                    lower_position=lower,
                    upper_position=upper,
                    before=fit.means[i],
                    after=fit.means[i + 1],
                )
    if verdict.label == "persistence_change":
        details = to_json({"direction": verdict.rivals[0].direction})
        yield row("verdict", 1, verdict.break_positions[0], details=details)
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
    rivals = analysis.verdict.rivals
    return {
        "source": spec.source,
        "transform": ",".join(spec.transform),
        "frequency": frequency_of(values).name,
        "sample_start": _day(values, 1),
        "nobs": analysis.nobs,
        "last_value": float(values.iloc[-1]),
        "verdict": analysis.verdict.label,
        "reasons": list(analysis.verdict.reasons),
        "scores": to_json({r.label: r.score - rivals[0].score for r in rivals}),
        "d": analysis.verdict.d,
        **dict(zip(("d_lower", "d_upper"), analysis.verdict.interval or (), strict=False)),
        "n_breaks_bic": analysis.breaks.select("bic").n_breaks,
        "n_breaks_hqic": analysis.breaks.select("hqic").n_breaks,
        "window_start": _day(values, analysis.breaks.window[0]),
        "window_end": _day(values, analysis.breaks.window[1]),
        **dict(zip(("snapshot", "minus_snapshot"), snapshots, strict=False)),
        "spec": spec.model_dump_json(exclude_none=True),
        "settings": to_json(asdict(analysis.settings)),
        "versions": to_json(versions()),
        "notes": list(analysis.notes),
        "created_at": datetime.now(UTC),
    }
