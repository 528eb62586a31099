"""Whether a series needs a new analysis."""

from contextlib import suppress
from dataclasses import replace

from fracstat.series.calendars import frequency_of

from ..battery.steps import analysis_id
from ..errors import EXPECTED
from ..spec import SeriesSpec
from ..store.folder import Store
from ..transform.prepare import prepare
from .outcomes import Look, Outcome, stored_analysis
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
        # These data have no units yet, and a stored analysis may have had those of a yearly rate.
        as_yearly = replace(prepared, overlap=frequency_of(prepared.values).per_year)
        key, yearly_key = analysis_id(spec, prepared), analysis_id(spec, as_yearly)
        if yearly_key != key and yearly_key in stored:
            key, raw = yearly_key, _as_described_in(store, spec.series, yearly_key, raw)
        if key in stored:
            return Look(spec, Outcome(spec.series, "unchanged", key), raw)
    return None


def _as_described_in(store: Store, series: str, key: str, raw: Raw) -> Raw:
    then = store.raw(stored_analysis(store, series, key))
    return tuple(replace(new, meta=old.meta) for new, old in zip(raw, then, strict=True))
