"""The one generator behind every simulated null distribution, shipped or on demand."""

import io
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from ..arrays import Floats
from .distribution import PROBABILITIES, NullDistribution

SEED = 1994
Options = tuple[tuple[str, Hashable], ...]


@dataclass(frozen=True, eq=False)
class Family:
    """Null distributions that are simulated together.

    ``draw(rng, count, nobs, points, **options)`` returns, for each statistic, an array of
    `count` draws by `points`. The shipped table covers `sizes` and `points`, with `defaults` as
    the options, and is interpolated in log T and in the point. Anything else is simulated when
    first asked for, from the same seed, and kept for the life of the process.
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
            by_point = _interpolate(shipped(self.name)[statistic], np.log(self.sizes), np.log(nobs))
            return NullDistribution(_interpolate(by_point, self.points, point), self.draws_at(nobs))
        draws = min(int(np.clip(2e7 / nobs, 2000, 10_000)), self.replications)
        quantiles = _on_demand(self, draws, nobs, point, tuple(sorted(options.items())))
        return NullDistribution(quantiles[statistic][0], draws)

    def draws_at(self, nobs: int) -> int:
        """Long samples get fewer replications, which keeps the tables quick to rebuild."""
        return int(np.clip(2.5e8 / nobs, 4000, self.replications))

    def simulate(
        self, draws: int, nobs: int, points: Sequence[float], **options: Hashable
    ) -> dict[str, Floats]:
        """Quantiles of each statistic, one row for each point."""
        rng, batch = np.random.default_rng(SEED), max(self.batch_values // nobs, 1)
        collected = defaultdict(list)
        for done in range(0, draws, batch):
            count = min(batch, draws - done)
            for name, values in self.draw(rng, count, nobs, points, **options).items():
                collected[name].append(values)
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
    return family.simulate(draws, nobs, [point], **dict(options))


@cache
def shipped(name: str) -> dict[str, Floats]:
    content = (files(__package__) / "tables" / f"{name}.npz").read_bytes()
    return {key: table.astype(float) for key, table in np.load(io.BytesIO(content)).items()}


def _interpolate(table: Floats, axis: Sequence[float] | Floats, at: float) -> Floats:
    place = float(np.interp(at, axis, np.arange(len(axis))))
    low = int(place)
    return np.asarray(
        table[low] + (place - low) * (table[min(low + 1, len(axis) - 1)] - table[low])
    )
