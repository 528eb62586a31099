"""One series, read and transformed, with no store and no Prefect."""

from collections.abc import Callable
from typing import Any

from fracstat import InputError

from ..sources.fetch import described, fetch_with_retries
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
