"""The fetch step: a source's raw series, in order and with each date once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from fracstat import InputError
from fracstat.series.calendars import is_dated, label_of

from .. import plugins
from ..errors import ServiceError
from ..interfaces import PANEL, Fetched, Request, Series, Where
from ..spec import SeriesSpec, SourceSpec
from .flow_run import flow_run_id
from .outages import watch_of
from .pauses import pause

# Seconds before each new attempt. The pause after a 429 comes from the service's rate limit.
RETRY_DELAYS = (0.5, 1.0, 2.0)
T = TypeVar("T")


def fetch(spec: SeriesSpec) -> tuple[Fetched, ...]:
    """One attempt at the series, and at what is subtracted from it."""
    # A run that was stopped makes no further attempt.
    pause(0)
    return tuple(_fetch_part(part, spec.vintage_date, spec.cut[1]) for part in spec.parts)


def fetch_with_retries(spec: SeriesSpec) -> tuple[Fetched, ...]:
    """For commands that run without Prefect, whose task retries by the same rule."""
    return with_retries(lambda: fetch(spec))


def with_retries(request: Callable[[], T]) -> T:
    for delay in RETRY_DELAYS:
        try:
            return request()
        except ServiceError as error:
            if not error.transient:
                raise
        pause(delay)
    return request()


def described(spec: SeriesSpec, raw: tuple[Fetched, ...]) -> tuple[Fetched, ...]:
    """With the titles and units that a source gives only when asked. A failure is passed over."""
    return tuple(
        replace(one, meta={**one.meta, **_description(part, spec.vintage_date)})
        for part, one in zip(spec.parts, raw, strict=True)
    )


def _description(part: SourceSpec, vintage: date | None) -> dict[str, str]:
    source = plugins.source(part.location[0])
    if source.describe:
        request = _request(part, vintage if source.has_vintages else None, None)
        # Watched apart, so that failing titles neither hold up a run nor pass for its outage.
        watch = watch_of(f"{source.name} titles", flow_run_id(), attempts=1)
        with suppress(Exception):
            found = watch.ask((request.id, request.vintage), partial(source.describe, request))
            return {key: str(found[key]) for key in ("title", "units") if found.get(key)}
    return {}


def columns_of(spec: SourceSpec) -> list[str]:
    source = plugins.source(spec.location[0])
    if source.columns is None:
        raise InputError(f"The source {source.name} is no panel, so column cannot be {PANEL!r}.")
    return source.columns(_request(spec, None, None))


def groups_of(spec: SourceSpec) -> list[Where]:
    groups = plugins.source(spec.location[0]).groups
    return groups(_request(spec, None, None)) if groups else []


def _request(part: SourceSpec, vintage: date | None, end: date | None) -> Request:
    names = Request.__dataclass_fields__.keys() & SourceSpec.model_fields.keys()
    options = {name: value for name in names if (value := getattr(part, name)) is not None}
    return Request(id=part.location[1], vintage=vintage, end=end, **options)


def _fetch_part(part: SourceSpec, vintage: date | None, end: date | None) -> Fetched:
    source = plugins.source(part.location[0])
    with plugins.blaming(plugins.sources(), source.name):
        request = _request(part, vintage if source.has_vintages else None, end)
        # A symbol's columns all come from one request.
        key = request.id, request.vintage
        reply = watch_of(source.name, flow_run_id()).ask(key, partial(source.fetch, request))
        fetched = reply if isinstance(reply, Fetched) else Fetched(reply)
        values = _in_order(fetched.values.astype(float))
    if not values.notna().any():
        raise InputError(f"{part.source} holds no values.")
    if len(infinite := values.index[np.isinf(values)]):
        raise InputError(f"{part.source} is infinite at {label_of(infinite[0])}.")
    return replace(fetched, values=values)


def _in_order(values: Series) -> Series:
    if isinstance(values.index, pd.PeriodIndex):
        values = values.to_timestamp()
    if not is_dated(values) and values.index.inferred_type != "date":
        return values.set_axis(pd.RangeIndex(1, len(values) + 1))
    # Dropping the zone keeps the local date; converting to UTC would move Tokyo's back a day.
    days = pd.DatetimeIndex(values.index).tz_localize(None).as_unit("s").normalize()
    values = values.set_axis(days).sort_index(kind="stable")
    if values.index.is_unique:
        return values
    by_day = values.groupby(level=0)
    spread = by_day.max() - by_day.min()
    if (spread > 0).any():
        row = int(np.argmax(spread > 0))
        day, low, high = spread.index[row], by_day.min().iloc[row], by_day.max().iloc[row]
        raise InputError(
            f"{label_of(day)} appears more than once with different values ({low:.10g} and "
            f"{high:.10g}); keep one row for each date. Intraday data are not supported; "
            "--where picks one series from a table of several."
        )
    return by_day.first()
