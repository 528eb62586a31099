"""What the command `monitor` does with its notification blocks before a flow runs."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def failure_told(watchlist: str, notify: list[str] | None) -> Iterator[None]:
    """Under cron nobody reads the terminal, so the blocks hear why the monitor did not start."""
    try:
        yield
    except Exception as error:
        if notify:
            _tell(watchlist, notify, error)
        raise


def check_blocks(notify: list[str] | None, every_one: bool) -> bool:
    """Whether all the blocks load. One that does not is an error only if there is no other to
    tell of it, or if `every_one` must.
    """
    from fracstat_tasks.notification.blocks import Blocks

    blocks = Blocks(notify)
    if blocks.unusable and (every_one or not blocks.loaded):
        raise next(iter(blocks.unusable.values()))
    return not blocks.unusable


def _tell(watchlist: str, notify: list[str], error: Exception) -> None:
    from fracstat_tasks.errors import EXPECTED

    from ..console import note
    from ..prefect_setup import connect

    try:
        connect()
    except EXPECTED:
        note("Could not notify any block, since no Prefect server answers.")
        return
    from fracstat_tasks.notification.blocks import Blocks
    from fracstat_tasks.notification.delivery import failure_of, tell

    for problem in tell(Blocks(notify), [failure_of([watchlist], error)]):
        note(problem.text)
