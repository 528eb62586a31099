"""Analyse what is new, and raise alerts."""

from typing import Any

from prefect import flow

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.notification.events import emit
from fracstat_tasks.runs.outcomes import Outcome

from .pipeline.notifying import Notifier, tell_crash, tell_refusal
from .pipeline.reports import publish
from .pipeline.series import look_at, read_targets
from .run_log import conclude, log_outcome, open_store
from .runners.workers import WorkerCount


@flow(name="fracstat-monitor", on_crashed=[tell_crash], on_failure=[tell_refusal])
def monitor_flow(
    targets: list[str],
    options: dict[str, Any] | None = None,
    data_dir: str | None = None,
    notify: list[str] | None = None,
    workers: WorkerCount = 1,
    dask: str | None = None,
    fail_on_error: bool = False,
) -> list[Outcome]:
    """Analyse what is new, and raise alerts, as `fracstat monitor` does.

    Parameters
    ----------
    targets
        Sources such as "fred:UNRATE", files of data, or watchlists.
    options
        Keys of a watchlist, which apply to every series.
    data_dir
        A folder, or "s3://BUCKET/PREFIX". The default is FRACSTAT_DATA, or else "data".
    notify
        Prefect notification blocks, as type/name. Each gets one message a run.
    workers
        The number of processes that analyse, or "auto". With 1, threads do.
    dask
        The address of a Dask scheduler, whose workers then analyse.
    fail_on_error
        End as Failed if a series failed, once the work is done.

    Returns
    -------
    list of Outcome
        One for each series, with its `status` and the messages of its new `alerts`.

    Examples
    --------
    >>> [monitor_flow(["sample:nile"], data_dir="monitored")[0].status for _ in range(2)]
    ['analysed', 'unchanged']
    """
    notifier, outcomes = Notifier(targets, notify), []
    try:
        store = open_store(data_dir)
        specs = read_targets(targets, options)
        notifier.subscribe(store, options, specs)
        for look in look_at(specs, store, workers, dask):
            # The notifier addresses the alerts, to the blocks of every monitor of the series.
            outcome, alerts = monitor_look(store, look)
            log_outcome(outcome)
            for alert in alerts:
                emit(alert)
            outcomes.append(outcome)
        outcomes = notifier.deliver(store, outcomes)
        publish(store)
    except Exception as error:
        notifier.tell_failure(error)
        raise
    return conclude(outcomes, fail_on_error)
