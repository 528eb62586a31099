"""Raw series as fetched, each in a file named by the SHA-256 of its bytes."""

import json
from dataclasses import dataclass
from hashlib import sha256

import pandas as pd
import pyarrow as pa

from fracstat.series.calendars import is_dated

from ..errors import StoreError
from ..interfaces import Fetched
from .files import Location, parquet_bytes, parse_parquet, read_file
from .schema import SNAPSHOT

_ABOUT = b"fracstat.snapshot"


@dataclass(frozen=True)
class Snapshot:
    digest: str
    content: bytes


def take_snapshot(raw: Fetched) -> Snapshot:
    values = raw.values
    dates = (
        values.index.to_numpy().astype("datetime64[D]")
        if is_dated(values)
        else [None] * len(values)
    )
    about = json.dumps({"notes": raw.notes, "meta": dict(raw.meta)}, sort_keys=True)
    schema = SNAPSHOT.with_metadata({**SNAPSHOT.metadata, _ABOUT: about})
    columns = {"date": dates, "value": pa.array(values.to_numpy(), from_pandas=True)}
    content = parquet_bytes(pa.table(columns, schema))
    return Snapshot(sha256(content).hexdigest(), content)


def check_snapshot(path: Location, content: bytes) -> None:
    if sha256(content).hexdigest() != path.stem:
        raise StoreError(f"{path} is damaged and was left as it is; restore it or move it away.")


def read_snapshot(path: Location) -> Fetched:
    if (content := read_file(path)) is None:
        raise StoreError(f"The snapshot {path} is missing; restore it.")
    check_snapshot(path, content)
    table = parse_parquet(path, content, SNAPSHOT)
    about = json.loads(table.schema.metadata[_ABOUT])
    values = pd.Series(table["value"].to_numpy(), pd.RangeIndex(1, len(table) + 1))
    if not table["date"].null_count:
        values.index = pd.DatetimeIndex(table["date"].to_numpy().astype("datetime64[s]"))
    return Fetched(values, tuple(about["notes"]), about["meta"])
