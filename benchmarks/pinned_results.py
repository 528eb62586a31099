"""Pin what the store holds for a few series, so that no result changes under one METHODS_VERSION.

Running this writes pinned_results.csv, and a test compares the results with it. A line stands for
the rows of one test, estimator or method: a digest of their text, dates and counts, which must not
change at all, and a checksum of their other numbers, which may differ by rounding error.
"""

import csv
import json
import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import fracstat as fs
from fracstat.battery.members import METHODS_VERSION
from fracstat_tasks.battery.records import record_of
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.schema import RESULTS
from fracstat_tasks.transform.prepare import prepare

from .harness import generator

PINS = Path(__file__).with_suffix(".csv")
# A release adds its version here, and its pins are then final.
RELEASED_METHODS = (1, 2, 3)
TOLERANCE = 1e-5
# These say where, when and by what an analysis was made, and are no results.
PROVENANCE = {"analysis_id", "series", "source", "spec", "snapshot", "versions", "created_at"}
PROVENANCE |= {"snapshots", "title", "units"}
ROW_NAMES = ("test", "estimator", "method", "verdict")


class Pin(NamedTuple):
    rows: int
    digest: str
    checksum: float

    def matches(self, other: "Pin") -> bool:
        return self[:2] == other[:2] and abs(self.checksum - other.checksum) <= TOLERANCE


# By series, table and the rows' name.
Pins = dict[tuple[str, str, str], Pin]


def simulated() -> Iterator[tuple[str, str, np.ndarray]]:
    """Each series' name, frequency and values."""
    rng, simulate = generator("pinned results"), fs.simulate
    seasons = np.tile([2.0, -1.0, 0.5, -1.5], 40)
    yield "seasonal_drift", "QS", simulate.arfima(rng, 160, 1) + 0.3 * np.arange(160) + seasons
    shifts = simulate.level_breaks(240, [70, 170], [3, -2])
    yield "breaks_and_outlier", "MS", rng.standard_normal(240) + shifts + 12 * np.eye(240)[200]
    shocks = simulate.garch(rng, 400)
    yield "long_memory", "B", simulate.arfima(rng, 400, 0.45, ma=[0.3], innovations=shocks)
    yield "persistence_change", "MS", simulate.persistence_change(rng, 240, 130)


def current_pins() -> Pins:
    with tempfile.TemporaryDirectory() as folder:
        sources = {"nile": "sample:nile"}
        for name, frequency, values in simulated():
            sources[name] = str(Path(folder, f"{name}.csv"))
            dates = pd.date_range("1980", periods=len(values), freq=frequency, name="date")
            # Rounded, so that every processor reads the same file.
            pd.Series(values.round(4), dates, name="value").to_csv(sources[name])
        return {key: pin for name in sources for key, pin in pins_of(name, sources[name]).items()}


def pins_of(series: str, source: str) -> Pins:
    spec = make_spec({"source": source})
    record, groups = record_of(spec, prepare(spec, fetch(spec))), defaultdict(list)
    for table in RESULTS:
        for row in record[table].to_pylist():
            name = next((row[column] for column in ROW_NAMES if column in row), "all")
            kept = {k: v for k, v in row.items() if k not in PROVENANCE and v is not None}
            groups[series, table, name].append(kept)
    return {key: pin_of(rows) for key, rows in groups.items()}


def pin_of(rows: list[dict]) -> Pin:
    numbers = []

    def without_numbers(value: object) -> object:
        if isinstance(value, str) and value.startswith("{"):
            value = json.loads(value)
        if isinstance(value, dict):
            return {key: without_numbers(value[key]) for key in sorted(value)}
        if isinstance(value, list):
            return [without_numbers(item) for item in value]
        if isinstance(value, float) and math.isfinite(value):
            numbers.append(value)
            return "a number"
        return str(value)

    digest = sha256(json.dumps(without_numbers(rows)).encode()).hexdigest()[:8]
    # arcsinh makes the tolerance absolute for small numbers and relative for large ones. With
    # unequal weights, a probability that moves from one label to another does not cancel.
    weights = 1.5 + np.sin(np.arange(len(numbers)) ** 2) / 2
    return Pin(len(rows), digest, float(weights @ np.arcsinh(numbers)))


def read_pins(path: Path = PINS) -> tuple[int, Pins]:
    """The version of the methods that was pinned, and its pins."""
    with path.open(encoding="utf-8", newline="") as file:
        (_, version), _, *lines = csv.reader(file)
    return int(version), {
        (series, table, name): Pin(int(rows), digest, float(checksum))
        for series, table, name, rows, digest, checksum in lines
    }


def differences(old: Pins, new: Pins) -> list[str]:
    same = {key for key in old.keys() & new.keys() if old[key].matches(new[key])}
    return [" ".join(key) for key in old | new if key not in same]


def repin(version: int = METHODS_VERSION, path: Path = PINS) -> None:
    if version in RELEASED_METHODS and path.exists():
        sys.exit(
            f"Version {version} of the methods is released, so its pins are final. If the results "
            "are meant to change, raise METHODS_VERSION first."
        )
    lines = [(*key, *pin[:2], f"{pin.checksum:z.7f}") for key, pin in current_pins().items()]
    with path.open("w", encoding="utf-8", newline="") as file:
        header = [("methods", version), ("series", "table", "name", *Pin._fields)]
        csv.writer(file, lineterminator="\n").writerows(header + lines)


if __name__ == "__main__":
    repin()
