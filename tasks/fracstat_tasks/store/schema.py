"""The stored format. A new column goes last, and needs a line in ADDED.

After a release, any change needs a new FORMAT_VERSION too. Format 4 is open until release 0.4, and
is planned to take these without changing what a released column or row stands for:

- a result table `views`, with the columns of `forecasts` and a `view`;
- `series.parquet`, with the title, units, group and view that each run refreshes;
- `alerts.members`, for an alert about a whole watchlist, whose state is stored as a series' is;
- `analyses.relation`, with the coefficients of a series on the inputs that `snapshots` lists.
"""

from collections.abc import Callable
from typing import Any

import pyarrow as pa

FORMAT_VERSION = 4
VERSION_KEY = b"fracstat.format_version"

Row = dict[str, Any]
TEXT, NUMBER, COUNT, DAY = pa.string(), pa.float64(), pa.int64(), pa.date32()
TEXTS, MOMENT, FLAG = pa.list_(TEXT), pa.timestamp("us", "UTC"), pa.bool_()


def versioned(**columns: pa.DataType) -> pa.Schema:
    return pa.schema(columns, metadata={VERSION_KEY: str(FORMAT_VERSION)})


def _table(**columns: pa.DataType) -> pa.Schema:
    return versioned(analysis_id=TEXT, series=TEXT, sample_end=DAY, vintage=DAY, **columns)


# In the order of writing: the row in `analyses` commits those before it.
RESULTS = {
    "selection": _table(n_breaks=COUNT, rss=NUMBER, bic=NUMBER, hqic=NUMBER),
    "breaks": _table(
        method=TEXT, n_breaks=COUNT, position=COUNT, date=DAY, lower=DAY, upper=DAY,
        lower_position=COUNT, upper_position=COUNT, before=NUMBER, after=NUMBER, details=TEXT,
    ),
    "estimates": _table(
        estimator=TEXT, bandwidth=COUNT, n_breaks=COUNT, d=NUMBER, se=NUMBER, note=TEXT
    ),
    "tests": _table(
        test=TEXT, null=TEXT, alternative=TEXT, statistic=NUMBER, pvalue=NUMBER,
        pvalue_bound=TEXT, d0=NUMBER, bandwidth=COUNT, n_breaks=COUNT, settings=TEXT,
        details=TEXT, status=TEXT, note=TEXT, headline=TEXT, agrees=FLAG,
    ),
    "forecasts": _table(
        horizon=COUNT, date=DAY, median=NUMBER, lower_80=NUMBER, upper_80=NUMBER,
        lower_95=NUMBER, upper_95=NUMBER,
    ),
    "analyses": _table(
        source=TEXT, transform=TEXT, frequency=TEXT, sample_start=DAY, nobs=COUNT,
        last_value=NUMBER, verdict=TEXT, reasons=TEXTS, scores=TEXT,
        d=NUMBER, d_lower=NUMBER, d_upper=NUMBER,
        n_breaks_bic=COUNT, n_breaks_hqic=COUNT, window_start=DAY, window_end=DAY, snapshot=TEXT,
        minus_snapshot=TEXT, spec=TEXT, settings=TEXT, versions=TEXT, notes=TEXTS,
        created_at=MOMENT, probability=NUMBER, probabilities=TEXT, mean=TEXT, posterior=TEXT,
        title=TEXT, units=TEXT, snapshots=TEXTS,
    ),
}  # fmt: skip
LOGS = {
    "runs": _table(run_at=MOMENT, status=TEXT, error=TEXT, command=TEXT),
    "alerts": _table(
        alert_id=TEXT, kind=TEXT, message=TEXT, created_at=MOMENT, ended_at=MOMENT,
        undelivered=TEXTS, direction=TEXT, episode=TEXT, recipients=TEXTS,
        awaiting_recovery=TEXTS, stage=TEXT, first_date=DAY, last_date=DAY, departure=NUMBER,
        details=TEXT, withdraws=TEXTS, reached=TEXTS,
    ),
}  # fmt: skip
SCHEMAS = RESULTS | LOGS
WATCHES = versioned(
    series=TEXT, target=TEXT, options=TEXT, host=TEXT, block=TEXT, server=TEXT, alerts=TEXTS,
    muted_until=DAY, seen_at=MOMENT,
)  # fmt: skip
RENAMES = versioned(old=TEXT, new=TEXT, renamed_at=MOMENT)
BACKFILLED = versioned(analysis_id=TEXT)
# A series' state in the monitor, and what its last step did to the alerts, each as JSON.
MONITOR = versioned(state=TEXT, entry=TEXT)
# What release 0.3 kept of a pruned look. It is read until the series has a state.
_DATING = "position", "date", "lower", "upper", "lower_position", "upper_position", "details"
_BREAK = pa.struct(field for field in RESULTS["breaks"] if field.name in _DATING)
PRUNED = versioned(
    run_at=MOMENT, command=TEXT, analysis_id=TEXT, sample_start=DAY, sample_end=DAY,
    frequency=TEXT, nobs=COUNT, verdict=TEXT, probabilities=TEXT, mean=TEXT, posterior=TEXT,
    d=NUMBER, d_lower=NUMBER, d_upper=NUMBER, spec=TEXT, versions=TEXT, breaks=pa.list_(_BREAK),
)  # fmt: skip
# A snapshot is named by its bytes, so it keeps the version in which it last changed.
SNAPSHOT = versioned(date=DAY, value=NUMBER).with_metadata({VERSION_KEY: "1"})

# The format in which a table gained each column.
ADDED = {
    "tests": {"headline": 2, "agrees": 2},
    "analyses": {
        "probability": 2, "probabilities": 2, "mean": 2, "posterior": 2, "title": 3, "units": 3,
        "snapshots": 4,
    },
    "alerts": {
        "direction": 3, "episode": 3, "recipients": 3, "awaiting_recovery": 3, "stage": 4,
        "first_date": 4, "last_date": 4, "departure": 4, "details": 4, "withdraws": 4, "reached": 4,
    },
}  # fmt: skip
# What an older row has in such a column, where that is not null: from which columns, and how.
FILLED: dict[str, tuple[list[str], Callable[[Row], object]]] = {
    "stage": (["kind"], lambda row: "new"),
    "snapshots": (["snapshot", "minus_snapshot"], lambda row: list(filter(None, row.values()))),
}


def in_format(schema: pa.Schema, version: int) -> pa.Schema:
    """The columns that a table had in this format."""
    if version == FORMAT_VERSION:
        return schema
    added = next((ADDED[table] for table in ADDED if schema is SCHEMAS[table]), {})
    return pa.schema(field for field in schema if added.get(field.name, 1) <= version)
