"""The analysis steps, and the id that says whether they were run before."""

import json
from dataclasses import asdict, replace
from hashlib import sha256
from typing import Any

import fracstat as fs
from fracstat.battery.members import METHODS_VERSION

from .. import plugins
from ..spec import SeriesSpec
from ..transform.prepare import Prepared


def analysis_id(spec: SeriesSpec, prepared: Prepared) -> str:
    """The same work has the same id. `end` is left out: the observations say all that it does."""
    work = {
        "series": spec.series,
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
    return sha256(json.dumps(work, sort_keys=True).encode()).hexdigest()[:20]


def stored_settings(settings: fs.Settings) -> dict[str, Any]:
    """The default overlap is left out, so that they equal those of a store that never had it."""
    return {k: v for k, v in asdict(settings).items() if (k, v) != ("overlap", "auto")}


def select_breaks(spec: SeriesSpec, prepared: Prepared) -> fs.BreakSearch:
    return fs.find_breaks(
        prepared.values, max_breaks=spec.max_breaks, trim=spec.trim, spacing=spec.spacing
    )


def run_battery(
    spec: SeriesSpec, prepared: Prepared, breaks: fs.BreakSearch | None = None
) -> fs.Analysis:
    analysis = fs.analyse(
        prepared.values,
        prepared.settings(spec),
        undifferenced=prepared.undifferenced,
        breaks=breaks,
        extra_tests=plugins.extra_tests(),
    )
    failures = (row.reason for row in analysis.skipped if row.status == "failed")
    broken = dict.fromkeys([*plugins.tests().broken.values(), *failures])
    return replace(analysis, notes=(*prepared.notes, *analysis.notes, *broken))
