"""Prefect's notification blocks: loading them, and sending through them."""

from collections.abc import Iterable
from hashlib import sha256
from typing import Any

from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings

from fracstat import InputError

from .message import Message


class NoSuchBlockError(InputError):
    """The server answered, and has no block of that name."""


class Blocks:
    """The blocks that a run names. `unusable` says why each of the others did not load."""

    def __init__(self, names: Iterable[str] | None) -> None:
        self.names = list(dict.fromkeys(names or ()))
        self.loaded: dict[str, Any] = {}
        self.unusable: dict[str, InputError] = {}
        for name in self.names:
            try:
                self.loaded[name] = load_block(name)
            except InputError as error:
                self.unusable[name] = error

    def send(self, name: str, message: Message) -> str | None:
        """Why the message was not accepted, or None if it was."""
        block = self.loaded[name]
        try:
            # Otherwise most blocks fail in silence.
            with block.raise_on_failure():
                block.notify(body=message.body, subject=message.subject)
        except Exception as error:
            # The error's text may hold a webhook's secret URL.
            status = getattr(getattr(error, "response", None), "status_code", None)
            return f"status {status}" if isinstance(status, int) else type(error).__name__
        return None


def load_block(name: str) -> Any:
    try:
        block = Block.load(name)
    except Exception as error:
        kind = NoSuchBlockError if isinstance(error.__cause__, ObjectNotFound) else InputError
        raise kind(
            f"Cannot load the block {name!r} ({type(error).__name__}); write it as type/name, "
            "as `prefect block ls` shows it."
        ) from None
    if not isinstance(block, NotificationBlock):
        raise InputError(f"{name!r} is not a notification block.")
    return block


def is_deleted(name: str) -> bool:
    """False if the server cannot say."""
    return isinstance(Blocks([name]).unusable.get(name), NoSuchBlockError)


def server_id() -> str:
    """Tells one Prefect server from another. A hash, since its address may hold a password."""
    settings = get_current_settings()
    return sha256(str(settings.api.url or settings.home).encode()).hexdigest()[:12]
