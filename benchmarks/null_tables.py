"""Rebuild the shipped null distributions: python -m benchmarks.null_tables [NAME ...]"""

import sys
from pathlib import Path

import numpy as np

from fracstat.nulls import joint, memory, memory_change, persistence
from fracstat.nulls.mean_break import MEAN_BREAK
from fracstat.nulls.sup_f import SUP_F

FAMILIES = (
    memory.DIFFERENCING,
    memory.QU,
    memory.STATIONARITY,
    persistence.UNKNOWN_DATE,
    persistence.KNOWN_DATE,
    persistence.MODIFICATION,
    joint.ONE_BREAK,
    memory_change.REGRESSION,
    memory_change.UNIT_ROOT_CUSUM,
    memory_change.FRACTIONAL_CUSUM,
    MEAN_BREAK,
    SUP_F,
)
TABLES = Path(memory.__file__).with_name("tables")


def main(names: list[str]) -> None:
    for family in FAMILIES:
        if not names or family.name in names:
            rows = [family.table_row(nobs) for nobs in family.sizes]
            tables = {key: np.array([row[key] for row in rows], np.float32) for key in rows[0]}
            np.savez_compressed(TABLES / f"{family.name}.npz", **tables)
            print(f"wrote {family.name}")


if __name__ == "__main__":
    main(sys.argv[1:])
