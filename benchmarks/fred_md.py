"""FRED-MD (McCracken and Ng), read from the folder that FRACSTAT_REFERENCE_DATA names."""

import os
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

LOG_CODES = (4, 5, 6)


def reference_file(name: str) -> Path:
    folder = os.environ.get("FRACSTAT_REFERENCE_DATA")
    if not folder:
        sys.exit(f"Set FRACSTAT_REFERENCE_DATA to the folder that holds series/{name}.csv.")
    return Path(folder) / "series" / f"{name}.csv"


@cache
def codes() -> pd.Series:
    """Each series' code for the transform that McCracken and Ng advise."""
    return pd.read_csv(reference_file("fred_md"), index_col=0, nrows=1).iloc[0]


@cache
def levels() -> dict[str, pd.Series]:
    """Each series, in logs where its code takes them, with inner gaps interpolated."""
    frame = pd.read_csv(reference_file("fred_md"), index_col=0).iloc[1:]
    frame.index = pd.to_datetime(frame.index, format="%m/%d/%Y")
    found = {}
    for name, column in frame.items():
        # Consumer sentiment was quarterly at first: keep what follows the last long gap.
        missing = column.loc[: column.last_valid_index()].isna()
        long_gaps = missing & missing.shift(1, fill_value=True)
        start = long_gaps[long_gaps].index.max() if long_gaps.any() else None
        values = np.log(column[start:]) if codes()[name] in LOG_CODES else column[start:]
        found[name] = values.interpolate(limit_area="inside").dropna()
    return found


@cache
def shock_pool() -> list[np.ndarray]:
    """The AR(2) residuals of each series' first differences."""
    pool = []
    for series in levels().values():
        x = np.diff(series.to_numpy())
        design = np.column_stack([np.ones(len(x) - 2), x[1:-1], x[:-2]])
        pool.append(x[2:] - design @ np.linalg.lstsq(design, x[2:])[0])
    return pool


def real_shocks(rng: np.random.Generator, n: int) -> np.ndarray:
    """A stretch of one series' residuals with random signs: uncorrelated, but with that series'
    own volatility and outliers. Its variance is 1."""
    long_enough = [shocks for shocks in shock_pool() if len(shocks) >= n]
    shocks = long_enough[rng.integers(len(long_enough))]
    start = rng.integers(len(shocks) - n + 1)
    stretch = shocks[start : start + n] * rng.choice([-1, 1], n)
    return stretch / stretch.std()
