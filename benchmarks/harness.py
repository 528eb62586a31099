"""Seeded parallel runs, and Markdown tables that go straight into the docs."""

import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

DOCS = Path(__file__).parents[1] / "docs"


def generator(*key: object) -> np.random.Generator:
    """A stream of its own for each experiment, whatever else runs and in whatever order."""
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def in_parallel(function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> list[Any]:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(function, *zip(*jobs, strict=True)))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def settings_asked() -> str:
    """The settings to tune on, with --tuning; otherwise those that are only ever reported."""
    return "tuning" if "--tuning" in sys.argv else "report"


def publish(page: str, name: str, text: str) -> None:
    """Print a result; with --write, put it between its markers in a page of the docs.

    A result on the settings for tuning never goes there.
    """
    print(text, end="\n\n", flush=True)
    if "--write" in sys.argv and settings_asked() == "report":
        path, block = DOCS / page, rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
        updated, count = re.subn(block, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"))
        assert count == 1, f"{page} needs one block named {name}"
        path.write_text(updated, "utf-8")


class Targets:
    """A benchmark's targets. It ends with status 1 if any is missed."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def check(
        self, what: str, value: float, at_least: float = -np.inf, at_most: float = np.inf
    ) -> None:
        if not at_least <= value <= at_most:
            self.missed.append(
                f"Missed: {what} is {value:.4g}, outside {at_least:g} to {at_most:g}."
            )

    def finish(self) -> None:
        if self.missed:
            sys.exit("\n".join(self.missed))
