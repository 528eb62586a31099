"""A change to many files of a folder on disk, which is made whole or not at all.

New contents are staged first. Writing the list of steps then commits the change: from there on,
whoever next opens or locks the store finishes it. Every step can be taken twice.
"""

import json
import os
import shutil
from pathlib import Path

from ..errors import StoreError
from .disk import move, read_bytes, remove, write_atomically

_FOLDER, _STEPS = ".journal", "steps.json"


class Change:
    """Make and apply it under the lock "tables"."""

    def __init__(self, root: Path) -> None:
        self.root, self._folder = root, root / _FOLDER
        self._steps: list[tuple[str, str | None]] = []
        # A killed command may have staged files and never committed them.
        self.discard()

    def write(self, path: Path, content: bytes) -> None:
        staged = self._folder / str(len(self._steps))
        write_atomically(staged, content)
        self.move(staged, path)

    def move(self, source: Path, target: Path) -> None:
        self._steps.append((self._relative(source), self._relative(target)))

    def delete(self, path: Path) -> None:
        """Not a file that a later step makes: taken twice, this would delete that one."""
        self._steps.append((self._relative(path), None))

    def apply(self) -> None:
        write_atomically(self._folder / _STEPS, json.dumps(self._steps).encode())
        finish(self.root)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _relative(self, path: Path) -> str:
        """So that the folder may be moved or restored elsewhere."""
        return path.relative_to(self.root).as_posix()


def is_unfinished(root: Path) -> bool:
    return os.path.exists(root / _FOLDER / _STEPS)


def finish(root: Path) -> None:
    """Call under the lock "tables"."""
    path = root / _FOLDER / _STEPS
    if (content := read_bytes(path)) is None:
        return
    for source, target in _steps(root, path, content):
        if target is None:
            remove(source)
        elif source.exists():
            move(source, target)
    remove(path)
    shutil.rmtree(path.parent, ignore_errors=True)


def _steps(root: Path, path: Path, content: bytes) -> list[tuple[Path, Path | None]]:
    def inside(name: str) -> Path:
        if Path(name).anchor or ".." in Path(name).parts:
            raise ValueError(name)
        return root / name

    try:
        return [(inside(a), None if b is None else inside(b)) for a, b in json.loads(content)]
    except (ValueError, TypeError):
        raise StoreError(
            f"{path} is damaged, so an interrupted rename, forget or prune cannot be finished; "
            "restore the data folder from a backup."
        ) from None
