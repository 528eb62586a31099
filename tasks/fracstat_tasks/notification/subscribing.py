"""A run's first step: record what it watches, and let go of what nobody watches any more."""

import json
import socket
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fracstat import Settings

from ..errors import NameTakenError, StoreError
from ..interfaces import PANEL
from ..runs.outcomes import check_name
from ..sources.watchlist import load_specs
from ..spec import SeriesSpec
from ..store.folder import Store, removal_mark
from .addressing import Losses, address_leftovers, settle
from .blocks import Blocks, is_deleted, server_id
from .watches import LAPSE, Watch, is_watchlist, target_name, with_watches, write_watches


def subscribe(
    store: Store,
    targets: Sequence[str],
    options: dict[str, Any] | None,
    blocks: Blocks,
    specs: Sequence[SeriesSpec],
) -> list[str]:
    """Record that `targets`, whose series are `specs`, are watched for `blocks`. Returns notes."""
    now = datetime.now(UTC)

    def renew(before: list[Watch]) -> Losses:
        watches = before
        for target in targets:
            own = specs if len(targets) == 1 else load_specs([target], options)
            monitor = Watch(
                "", target_name(target), _naming(options), socket.gethostname(),
                None, None, None, None, now,
            )  # fmt: skip
            watches = _renewed(store, watches, monitor, blocks, own)
        watches = _still_alive(watches, blocks, now)
        losses = Losses(
            series={w.series for w in before} - {w.series for w in watches},
            blocks={w.block for w in before} - {w.block for w in watches},
        )
        if _pairs(watches) != _pairs(before):
            # What a killed run left is addressed to those who watched then, not to a new block.
            address_leftovers(store, before)
            # Before the watches are written, so that after a kill the losses are found again.
            settle(store, watches, losses)
        write_watches(store, watches)
        return losses

    losses = with_watches(store, renew)
    return [
        f"The block {block} no longer exists, or no monitor uses it; nothing waits for it any more."
        for block in sorted(filter(None, losses.blocks))
    ]


def _naming(options: dict[str, Any] | None) -> str:
    """The options that can make other series of the same target, or send other alerts."""
    kept = {k: v for k, v in (options or {}).items() if k not in Settings.__dataclass_fields__}
    return json.dumps(kept, sort_keys=True, default=str)


def _renewed(
    store: Store, watches: list[Watch], monitor: Watch, blocks: Blocks, specs: Sequence[SeriesSpec]
) -> list[Watch]:
    """With the target's series as they are now, for this run's blocks and its earlier ones.

    A run that leaves a block out may be a look by hand, so it does not unsubscribe that block.
    """

    def is_ours(watch: Watch) -> bool:
        return (watch.target, watch.options) == (monitor.target, monitor.options)

    earlier = list(filter(is_ours, watches))
    listeners = {watch.block: watch for watch in earlier} | {None: monitor}
    for name in blocks.names:
        # Failing to load it here says nothing of the server that had it.
        known = listeners.get(name) if name in blocks.unusable else None
        listeners[name] = replace(
            monitor, block=name, server=known.server if known else server_id()
        )
    wishes = {
        spec.series: (None if spec.alerts is None else list(spec.alerts), spec.muted_until)
        for spec in _with_own_names(store, specs, {watch.series for watch in earlier})
    }
    # The watchlist was read before a rename or a forget, which has mended the watches itself.
    removed = store.removed_meanwhile()
    current = {name: wish for name, wish in wishes.items() if removal_mark(name) not in removed}
    if current != wishes or any(map(_is_unread_panel, specs)):
        wishes = {watch.series: (watch.alerts, watch.muted_until) for watch in earlier} | current

    def is_superseded(watch: Watch) -> bool:
        same = watch.target == monitor.target and watch.series in wishes
        return is_ours(watch) or (same and watch.block in (None, *blocks.names))

    return [watch for watch in watches if not is_superseded(watch)] + [
        replace(listener, series=series, alerts=alerts, muted_until=muted_until)
        for series, (alerts, muted_until) in wishes.items()
        for listener in listeners.values()
    ]


def _with_own_names(
    store: Store, specs: Sequence[SeriesSpec], known: set[str]
) -> Iterator[SeriesSpec]:
    """The alerts under a name that another file has taken are not this monitor's."""
    for spec in specs:
        with suppress(NameTakenError):
            # The look reports a damaged file.
            with suppress(StoreError):
                if spec.series not in known:
                    check_name(store, spec)
            yield spec


def _is_unread_panel(spec: SeriesSpec) -> bool:
    """While a panel's file is gone its series cannot be listed, but they are still watched."""
    return PANEL in (spec.column, *dict(spec.where or ()).values())


def _still_alive(watches: list[Watch], blocks: Blocks, now: datetime) -> list[Watch]:
    """Only its own machine can tell that a watchlist is gone, and only its own server a block."""
    host, server = socket.gethostname(), server_id()
    local = {w.target for w in watches if w.host == host and is_watchlist(w.target)}
    removed = {(host, target) for target in local if _is_removed(Path(target))}
    others = {w.block for w in watches if w.block and w.server == server} - set(blocks.names)
    deleted = {(server, name) for name in others if is_deleted(name)}
    return [
        watch
        for watch in watches
        if now - watch.seen_at <= LAPSE
        and (watch.host, watch.target) not in removed
        and (watch.server, watch.block) not in deleted
    ]


def _is_removed(path: Path) -> bool:
    """Another user's watchlist may be there and yet be out of sight."""
    try:
        path.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return False


def _pairs(watches: list[Watch]) -> set[tuple[str, str | None]]:
    return {(watch.series, watch.block) for watch in watches}
