"""What a store holds, read without changing it."""

from collections.abc import Iterator
from datetime import date
from os import PathLike, fspath
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fracstat import InputError
from fracstat.series.spans import span

from ..errors import StoreError, unknown
from ..store.files import fetched_ahead, read_parquet
from ..store.folder import Store
from ..store.schema import RESULTS, SCHEMAS, Row


class Results:
    """The tables of a data folder, as DataFrames. Each call reads what is stored at that time."""

    def __init__(self, data_dir: str | PathLike[str] | None = None) -> None:
        self._root = existing_store(None if data_dir is None else fspath(data_dir)).root

    def __repr__(self) -> str:
        return f"Results({str(self._root)!r})"

    def current(self) -> pd.DataFrame:
        """The current analysis of each series.

        Returns
        -------
        pandas.DataFrame
            Rows of the table `analyses`, in the order of the series' names. A series that has
            only ever failed has none.

        Examples
        --------
        After `fracstat run sample:nile`:

        >>> from fracstat_tasks import results
        >>> results("data").current()["verdict"].tolist()
        ['level_breaks']
        """
        store = Store(self._root).as_listed()
        names = sorted(map(store.name_of, store.slugs()), key=str.casefold)
        return _frame("analyses", [row for name in names if (row := store.current(name))])

    def alerts(self, *, open: bool = False, since: str | int | date | None = None) -> pd.DataFrame:
        """The stored alerts.

        Parameters
        ----------
        open : bool
            Only those that have not ended.
        since : str, int or date, optional
            Only those raised on or after this day, in UTC. A year or a month counts from its start.

        Returns
        -------
        pandas.DataFrame
            Rows of the table `alerts`, newest first.

        Examples
        --------
        `fracstat run` raises none.

        >>> from fracstat_tasks import results
        >>> len(results("data").alerts(open=True))
        0
        """
        return _frame("alerts", chosen_alerts(Store(self._root).rows("alerts"), open, since))

    def table(self, name: str) -> pd.DataFrame:
        """A whole table.

        Parameters
        ----------
        name : str
            "analyses", "selection", "breaks", "estimates", "tests", "forecasts", "runs" or
            "alerts".

        Returns
        -------
        pandas.DataFrame
            The rows of every series, past analyses included, with today's columns whatever the
            folder's format. Rows that a killed run left uncommitted are left out.

        Examples
        --------
        After `fracstat run sample:nile`:

        >>> from fracstat_tasks import results
        >>> results("data").table("analyses")["nobs"].tolist()
        [100]
        """
        if name not in SCHEMAS:
            raise unknown("table", str(name), SCHEMAS)
        store = Store(self._root)
        rows = store.table(name)
        if name in RESULTS and name != "analyses":
            ids = [row["analysis_id"] for row in store.rows("analyses", None, ["analysis_id"])]
            rows = rows.filter(pc.is_in(rows["analysis_id"], pa.array(ids, pa.string())))
        frame: pd.DataFrame = rows.to_pandas()
        return frame


def existing_store(data_dir: str | None) -> Store:
    """A misspelt folder must not pass for one in which all is well."""
    store = Store(data_dir)
    if not (store.root.is_dir() if isinstance(store.root, Path) else store.holds_results()):
        raise InputError(
            f"There is no data folder at {store.root}. Name yours with --data-dir or "
            "FRACSTAT_DATA, or make one with `fracstat run`."
        )
    return store


def chosen_alerts(alerts: list[Row], only_open: bool, since: str | int | date | None) -> list[Row]:
    if isinstance(since, date):
        since = since.isoformat()[:10]
    first = date.min if since is None else span(str(since))[0]
    chosen = (
        alert
        for alert in alerts
        if alert["created_at"].date() >= first and not (only_open and alert["ended_at"])
    )
    return sorted(chosen, key=lambda alert: alert["created_at"], reverse=True)


def readable_alerts(store: Store, damage: list[str]) -> Iterator[Row]:
    """A damaged file hides no other series' alerts."""
    for path in fetched_ahead(store.files("alerts")):
        try:
            yield from read_parquet(path, SCHEMAS["alerts"]).to_pylist()
        except StoreError as error:
            damage.append(str(error))


def statuses(store: Store, damage: list[str]) -> list[Row]:
    """A row for each series that can be read, in the order of their names."""
    listed, rows = store.as_listed(), []
    for slug in listed.slugs():
        try:
            rows.append(_status(listed, listed.name_of(slug)))
        except StoreError as error:
            damage.append(str(error))
    return sorted(rows, key=lambda row: row["series"].casefold())


def _status(store: Store, series: str) -> Row:
    current = store.current(series) or {}
    last: Row = next(iter(store.latest_runs(series)[:1].to_pylist()), {})
    alerts = chosen_alerts(store.rows("alerts", series), True, None)
    shown = "title", "analysis_id", "sample_end", "frequency", "nobs", "verdict", "probability", "d"
    return {
        "series": series,
        **{key: current.get(key) for key in shown},
        "last_look": last.get("run_at"),
        "outcome": last.get("status"),
        "error": last.get("error"),
        "open_alerts": len(alerts),
        "open_kinds": sorted({alert["kind"] for alert in alerts}),
    }


def _frame(table: str, rows: list[Row]) -> pd.DataFrame:
    frame: pd.DataFrame = pa.Table.from_pylist(rows, SCHEMAS[table]).to_pandas()
    return frame
