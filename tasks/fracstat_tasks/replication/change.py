"""The applications of the papers on change."""

from collections.abc import Iterator
from typing import Any

import fracstat as fs
from fracstat.series.sample import Sample, as_sample

from ..interfaces import Series
from .cells import Cell, compare, illustrate, published

OTHER_DATA = "The paper used the OECD's quarterly index; these are quarterly means of the BLS's."


def inflation_persistence(y: Series) -> Iterator[Cell]:
    sample, change = as_sample(y), fs.find_persistence_change(y, direction="to_i0", method="ratio")
    yield from _table(
        "Busetti and Taylor, Table 7.1", "persistence", sample, change.position, False, OTHER_DATA
    )
    # The paper's level break is not the least-squares one on these data, so it is given.
    at = int(0.55 * len(y))
    yield from _table(
        "Busetti and Taylor, Table 7.2", "broken_persistence", sample, at, True, OTHER_DATA
    )
    title = "Busetti and Taylor, dates"
    yield compare(title, "change to I(0)", "value", sample.describe(change.position), "1990Q4")
    level_break = fs.persistence_test(sample, broken=True).break_positions[0] / len(y)
    yield compare(title, "level break at", "value", level_break, "0.55", OTHER_DATA)


def _table(
    title: str, name: str, sample: Sample, at: int, broken: bool, reason: str
) -> Iterator[Cell]:
    for row, values in published(name).items():
        statistic, direction, functional = (*row.split(), "either", "at")[:3]
        options: dict[str, Any] = {"at": at} if functional == "at" else {"functional": functional}
        for lags, theirs in enumerate(values):
            result = fs.persistence_test(
                sample,
                statistic=statistic,
                direction=direction,
                broken=broken,
                lags=lags,
                **options,
            )
            yield compare(title, row, f"{lags} lags", result.statistic, theirs, reason)


def forward_discount(y: Series) -> Iterator[Cell]:
    title = "Dolado, Rachinger and Velasco's procedure on the sterling forward discount"
    reason = "The paper's forward rates are not public; these are the nearest public rates."
    sample = as_sample(y)
    joint, found = fs.joint_break_test(y), fs.find_joint_breaks(y)
    facts = {
        "sup-LMW": f"{joint.statistic:.2f} (p {joint.pvalue_bound or '='} {joint.pvalue:.3f})",
        "AR order": str(joint.settings["ar"]),
        "breaks": str(len(found.breaks)),
    }
    for i, one in enumerate(found.breaks):
        place = sample.describe(one.position)
        d = " to ".join(f"{regime.d:.2f}" for regime in found.regimes[i : i + 2])
        facts[f"break {i + 1}"] = f"{place}: {', '.join(one.components) or 'source unclear'}; d {d}"
    yield from (illustrate(title, row, "value", text, reason) for row, text in facts.items())
