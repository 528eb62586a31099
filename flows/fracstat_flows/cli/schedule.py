"""Serving the monitor as a Prefect deployment."""

from typing import Any

from prefect.client.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError

from fracstat import InputError

from ..console import note
from ..monitor import monitor_flow


def serve_monitor(name: str, cron: str, timezone: str, parameters: dict[str, Any]) -> None:
    """Run on the schedule until interrupted, one run at a time."""
    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValidationError as error:
        if error.errors()[0]["loc"][:1] == ("timezone",):
            raise InputError(f"{timezone!r} is no time zone; write it as Europe/London.") from None
        raise InputError(
            f"{cron!r} is no cron expression; 9:00 on weekdays is '0 9 * * 1-5'."
        ) from None
    note(f"Serving fracstat-monitor/{name} on '{cron}' ({timezone}). Stop with Ctrl-C.")
    monitor_flow.serve(
        name=name,
        schedules=[schedule],
        parameters=parameters | {"fail_on_error": True},
        limit=1,
        print_starting_message=False,
        # The flow lives in an installed package, not in a file under the working folder.
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
