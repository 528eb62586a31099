"""From a command's sources or a watchlist file to checked specs, before any work is done."""

import tomllib
from collections import Counter
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from fracstat import InputError

from ..errors import unknown
from ..interfaces import PANEL
from ..spec import SeriesSpec, make_spec
from .fetch import columns_of, groups_of
from .files.encodings import decode, is_legacy

DEMO = Path(__file__).with_name("demo.toml")
# A command's targets and options, with their specs and notes, until its flow asks for them.
_AHEAD: ContextVar[tuple[object, list[SeriesSpec], list[str]] | None] = ContextVar(
    "specs loaded ahead", default=None
)


def load_ahead(targets: list[str], options: dict[str, Any], notes: list[str]) -> list[SeriesSpec]:
    """`load_specs`, whose next call with these arguments gets the same specs without reading.

    They cannot be the flow's parameters: a panel's specs would pass Prefect's limit on size.
    """
    specs = load_specs(targets, options, notes)
    _AHEAD.set(((list(targets), dict(options)), specs, list(notes)))
    return specs


def load_specs(
    targets: Iterable[str], options: dict[str, Any] | None = None, notes: list[str] | None = None
) -> list[SeriesSpec]:
    """Specs for sources and watchlists. `options` override what a watchlist says."""
    targets, options = list(targets), options or {}
    if (ahead := _AHEAD.get()) and ahead[0] == (targets, options):
        _AHEAD.set(None)
        if notes is not None:
            notes += ahead[2]
        return ahead[1]
    specs = []
    for target in targets:
        if target.lower().endswith(".toml"):
            specs += read_watchlist(Path(target), options, notes)
        else:
            specs += _expand(make_spec({"source": target, **options}))
    for name, count in Counter(spec.series for spec in specs).items():
        if count > 1:
            raise InputError(f"{count} series are named {name!r}; give each its own name.")
    return specs


def read_watchlist(
    path: Path, options: dict[str, Any], notes: list[str] | None = None
) -> list[SeriesSpec]:
    try:
        content = path.read_bytes()
        if notes is not None and is_legacy(content):
            notes.append(
                f"{path.name} is not UTF-8, so it was read as Windows-1252, which garbles other "
                "scripts; save it as UTF-8."
            )
        document = tomllib.loads(decode(content))
    except OSError as error:
        raise InputError(f"Cannot read the watchlist {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    for key in document.keys() - {"defaults", "series"}:
        raise InputError(f"{path}: {unknown('table', key, ['defaults', 'series'])}")
    defaults, entries = document.get("defaults", {}), document.get("series")
    if not isinstance(defaults, dict):
        raise InputError(f"{path}: write [defaults], with single brackets.")
    if not (entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
        raise InputError(f"{path} lists no series; start each entry with [[series]].")
    specs = []
    where = "[defaults]"
    try:
        for key in defaults:
            if key.replace("-", "_") not in SeriesSpec.model_fields:
                raise unknown("key", key, SeriesSpec.model_fields)
        for number, entry in enumerate(entries, 1):
            where = f"series {number} ({entry.get('name') or entry.get('source', 'no name')})"
            spec = make_spec(defaults | entry | options, path.parent)
            # A panel whose file is gone fails when it is fetched, and so stops no other series.
            gone = spec.location[0] == "file" and not Path(spec.location[1]).exists()
            specs += [spec] if gone else _expand(spec)
    except InputError as error:
        raise InputError(f"{path}, {where}: {error}") from None
    return specs


def _expand(spec: SeriesSpec) -> list[SeriesSpec]:
    """One spec for each series of a panel."""
    specs = [one for group in _each_group(spec) for one in _each_column(group)]
    minus = specs[0].minus if specs else None
    if minus and PANEL in (minus.column, *dict(minus.where or ()).values()):
        raise InputError(
            'minus may have "*" only in where, for a column that the series stars too.'
        )
    return specs


def _each_group(spec: SeriesSpec) -> list[SeriesSpec]:
    starred = [i for i, (_, value) in enumerate(spec.where or ()) if value == PANEL]
    specs = []
    for where in groups_of(spec) if starred else ():
        name = spec.name and " ".join([spec.name, *(where[i][1] for i in starred)])
        minus = spec.minus
        if minus and minus.where:
            # A star in what is subtracted takes the same value, as for each country's spread.
            own = tuple((k, dict(where).get(k, v) if v == PANEL else v) for k, v in minus.where)
            minus = minus.model_copy(update={"where": own})
        specs.append(spec.model_copy(update={"where": where, "name": name, "minus": minus}))
    return specs or [spec]


def _each_column(spec: SeriesSpec) -> list[SeriesSpec]:
    if spec.column != PANEL:
        return [spec]
    return [
        spec.model_copy(update={"column": column, "name": spec.name and f"{spec.name} {column}"})
        for column in columns_of(spec)
    ]
