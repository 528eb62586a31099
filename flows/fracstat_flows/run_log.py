"""What Prefect is told of a run. Nobody sees a scheduled flow's return value."""

import tempfile
from contextvars import ContextVar
from logging import ERROR, INFO, WARNING
from pathlib import Path

from prefect import get_run_logger
from prefect.runtime import deployment

from fracstat.views import printable
from fracstat_tasks.runs.outcomes import Outcome
from fracstat_tasks.store.folder import Store

MOST_NAMED = 5
# A command opens its store before it reads its watchlist, and so knows what was removed since.
OPENED_AHEAD: ContextVar[Store | None] = ContextVar("store opened ahead", default=None)


class SeriesFailedError(Exception):
    """Ends a flow whose work is done. `outcomes` is what it would have returned."""

    def __init__(self, outcomes: list[Outcome]) -> None:
        super().__init__(outcomes)
        self.outcomes = outcomes

    def __str__(self) -> str:
        errors = [f"{o.series}: {o.error}" for o in self.outcomes if o.error]
        count = f"{len(errors)} of {len(self.outcomes)} series failed."
        rest = ["The log has the rest."] if len(errors) > MOST_NAMED else []
        return printable(" ".join([count, *errors[:MOST_NAMED], *rest]))


def conclude(outcomes: list[Outcome], fail_on_error: bool) -> list[Outcome]:
    if fail_on_error and any(outcome.error for outcome in outcomes):
        raise SeriesFailedError(outcomes)
    return outcomes


def log(level: int, text: str) -> None:
    get_run_logger().log(level, printable(text))


def log_outcome(outcome: Outcome) -> None:
    for text in outcome.notes:
        log(INFO, f"{outcome.series}: {text}")
    for alert in outcome.alerts:
        log(WARNING, f"Alert: {outcome.series}: {alert}")
    if outcome.error:
        log(ERROR, f"Error: {outcome.series}: {outcome.error}")


def open_store(data_dir: str | None) -> Store:
    """A worker with no lasting folder to work in makes a temporary one for each run."""
    store = OPENED_AHEAD.get() or Store(data_dir)
    temporary = Path(tempfile.gettempdir()).resolve()
    if deployment.id and isinstance(store.root, Path) and store.root.is_relative_to(temporary):
        log(
            WARNING,
            f"The data folder {store.root} is temporary. If it is deleted after this run, the "
            "results are lost and the monitor can notice no change. Set the deployment's "
            "data_dir to the absolute path of a lasting folder, or to s3://BUCKET/PREFIX.",
        )
    return store
