"""Whether a series needs a new analysis."""

from contextlib import suppress

from ..battery.steps import analysis_id
from ..errors import EXPECTED
from ..spec import SeriesSpec
from ..store.folder import Store
from ..transform.prepare import prepare
from .outcomes import Look, Outcome
from .reuse import Raw, StoredPrices


def stored_look(store: Store, spec: SeriesSpec, raw: Raw) -> Look | None:
    """The finished look, if these data were analysed before."""
    if not (stored := store.analysis_ids(spec.series)):
        return None
    prices = StoredPrices(store, spec)
    # Data that cannot be transformed are not stored. The transform step then says why.
    with suppress(*EXPECTED):
        prepared = prepare(spec, raw)
        if restated := prices.restated(spec, raw, prepared):
            raw, prepared = restated, prepare(spec, restated)
        if (key := analysis_id(spec, prepared)) in stored:
            return Look(spec, Outcome(spec.series, "unchanged", key), raw)
    return None
