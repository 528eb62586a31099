"""The papers' empirical tables, ours beside theirs."""

from pathlib import Path

from prefect import flow
from prefect.artifacts import create_markdown_artifact

from fracstat_tasks.errors import explain
from fracstat_tasks.prefect_tasks import replicate_study
from fracstat_tasks.replication.cells import Cell
from fracstat_tasks.replication.presentation import store_cells
from fracstat_tasks.replication.studies import STUDIES
from fracstat_tasks.sources.pauses import ending_pauses
from fracstat_tasks.store.folder import Store

from .console import progress


@flow(name="fracstat-replicate")
def replicate_flow(
    from_files: str | None = None, data_dir: str | None = None
) -> tuple[list[Cell], list[str]]:
    """Compute the papers' empirical tables, and store our figures beside theirs.

    Parameters
    ----------
    from_files
        A folder with the papers' series. By default they come from FRED and Yahoo.
    data_dir
        A folder, or "s3://BUCKET/PREFIX". The default is FRACSTAT_DATA, or else "data".

    Returns
    -------
    cells : list of Cell
        Each has `ours`, `theirs`, and a `status` that says whether they match.
    problems : list of str
        Why any study could not be run.

    Examples
    --------
    This needs the network.

    >>> cells, problems = replicate_flow()  # doctest: +SKIP
    """
    folder = Path(from_files) if from_files else None
    cells, problems = [], []
    with ending_pauses(), progress("Replicating", len(STUDIES)) as advance:
        futures = {name: replicate_study.submit(name, folder) for name in STUDIES}
        for name, future in futures.items():
            try:
                cells += future.result()
            except Exception as error:
                problems.append(f"{name}: {explain(error)}")
            advance(1)
    if cells:
        create_markdown_artifact(store_cells(Store(data_dir), cells), key="fracstat-replication")
    return cells, problems
