"""Windows' shells leave wildcards and ~ to the program. Only paths may be expanded."""

import glob
import os

WINDOWS = os.name == "nt"


def expand_all(sources: list[str]) -> list[str]:
    if not WINDOWS:
        return sources
    return [match for source in sources for match in _matches(os.path.expanduser(source))]


def expand_one(source: str) -> str:
    first, *others = expand_all([source])
    if others:
        from fracstat import InputError

        raise InputError(f"{source} matches {len(others) + 1} files; this command takes one.")
    return first


def _matches(pattern: str) -> list[str]:
    found = [] if os.path.exists(pattern) else sorted(glob.glob(pattern, recursive=True))
    return found or [pattern]
