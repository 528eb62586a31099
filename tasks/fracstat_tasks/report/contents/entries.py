"""A series' line in the index, kept between runs so that an unchanged series is not read again."""

import json
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256

from ...errors import StoreError
from ...store.files import Location, identity, read_file, write_file
from ...store.folder import Store
from ...store.schema import SCHEMAS
from .dossier import Dossier, release
from .findings import Findings


@dataclass(frozen=True)
class Line:
    """What the overviews show.

    `forecasts` are of the next period and a later one, if there are any. `order` has the sort keys
    of d, the last break, the end and the next period's forecast.
    """

    name: str
    slug: str
    label: str
    verdict: str
    d: str
    last_break: str
    last_observation: str
    forecasts: list[str]
    order: list[float | None]
    description: str = ""

    @classmethod
    def of(cls, f: Findings) -> "Line":
        breaks, end = f.breaks("verdict"), f.head["sample_end"]
        last = breaks[-1] if breaks else {"date": None, "position": None}
        outlook = f.outlook
        forecasts = list(map(outlook.brief, outlook.quoted)) if outlook else []
        order = [
            f.account.leading_d,
            last["date"].toordinal() if last["date"] else last["position"],
            end.toordinal() if end else f.head["nobs"],
            outlook.rows[0]["median"] if outlook else None,
        ]
        shown = f.label, f.verdict, f.d, f.last_break, f.last_observation
        description = f.description if f.head["title"] else ""
        return cls(f.name, f.slug, *shown, forecasts, order, description)


@dataclass(frozen=True)
class Entry:
    """`alerts` are pairs of an ISO time and a text.

    It holds while `state_of` gives its `state`, and `state_of_page` its `page`.
    """

    name: str
    line: Line | None
    sparkline: str
    alerts: list[list[str]]
    problems: list[str]
    snapshots: list[str]
    state: str
    page: str


def state_of(store: Store, name: str, snapshots: list[str]) -> str:
    """Changes with any file behind an entry, but not with a run that found nothing new."""
    runs = store.latest_runs(name)
    current = next((key.as_py() for key in runs["analysis_id"] if key.is_valid), None)
    paths = [path for table in SCHEMAS if table != "runs" for path in store.files(table, name)]
    paths += map(store.snapshot_path, snapshots)
    state = release(), current, Dossier.failure(runs), [identity(path) for path in paths]
    return sha256(repr(state).encode()).hexdigest()[:16]


def state_of_page(page: Location) -> str:
    return repr([identity(page), identity(page.with_suffix(".md"))])


def read_entries(store: Store) -> dict[str, Entry]:
    """By slug, as of the last report. They only save time, so a damaged file counts as none."""
    with suppress(StoreError, ValueError, TypeError, KeyError, AttributeError):
        checksum, _, content = (read_file(_path(store)) or b"").partition(b"\n")
        if checksum.decode() == sha256(content).hexdigest():
            return {
                slug: Entry(**kept | {"line": kept["line"] and Line(**kept["line"])})
                for slug, kept in json.loads(content).items()
            }
    return {}


def write_entries(store: Store, entries: dict[str, Entry]) -> None:
    content = json.dumps(entries, default=vars).encode()
    checksum = sha256(content).hexdigest().encode()
    write_file(_path(store), checksum + b"\n" + content, regardless=True)


def _path(store: Store) -> Location:
    return store.root / "reports" / ".entries"
