"""One series, read and transformed, with no store and no Prefect."""

import logging
import os
from collections.abc import Callable
from datetime import datetime
from typing import Any

from fracstat import InputError

from ..interfaces import Series
from ..sources.fetch import described, fetch_with_retries
from ..sources.outages import forget_outages
from ..sources.watchlist import load_specs
from ..spec import SeriesSpec
from ..transform.prepare import Prepared, prepare


def read_one(
    target: str, options: dict[str, Any], tell: Callable[[str], None], with_title: bool
) -> tuple[SeriesSpec, Prepared]:
    """`tell` is given the notes on a watchlist, before anything can fail because of them."""
    notes: list[str] = []
    specs = load_specs([target], options, notes)
    for text in notes:
        tell(text)
    if len(specs) > 1:
        raise InputError(
            f"This takes one series, not {len(specs)}; for several, use `fracstat run`."
        )
    (spec,) = specs
    raw = fetch_with_retries(spec)
    return spec, prepare(spec, described(spec, raw) if with_title else raw)


def load_series(source: str | os.PathLike[str], options: dict[str, Any]) -> Series:
    tell = logging.getLogger("fracstat_tasks").warning
    # A Timestamp stands for its day.
    options = {key: at.date() if isinstance(at, datetime) else at for key, at in options.items()}
    # Whoever calls again means to try again.
    forget_outages()
    spec, prepared = read_one(os.fspath(source), options, tell, with_title=True)
    for text in prepared.notes:
        tell(text)
    series = prepared.values.rename(spec.series).rename_axis("date")
    series.attrs = {"title": prepared.title, "units": prepared.units, "notes": list(prepared.notes)}
    return series
