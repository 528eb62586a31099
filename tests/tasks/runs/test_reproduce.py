import json
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.runs.reproduce import reproduce
from fracstat_tasks.store.folder import Store
from tests.support.steps import FORMAT_1, FORMAT_2, dated, run, save


def rewrite(store, table, change):
    (path,) = store.files(table)
    stored = pq.read_table(path)
    rows = stored.to_pylist()
    change(rows[0])
    pq.write_table(pa.Table.from_pylist(rows, stored.schema), path)


@pytest.mark.slow
def test_reproduce_needs_only_the_store_and_says_what_differs(fracstat, tmp_path, rng):
    store = Store(tmp_path / "data")
    files = [save(tmp_path / f"{name}.csv", dated(50 + rng.random(150))) for name in "ab"]
    minus = {"source": str(files[1]), "transform": "log"}
    key = run(store, files[0], transform="log", minus=minus, seed=7, start="1991").analysis_id
    for path in files:
        path.unlink()
    assert fracstat("reproduce", key[:8]).stdout.startswith("The results match")

    rewrite(store, "tests", lambda row: row.update(statistic=12.5))
    rewrite(
        store,
        "analyses",
        lambda row: row.update(versions=json.dumps(json.loads(row["versions"]) | {"numpy": "1.0"})),
    )
    told = fracstat("reproduce", key, status=1).stdout
    assert "1 value differs" in told
    assert "tests, memory_test 1, statistic: 12.5 →" in told
    assert "Versions changed: numpy 1.0 →" in told
    assert "0 analyses" in fracstat("reproduce", "zzz", status=2).stderr


@pytest.mark.parametrize("units", [1e-9, 1e9])
def test_forecasts_are_compared_in_the_series_units(tmp_path, rng, units):
    store = Store(tmp_path / "data")
    key = run(store, save(tmp_path / "x.csv", dated(units * rng.standard_normal(150)))).analysis_id
    rewrite(store, "forecasts", lambda row: row.update(median=row["median"] + 1e-5 * units))
    assert reproduce(store, key).differences == []
    rewrite(store, "forecasts", lambda row: row.update(median=row["median"] + 1e-3 * units))
    (difference,) = reproduce(store, key).differences
    assert difference.startswith("forecasts, horizon 1, median: ")


@pytest.mark.parametrize("kept", [FORMAT_1, FORMAT_2], ids=lambda path: path.name)
def test_older_analyses_match_in_all_that_the_methods_left_alone(tmp_path, kept):
    store = Store(shutil.copytree(kept, tmp_path / "data"))
    key = store.rows("tests")[0]["analysis_id"]
    found = reproduce(store, key)
    assert found.differences == []
    assert found.not_compared.count("the verdict's breaks") == 1
    rewrite(store, "tests", lambda row: row.update(statistic=12.5))
    assert len(reproduce(store, key).differences) == 1
