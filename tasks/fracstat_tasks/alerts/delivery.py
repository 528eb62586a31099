"""Sending alerts through Prefect: as events, and through notification blocks."""

from collections.abc import Iterator
from typing import Any

from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.events import emit_event

from fracstat import InputError

from ..errors import StoreError
from ..store.disk import slug_of
from ..store.folder import Store
from ..store.schema import Row


def emit(alert: Row) -> None:
    # Only plain text: Prefect drops an event whose payload holds other types.
    keys = ("alert_id", "series", "kind", "message", "analysis_id", "sample_end")
    emit_event(
        event=f"fracstat.alert.{alert['kind']}",
        resource={
            "prefect.resource.id": f"fracstat.series.{slug_of(alert['series'])}",
            "prefect.resource.name": alert["series"],
        },
        payload={key: str(alert[key]) for key in keys if alert.get(key)},
    )


def load_block(name: str) -> Any:
    try:
        block = Block.load(name)
    except Exception as error:
        raise InputError(
            f"Cannot load the block {name!r} ({type(error).__name__}); write it as type/name, "
            "as `prefect block ls` shows it."
        ) from None
    if not isinstance(block, NotificationBlock):
        raise InputError(f"{name!r} is not a notification block.")
    return block


def deliver(store: Store, series: str, blocks: list[str]) -> Iterator[str]:
    """Send what is undelivered, and yield the problems. What fails stays for the next run."""
    if not blocks:
        return
    try:
        with store.lock(f"monitor-{slug_of(series)}"):
            for name in blocks:
                pending = [
                    row for row in store.rows("alerts", series) if name in row["undelivered"]
                ]
                if not pending:
                    continue
                if failure := _send(name, series, pending):
                    yield f"Could not notify {name} ({failure}); the next run tries again."
                    continue
                for alert in pending:
                    alert["undelivered"].remove(name)
                store.log("alerts", series, pending)
    except StoreError as error:
        yield str(error)


def _send(name: str, series: str, alerts: list[Row]) -> str | None:
    try:
        block = load_block(name)
    except InputError:
        return "it cannot be loaded as a notification block"
    try:
        # Otherwise most blocks fail in silence.
        with block.raise_on_failure():
            body = "\n".join(f"{series}: {alert['message']}" for alert in alerts)
            block.notify(body=body, subject=f"fracstat: {series}")
    except Exception as error:
        # The message may hold a webhook's secret URL.
        status = getattr(getattr(error, "response", None), "status_code", None)
        return f"status {status}" if isinstance(status, int) else type(error).__name__
    return None
