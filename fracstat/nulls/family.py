"""The one generator behind every simulated null distribution, shipped or on demand."""

import io
import math
import multiprocessing
import sys
import threading
import time
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from ..numerics.arrays import Floats
from .cache import cached
from .distribution import PROBABILITIES, NullDistribution

SEED = 1994
QUIET_SECONDS, LOG_SECONDS, TERMINAL_SECONDS = 2.0, 20.0, 0.5
Options = tuple[tuple[str, Hashable], ...]


@dataclass(frozen=True, eq=False)
class Family:
    """Null distributions that are simulated together.

    ``draw(rng, count, nobs, points, **options)`` returns, for each statistic, an array of
    `count` draws by `points`. The shipped table covers `sizes` and `points`, with `defaults` as
    the options, and is interpolated in log T and in the point. Anything else is simulated when
    first asked for, from the same seed, and kept on disk.
    """

    name: str
    draw: Callable[..., Mapping[str, Floats]]
    sizes: tuple[int, ...]
    points: tuple[float, ...] = (0.0,)
    defaults: Mapping[str, Hashable] = field(default_factory=dict)
    replications: int = 50_000
    batch_values: int = 200_000

    def null(
        self, statistic: str, point: float = 0.0, nobs: int | None = None, **options: Hashable
    ) -> NullDistribution:
        nobs = nobs or self.sizes[0]
        options = {**self.defaults, **options}
        covered = (
            bool(self.sizes)
            and self.sizes[0] <= nobs <= self.sizes[-1]
            and self.points[0] <= point <= self.points[-1]
        )
        if covered and options == self.defaults and statistic in shipped(self.name):
            logs = list(map(math.log, self.sizes))
            by_point = _interpolate(shipped(self.name)[statistic], logs, math.log(nobs))
            return NullDistribution(_interpolate(by_point, self.points, point), self.draws_at(nobs))
        draws = min(int(np.clip(2e7 / nobs, 2000, 10_000)), self.replications)
        quantiles = _on_demand(self, draws, nobs, point, tuple(sorted(options.items())))
        return NullDistribution(quantiles[statistic][0], draws)

    def draws_at(self, nobs: int) -> int:
        """Long samples get fewer replications, which keeps the tables quick to rebuild."""
        return int(min(max(2.5e8 / nobs, 4000), self.replications))

    def simulate(
        self, draws: int, nobs: int, points: Sequence[float], **options: Hashable
    ) -> dict[str, Floats]:
        """Quantiles of each statistic, one row for each point."""
        return self._simulate(draws, nobs, points, options, lambda count: None)

    def _simulate(
        self,
        draws: int,
        nobs: int,
        points: Sequence[float],
        options: Mapping[str, Hashable],
        advance: Callable[[int], None],
    ) -> dict[str, Floats]:
        rng, batch = np.random.default_rng(SEED), max(self.batch_values // nobs, 1)
        collected = defaultdict(list)
        for done in range(0, draws, batch):
            count = min(batch, draws - done)
            for name, values in self.draw(rng, count, nobs, points, **options).items():
                collected[name].append(values)
            advance(count)
        return {
            name: np.quantile(np.concatenate(values), PROBABILITIES, axis=0).T
            for name, values in collected.items()
        }

    def table_row(self, nobs: int) -> dict[str, Floats]:
        return self.simulate(self.draws_at(nobs), nobs, self.points, **self.defaults)


@lru_cache(maxsize=256)
def _on_demand(
    family: Family, draws: int, nobs: int, point: float, options: Options
) -> dict[str, Floats]:
    key = {
        "family": family.name,
        "draws": draws,
        "nobs": nobs,
        "point": float(point),
        "options": options,
        "seed": SEED,
        # The size of a batch decides which random numbers each draw gets.
        "batch_values": family.batch_values,
        "probabilities": PROBABILITIES,
    }
    with _progress(f"Simulating a null distribution ({family.name}, T = {nobs})", draws) as advance:
        return cached(key, lambda: family._simulate(draws, nobs, [point], dict(options), advance))


@contextmanager
def _progress(label: str, draws: int) -> Iterator[Callable[[int], None]]:
    """Explain a long wait on standard error: one passing line, or in a log a line now and then.

    A thread does it, since a single batch, or the wait for another process, can last minutes.
    """
    stream, start, finished = sys.stderr, time.monotonic(), threading.Event()
    counts: list[int] = []

    def report() -> None:
        pause, line = QUIET_SECONDS, ""
        # Standard error may be closed or absent.
        with suppress(OSError, ValueError, AttributeError):
            # Workers share their terminal, and a replaced stream may be drawing a bar of its own.
            alone = stream is sys.__stderr__ and multiprocessing.parent_process() is None
            in_place = alone and stream.isatty()
            while not finished.wait(pause):
                share = f"{sum(counts) / draws:.0%} after " if counts else ""
                line = f"{label}: {share}{time.monotonic() - start:.0f} s".ljust(len(line))
                stream.write(f"\r{line}" if in_place else f"{line.rstrip()}\n")
                stream.flush()
                pause = TERMINAL_SECONDS if in_place else LOG_SECONDS
            if in_place and line:
                stream.write(f"\r{' ' * len(line)}\r")
                stream.flush()

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield counts.append
    finally:
        finished.set()
        reporter.join()


@cache
def shipped(name: str) -> dict[str, Floats]:
    content = (files(__package__) / "tables" / f"{name}.npz").read_bytes()
    return {key: table.astype(float) for key, table in np.load(io.BytesIO(content)).items()}


def _interpolate(table: Floats, axis: Sequence[float], at: float) -> Floats:
    """Between the rows of `table`, for a value within the `axis`."""
    low = bisect_right(axis, at) - 1
    if low == len(axis) - 1:
        return np.asarray(table[low])
    share = (at - axis[low]) / (axis[low + 1] - axis[low])
    return np.asarray(table[low] + share * (table[low + 1] - table[low]))


def steps(first: float, last: float, step: float) -> tuple[float, ...]:
    """The points of a table, both ends included."""
    return tuple(np.arange(first, last + step / 2, step).round(4).tolist())
