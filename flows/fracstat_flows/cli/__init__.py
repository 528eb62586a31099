"""The command line. Commands import what they need when called, so that --help is instant."""

import gc
import os
import sys
from typing import Annotated

import typer

from . import direct, flows, replay, stored, upkeep

app = typer.Typer(
    help="Long memory, breaks, unit roots and changes in persistence. Start with: fracstat demo",
    no_args_is_help=True,
    add_completion=False,
    # Its tracebacks can show local variables, and so the FRED key.
    pretty_exceptions_enable=False,
)
for command in (
    flows.demo,
    direct.test,
    direct.forecast,
    direct.fetch,
    flows.run,
    flows.monitor,
    replay.replay,
    flows.backfill,
    upkeep.status,
    upkeep.alerts,
    upkeep.rename,
    upkeep.forget,
    upkeep.prune,
    stored.reproduce,
    stored.report,
    flows.replicate,
    direct.plugins,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fracstat {version('fracstat')}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Series run in parallel. Threaded BLAS would slow them and change their last digits.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # At the default threshold, collections slow the large imports markedly.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # Windows would write to a file or a pipe in its ANSI code page.
        encoding = None if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="replace")  # type: ignore[union-attr]
    try:
        # It would turn --column "*" into file names. Sources are expanded in wildcards.py.
        app(windows_expand_args=False)
    except Exception as error:
        from fracstat import InputError
        from fracstat_tasks.errors import EXPECTED

        from ..console import note

        if not isinstance(error, EXPECTED):
            raise
        note(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        # Or Python would spend a second of its exit on collecting what the system frees anyway.
        gc.freeze()
