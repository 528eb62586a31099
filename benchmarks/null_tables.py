"""Rebuild the shipped null distributions: python -m benchmarks.null_tables [NAME ...]"""

import sys
from pathlib import Path

import numpy as np

import fracstat.nulls
from fracstat.joint.nulls import ONE_BREAK
from fracstat.mean_breaks.sup_f_null import SUP_F
from fracstat.mean_breaks.under_memory_null import MEAN_BREAK
from fracstat.memory.nulls import DIFFERENCING, QU
from fracstat.persistence.memory_change_nulls import FRACTIONAL_CUSUM, REGRESSION, UNIT_ROOT_CUSUM
from fracstat.persistence.nulls import KNOWN_DATE, MODIFICATION, UNKNOWN_DATE
from fracstat.unit_roots.stationarity_null import STATIONARITY

FAMILIES = (
    DIFFERENCING, QU, STATIONARITY, UNKNOWN_DATE, KNOWN_DATE, MODIFICATION, ONE_BREAK,
    REGRESSION, UNIT_ROOT_CUSUM, FRACTIONAL_CUSUM, MEAN_BREAK, SUP_F,
)  # fmt: skip
TABLES = Path(fracstat.nulls.__file__).with_name("tables")


def main(names: list[str]) -> None:
    for family in FAMILIES:
        if not names or family.name in names:
            rows = [family.table_row(nobs) for nobs in family.sizes]
            tables = {key: np.array([row[key] for row in rows], np.float32) for key in rows[0]}
            np.savez_compressed(TABLES / f"{family.name}.npz", **tables)
            print(f"wrote {family.name}")


if __name__ == "__main__":
    main(sys.argv[1:])
