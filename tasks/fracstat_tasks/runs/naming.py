"""A renamed series keeps its ids, which hash the name."""

from collections.abc import Iterable

from ..spec import SeriesSpec
from ..store.folder import Store
from ..store.side_tables import id_names


def as_known_to(store: Store, specs: Iterable[SeriesSpec]) -> list[SeriesSpec]:
    """The specs whose work has the ids that this store gives it."""
    names = id_names(store)
    return [spec.hashing(names[spec.series]) if spec.series in names else spec for spec in specs]
