"""The analysis steps, and the id that says whether they were run before."""

import gc
import json
from dataclasses import asdict, replace
from hashlib import sha256
from typing import Any

import fracstat as fs
from fracstat import analysis as halves
from fracstat.analysis import Tested
from fracstat.battery.members import METHODS_VERSION
from fracstat.series.sample import as_sample

from .. import plugins
from ..spec import SeriesSpec
from ..transform.prepare import Prepared
from .blas import one_blas_thread


def analysis_id(spec: SeriesSpec, prepared: Prepared) -> str:
    """The same work has the same id. `end` is left out: the observations say all that it does."""
    work = {
        "series": spec.id_name,
        "observations": prepared.fingerprint,
        "nobs": len(prepared.values),
        "gaps": spec.gaps,
        "transforms": [
            [(step, plugins.transform(step)[0].version) for step in part.transform]
            for part in spec.parts
        ],
        "settings": stored_settings(spec.settings()),
        "vintage": str(spec.vintage_date),
        "methods": METHODS_VERSION,
        "tests": {test.name: test.version for test in plugins.extra_tests()},
    }
    # An overlap that the transforms do not give away came from the source's units.
    if prepared.overlap and not all("yoy" in part.transform for part in spec.parts):
        work["overlap"] = prepared.settings(spec).overlap
    return sha256(json.dumps(work, sort_keys=True).encode()).hexdigest()[:20]


def stored_settings(settings: fs.Settings) -> dict[str, Any]:
    """The default overlap is left out, so that they equal those of a store that never had it."""
    return {k: v for k, v in asdict(settings).items() if (k, v) != ("overlap", "auto")}


@one_blas_thread()
def select_breaks(spec: SeriesSpec, prepared: Prepared) -> fs.BreakSearch:
    return fs.find_breaks(
        prepared.values, max_breaks=spec.max_breaks, trim=spec.trim, spacing=spec.spacing
    )


@one_blas_thread()
def run_tests(spec: SeriesSpec, prepared: Prepared, breaks: fs.BreakSearch | None) -> Tested:
    levels, extra = prepared.undifferenced, plugins.extra_tests()
    tested = halves.run_tests(
        as_sample(prepared.values), prepared.settings(spec), levels, breaks, extra
    )
    free_samples()
    return tested


@one_blas_thread()
def add_verdict(spec: SeriesSpec, prepared: Prepared, tested: Tested) -> fs.Analysis:
    return _noted(
        prepared, halves.add_verdict(as_sample(prepared.values), prepared.settings(spec), tested)
    )


@one_blas_thread()
def run_battery(
    spec: SeriesSpec, prepared: Prepared, breaks: fs.BreakSearch | None = None
) -> fs.Analysis:
    """`run_tests` and `add_verdict` at once."""
    analysis = fs.analyse(
        prepared.values,
        prepared.settings(spec),
        undifferenced=prepared.undifferenced,
        breaks=breaks,
        extra_tests=plugins.extra_tests(),
    )
    return _noted(prepared, analysis)


def free_samples() -> None:
    """A sample's shared work refers back to it: few objects, rarely collected, but large arrays."""
    gc.collect(0)


def _noted(prepared: Prepared, analysis: fs.Analysis) -> fs.Analysis:
    failures = (row.reason for row in analysis.skipped if row.status == "failed")
    broken = dict.fromkeys([*plugins.tests().broken.values(), *failures])
    return replace(analysis, notes=(*prepared.notes, *analysis.notes, *broken))
