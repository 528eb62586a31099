"""What a source takes from the Prefect flow run that it works for, if there is one.

Nothing is imported from Prefect unless a flow has done so already.
"""

import logging
import sys
from functools import lru_cache


def flow_run_id() -> str | None:
    if "prefect.context" not in sys.modules:
        return None
    from prefect.context import FlowRunContext, TaskRunContext

    if (task := TaskRunContext.get()) and task.task_run.flow_run_id:
        return str(task.task_run.flow_run_id)
    flow = FlowRunContext.get()
    return str(flow.flow_run.id) if flow and flow.flow_run else None


def secret(name: str) -> str:
    """The text of the Secret block of that name. Empty if there is none, or no flow run."""
    run = flow_run_id()
    try:
        return _secret_for_run(name, run) if run else ""
    except Exception as error:
        # Only its kind: an error in validating a block quotes the block's value.
        logging.getLogger("prefect.flow_runs.fracstat").warning(
            "Cannot load the Secret block %r (%s).",
            name,
            type(error).__name__,
            extra={"flow_run_id": run},
        )
        return ""


@lru_cache(maxsize=1)
def _secret_for_run(name: str, run: str) -> str:
    """Each run reads the block anew, so a changed key needs no restart."""
    from prefect import get_client
    from prefect.exceptions import ObjectNotFound

    try:
        with get_client(sync_client=True) as client:
            block = client.read_block_document_by_name(name, "secret", include_secrets=True)
    except ObjectNotFound:
        return ""
    return str(block.data.get("value") or "").strip()
