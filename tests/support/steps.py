"""The pipeline's steps in this process, without Prefect."""

from pathlib import Path

import duckdb
import pandas as pd

from fracstat_tasks.battery.records import record_of
from fracstat_tasks.runs.naming import as_known_to
from fracstat_tasks.runs.outcomes import Look, Outcome, log_run, store_results
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import headline
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.store.snapshots import take_snapshot
from fracstat_tasks.transform.prepare import prepare

FORMAT_1 = Path(__file__).parents[1] / "tasks" / "store_format_1"
FORMAT_2 = FORMAT_1.with_name("store_format_2")
FORMAT_3 = FORMAT_1.with_name("store_format_3")
OLD_FORMATS = FORMAT_1, FORMAT_2, FORMAT_3


def dated(values, start="1990-01-01", freq="MS"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq), dtype=float)


def save(path, series):
    series.rename("value").to_csv(path, index_label="date")
    return path


def read(source, **options):
    spec = make_spec({"source": str(source), **options})
    return prepare(spec, fetch(spec))


def as_dict(series):
    return {day.date().isoformat(): value for day, value in series.items()}


def look_at(source, known_to=None, **options):
    spec = make_spec({"source": str(source), **options})
    (spec,) = as_known_to(known_to, [spec]) if known_to else [spec]
    raw = fetch(spec)
    prepared, snapshots = prepare(spec, raw), tuple(map(take_snapshot, raw))
    record = record_of(spec, prepared, [s.digest for s in snapshots])
    outcome = Outcome(spec.series, "analysed", headline(record)["analysis_id"])
    return Look(spec, outcome, raw, snapshots, record)


def run(store, source, **options):
    return log_run(store, store_results(store, look_at(source, store, **options)), "run")


def table(root, name):
    return pd.read_parquet(root / "results" / name)


def count_in_pandas_and_duckdb(root, name):
    """Its rows, once both have found the same number and every column."""
    ours, theirs = table(root, name), duckdb.sql(f"from '{root}/results/{name}/*.parquet'")
    assert theirs.columns == list(ours) == SCHEMAS[name].names
    assert len(theirs.to_arrow_table()) == len(ours)
    return len(ours)


def contents(root):
    files = (path for path in root.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.read_bytes() for path in files}
