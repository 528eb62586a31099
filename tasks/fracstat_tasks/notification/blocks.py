"""Prefect's notification blocks: loading them, and sending through them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from pydantic import SecretStr

from fracstat import InputError

from .dialects import Dialect, dialect_of
from .message import Message

# The fields in which Prefect's blocks list their recipients.
RECIPIENT_FIELDS = (
    "to_emails", "to_phone_numbers", "channels", "target_user", "target_team", "target_schedule",
    "target_escalation",
)  # fmt: skip
# Apprise takes several URLs in one text.
_URL_STARTS = re.compile(r"[\s,]+(?=\w+://)")


class NoSuchBlockError(InputError):
    """The server answered, and has no block of that name."""


@dataclass(frozen=True)
class Recipient:
    """One addressee of a `block`. It is stored by its `key`, since its address may be a secret."""

    block: str
    name: str
    key: str
    dialect: Dialect
    sender: Any

    def send(self, message: Message) -> str | None:
        """Why the message was not accepted, or None if it was."""
        if self.sender is None:
            return "not a valid address"
        try:
            # Otherwise most blocks fail in silence.
            with self.sender.raise_on_failure():
                self.sender.notify(body=message.body, subject=message.subject)
        except Exception as error:
            # The error's text may hold a webhook's secret URL.
            status = getattr(getattr(error, "response", None), "status_code", None)
            return f"status {status}" if isinstance(status, int) else type(error).__name__
        return None


class Blocks:
    """The blocks that a run names, with their recipients. `unusable` says why one did not load."""

    def __init__(self, names: Iterable[str] | None) -> None:
        self.names = list(dict.fromkeys(names or ()))
        self.loaded: dict[str, list[Recipient]] = {}
        self.unusable: dict[str, InputError] = {}
        for name in self.names:
            try:
                self.loaded[name] = _recipients(name, load_block(name))
            except InputError as error:
                self.unusable[name] = error


def _recipients(name: str, block: Any) -> list[Recipient]:
    """Each is sent to by itself, since a block that fails does not say for whom."""
    url = getattr(block, "url", None)
    dialect = dialect_of(name.partition("/")[0], _host(url) if isinstance(url, str) else "")
    lists = {field: given for field in RECIPIENT_FIELDS if (given := getattr(block, field, None))}
    nobody = dict.fromkeys(lists)
    each = {f"{field} {one}": nobody | {field: [one]} for field in lists for one in lists[field]}
    if isinstance(url, SecretStr):
        each |= {one: {"url": SecretStr(one)} for one in _URL_STARTS.split(url.get_secret_value())}
    found = []
    for number, (address, fields) in enumerate(each.items() if len(each) > 1 else (), 1):
        try:
            sender = block.model_copy(update=fields)
            sender.block_initialization()
        except Exception:
            sender = None
        key = sha256(f"{name} {address}".encode()).hexdigest()[:12]
        found.append(Recipient(name, f"recipient {number} of {name}", key, dialect, sender))
    return found or [Recipient(name, name, "", dialect, block)]


def _host(url: str) -> str:
    match = re.match(r"https?://([\w.-]+)", url.lower())
    return match[1] if match else ""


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
