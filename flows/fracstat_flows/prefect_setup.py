"""Getting Prefect ready for a command: its defaults, and its server."""

import os
import signal
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from threading import Thread
from typing import Any

from fracstat import InputError
from fracstat_tasks.errors import ServiceError

from .console import note

DEFAULTS = {
    # Prefect's own 20 s is too short for the first start on a small machine.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}
# Logs still reach the server. The temporary one inherits these, which also quiets its exit.
QUIET = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
}


def apply_defaults() -> None:
    """Set Prefect's defaults for fracstat: more time to start, quiet logs and no analytics.

    Call it before importing Prefect, which reads its settings once. The user's own settings stay.

    Examples
    --------
    >>> import os
    >>> from fracstat_flows.prefect_setup import apply_defaults
    >>> apply_defaults()
    >>> "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS" in os.environ
    True
    """
    own = {*os.environ, *_configured_keys()}
    defaults = DEFAULTS if "PREFECT_LOGGING_LEVEL" in own else DEFAULTS | QUIET
    os.environ.update({key: value for key, value in defaults.items() if key not in own})


def has_server() -> bool:
    """Whether the user's settings name one. It does not import Prefect."""
    return bool(os.environ.get("PREFECT_API_URL")) or "PREFECT_API_URL" in _configured_keys()


def connect(needs_server: bool = False, meanwhile: Callable[[], None] | None = None) -> None:
    """Reach the configured server, or else start the temporary one and do `meanwhile`."""
    apply_defaults()
    from prefect import get_client
    from prefect.settings import get_current_settings

    from fracstat_tasks.store.disk import locked

    settings = get_current_settings()
    url = settings.api.url
    if not url and (needs_server or not settings.server.ephemeral.enabled):
        raise InputError(
            "This needs a Prefect server. Start one with `prefect server start`, then set "
            "PREFECT_API_URL=http://127.0.0.1:4200/api and run this again."
        )
    if url:
        with get_client(sync_client=True) as client:
            if failure := client.api_healthcheck():
                raise ServiceError(
                    f"The Prefect server does not answer ({type(failure).__name__}); "
                    "start it, or correct or unset PREFECT_API_URL."
                )
        return
    note("Starting Prefect's temporary server; the first start can take a minute.")

    started: Future[None] = Future()

    def start() -> None:
        try:
            # Two first starts at once would race to create the same database.
            with locked(Path(settings.home) / "fracstat-start.lock"):
                get_client(sync_client=True)
            started.set_result(None)
        except RuntimeError as error:
            failure = ServiceError(f"Prefect's temporary server did not start: {error}")
            started.set_exception(failure)
        except Exception as error:
            started.set_exception(error)

    # Imported first, so that the server's process starts at once and the thread only waits.
    from prefect.server.api.server import SubprocessASGIServer

    _before_termination(SubprocessASGIServer().stop)
    # A daemon, or after Ctrl-C the command would wait minutes for a server that has gone.
    Thread(target=copy_context().run, args=[start], daemon=True).start()
    if meanwhile:
        meanwhile()
    started.result()


def _before_termination(stop: Callable[[], None]) -> None:
    """Prefect stops its server at a normal exit only. In a flow it takes SIGTERM first, records
    the crash, and then calls this handler.
    """

    def terminate(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)
        try:
            stop()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", None)):
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, terminate)


def _configured_keys() -> Iterator[str]:
    """Settings in Prefect's files, which an environment variable would override."""
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml"))
    active = os.environ.get("PREFECT_PROFILE") or profiles.get("active")
    yield from profiles.get("profiles", {}).get(active, {})
    yield from _flatten("PREFECT", _toml(Path("prefect.toml")))
    yield from _flatten("PREFECT", _toml(Path("pyproject.toml")).get("tool", {}).get("prefect", {}))
    with suppress(OSError, ValueError):
        for line in Path(".env").read_text().splitlines():
            yield line.partition("=")[0].removeprefix("export ").strip()


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def _flatten(prefix: str, table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        name = f"{prefix}_{key.upper()}"
        yield from _flatten(name, value) if isinstance(value, dict) else [name]
