"""Failures that users are told about in a sentence. Unusable input is `fracstat.InputError`."""

from collections.abc import Iterable
from difflib import get_close_matches

from fracstat import InputError


class NoObservationsError(InputError):
    """The cut or a transform left nothing. A backfill skips such dates."""


class NameTakenError(InputError):
    """The name is another file's, so not even the failure is stored under it."""


class ServiceError(Exception):
    """A data service or a server failed. `transient` says whether trying again can help.

    `service` names the one that is down, if the failure is not of this series alone.
    """

    def __init__(self, message: str, transient: bool = False, service: str | None = None) -> None:
        super().__init__(message)
        self.transient, self.service = transient, service


class StoreError(Exception):
    """The data folder cannot be read or written."""


class DiskFullError(StoreError):
    """The disk, or the user's quota on it, has no room for a file."""


EXPECTED = (InputError, ServiceError, StoreError)


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, EXPECTED) else f"{type(error).__name__}: {error}"


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error that suggests the nearest right name, or else lists them."""
    names = {option.casefold(): option for option in known}
    nearest = get_close_matches(name.casefold(), names, n=1)
    hint = f"did you mean {names[nearest[0]]!r}?" if nearest else f"use {listing(names.values())}."
    return InputError(f"Unknown {kind} {name!r}; {hint}")


def listing(names: Iterable[str], most: int = 20) -> str:
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return "one of " + ", ".join(every[:most]) + more
