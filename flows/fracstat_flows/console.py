"""The terminal: results go to standard output, progress and notes to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from fracstat.views import printable


def show(*items: RenderableType) -> None:
    # Piped output is not squeezed into 80 columns.
    width = None if sys.stdout.isatty() else 140
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    for item in items:
        console.print(
            printable(item) if isinstance(item, str) else item, soft_wrap=isinstance(item, str)
        )


def note(text: str) -> None:
    # A question about a file lists its choices on indented lines.
    print("\n  ".join(map(printable, text.split("\n  "))), file=sys.stderr, flush=True)


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar with the time left. In a log it prints a line at each tenth of a long job instead."""
    console = Console(stderr=True)
    columns = TextColumn(description), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        job = bar.add_task(description, total=total)

        def advance(count: int) -> None:
            bar.advance(job, count)
            done, elapsed = int(bar.tasks[0].completed), bar.tasks[0].elapsed or 0
            if (
                count
                and bar.disable
                and total >= 20
                and 10 * done // total > 10 * (done - count) // total
            ):
                left = elapsed * (total / done - 1)
                note(f"{description}: {done}/{total}, about {left:.0f} s left")

        yield advance
