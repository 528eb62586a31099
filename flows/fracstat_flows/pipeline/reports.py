"""A flow's last stage: the reports."""

from logging import WARNING

from prefect.artifacts import create_markdown_artifact

from fracstat_tasks.report.build import build_reports
from fracstat_tasks.store.folder import Store

from ..console import note
from ..run_log import log


def publish(store: Store) -> None:
    """Redraw the reports of the series that changed, and show the summary in Prefect."""
    report = build_reports(store)
    for problem in report.problems:
        note(problem)
        log(WARNING, problem)
    create_markdown_artifact(report.standalone, key="fracstat-summary")
