"""An alert as a Prefect event."""

from prefect.events import emit_event

from ..store.disk import slug_of
from ..store.schema import Row

PAYLOAD = (
    "alert_id", "series", "kind", "message", "analysis_id", "sample_end", "direction", "episode",
    "title", "units", "stage", "first_date", "last_date",
)  # fmt: skip


def emit(alert: Row) -> None:
    emit_event(
        event=f"fracstat.alert.{alert['kind']}",
        resource={
            "prefect.resource.id": f"fracstat.series.{slug_of(alert['series'])}",
            "prefect.resource.name": alert["series"],
        },
        # Only plain text: Prefect drops an event whose payload holds other types.
        payload={key: str(alert[key]) for key in PAYLOAD if alert.get(key)},
    )
