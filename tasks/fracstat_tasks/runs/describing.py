"""A new analysis' title and units. An unchanged series is spared the request for them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import EXPECTED
from ..identity import Identity, stored_identity
from ..interfaces import Fetched
from ..sources.fetch import described
from ..spec import SeriesSpec
from ..store.folder import Store
from .reuse import Raw


def describe(spec: SeriesSpec, raw: Raw, store: Store) -> Raw:
    """Where a service gives no title this time, that of the current analysis stays."""
    raw = described(spec, raw)
    lacking = (
        part.location[0] in ("fred", "yahoo") and "title" not in one.meta
        for part, one in zip(spec.parts, raw, strict=True)
    )
    if any(lacking):
        with suppress(*EXPECTED):
            current = store.current(spec.series)
            inputs = current and stored_identity(current["spec"]).inputs
            if current and current["title"] and inputs == Identity.of(spec).inputs:
                raw = tuple(map(_inherit, raw, store.raw(current)))
    return raw


def _inherit(new: Fetched, old: Fetched) -> Fetched:
    """The units too, unless most values have changed, as they do when an index is rebased."""
    before, after = old.values.dropna().align(new.values.dropna(), join="inner")
    keys = ("title", "units") if 2 * np.isclose(before, after).sum() > len(before) else ("title",)
    kept = {key: old.meta[key] for key in keys if key in old.meta}
    return replace(new, meta={**kept, **new.meta})
