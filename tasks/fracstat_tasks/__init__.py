"""The steps of the pipeline, as plain functions. Only `prefect_tasks` imports Prefect."""

from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .interfaces import Series
    from .upkeep.results import Results

__all__ = ["load", "results"]


def load(source: str | PathLike[str], **options: Any) -> "Series":
    """Read and transform one series, as `fracstat fetch` prints it. Nothing is stored.

    Parameters
    ----------
    source : str or path
        Such as "fred:CPIAUCSL", "yahoo:^VIX", "sample:nile" or a file.
    **options
        The keys of a watchlist's entry, such as `transform`, `start`, `end`, `column`, `where`,
        `vintage` and `minus`.

    Returns
    -------
    pandas.Series
        Indexed by dates, or by positions from 1 if there are none. Its `attrs` hold the "title"
        and "units", each None if unknown, and the "notes", which are also logged as warnings.

    Raises
    ------
    fracstat.InputError
        If the source or an option is wrong, or they name several series.
    fracstat_tasks.errors.ServiceError
        If the data service fails.

    Examples
    --------
    >>> growth = load("sample:gdp", transform="inflation", start=2000, end="2004Q4")
    >>> len(growth), growth.attrs["units"]
    (19, 'percent a year')
    """
    # Imported here, so that a command that only prints its help does not wait for pandas.
    from .runs.reading import load_series

    return load_series(source, options)


def results(data_dir: str | PathLike[str] | None = None) -> "Results":
    """Open a data folder, to read what `run`, `monitor` and `backfill` have stored.

    Parameters
    ----------
    data_dir : str or path, optional
        A folder, or "s3://BUCKET/PREFIX". The default is FRACSTAT_DATA, or else "data".

    Returns
    -------
    Results
        Its `current()`, `alerts()` and `table(name)` each give a DataFrame.

    Raises
    ------
    fracstat.InputError
        If there is no such folder.
    fracstat_tasks.errors.StoreError
        From the three methods, if a file is damaged or cannot be read.

    Examples
    --------
    After `fracstat run sample:nile`:

    >>> results("data").current()[["series", "verdict"]]
            series       verdict
    0  sample:nile  level_breaks
    """
    from .upkeep.results import Results

    return Results(data_dir)
