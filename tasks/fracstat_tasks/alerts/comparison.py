"""A look beside the earlier ones: revisions, news of the verdict, and a change of baseline."""

from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from ..battery.methods import methods_of
from ..errors import EXPECTED, StoreError
from ..runs.outcomes import Look
from ..spec import SeriesSpec
from ..store.folder import Store
from ..store.schema import Row
from .alert import Alert, moment
from .changes import revisions
from .history import analysed_again, last_alike, readings
from .news import news

# The keys that say which numbers are analysed. The end and the vintage only say how far.
DEFINING = ("transform", "column", "sheet", "table", "where", "missing", "dash")


@dataclass
class Comparison:
    """`seen` is the moment of the last look's end, and `unchecked` what could not be compared."""

    seen: float | None = None
    revisions: list[str] = field(default_factory=list)
    story: list[Alert] = field(default_factory=list)
    unchecked: str | None = None
    notes: list[str] = field(default_factory=list)


def compare(store: Store, look: Look, current: Row, earlier: list[Row]) -> Comparison:
    """`earlier` are the analyses that people have been told about, oldest first."""
    last = earlier[-1]
    found = Comparison(moment(last["sample_end"], last["nobs"]))
    try:
        found.revisions += revisions(store, look, last)
    except StoreError as error:
        found.unchecked = f"Revisions could not be checked: {error}"
    if changed := _changed_keys(last, current):
        found.notes.append(
            f"The {' and '.join(changed)} changed since the last look, so this analysis starts a "
            "new baseline. Its verdict is not compared with the earlier ones."
        )
        return found
    looks = [*earlier, current]
    start = max(i for i in range(len(looks)) if not i or _changed_keys(looks[i - 1], looks[i]))
    _add_story(found, store, looks[start:])
    return found


def _add_story(found: Comparison, store: Store, looks: list[Row]) -> None:
    """Across an upgrade the last older look is analysed again, so that only data can differ."""
    since_upgrade, baseline, before_upgrade = last_alike(looks, methods_of), [], []
    if older := looks[: -len(since_upgrade)]:
        try:
            baseline = [analysed_again(store, older[-1])]
            before_upgrade = readings(store, last_alike(older, methods_of))
        except EXPECTED as error:
            if len(since_upgrade) == 1:
                found.unchecked = (
                    f"The look before the upgrade could not be analysed again: {error}"
                )
    found.story += news(readings(store, [*baseline, *since_upgrade]), before_upgrade)


def _changed_keys(old: Row, new: Row) -> list[str]:
    """The user's own changes between two analyses, by the names of the watchlist's keys."""
    (old_end, before), (new_end, after) = _choices(old["spec"]), _choices(new["spec"])
    changed = [key for key in after if before[key] != after[key]]
    went_back = moment(new["sample_end"], new["nobs"]) < moment(old["sample_end"], old["nobs"])
    return changed + ["end"] * (went_back and old_end != new_end)


@lru_cache(maxsize=1024)
def _choices(stored_spec: str) -> tuple[object, dict[str, Any]]:
    spec = SeriesSpec.model_validate_json(stored_spec)
    own, *minus = ({key: getattr(part, key) for key in DEFINING} for part in spec.parts)
    choices = own | {"minus": minus, "start": spec.cut[0], "gaps": spec.gaps}
    return (spec.end, spec.vintage), choices | asdict(spec.settings())
