"""The choices that an analysis takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .checks import InputError, check_between, check_choice, check_count


@dataclass(frozen=True)
class Settings:
    """Settings of `analyse`.

    Attributes
    ----------
    max_breaks, trim, spacing
        As in `find_breaks`.
    criterion
        "hqic" or "bic": selects the breaks that are removed before estimating d.
    d0
        The null of `memory_test`. The battery tests d = 0 as well.
    level
        The significance level of the tests; intervals cover 1 − level.
    bootstrap, seed
        The number of wild-bootstrap draws (0 for none), and the seed of every random draw.
    overlap
        The number of periods that each value sums: 12 for monthly year-on-year rates, and 1 for
        none. "auto" recognises it from the values. Above 1, the verdict and the headline tests
        are for the one-period rates.
    """

    max_breaks: int = 5
    trim: float = 0.15
    spacing: float = 0.10
    criterion: str = "hqic"
    d0: float = 0.0
    level: float = 0.05
    bootstrap: int = 199
    seed: int = 0
    overlap: int | str = "auto"

    def __post_init__(self) -> None:
        check_choice("criterion", self.criterion, ("hqic", "bic"))
        # Plain ints and floats, so that 0, -0.0 and 0.0 give one analysis id.
        for name in ("max_breaks", "bootstrap", "seed"):
            object.__setattr__(self, name, check_count(name, getattr(self, name)))
        if not isinstance(self.overlap, str):
            object.__setattr__(self, "overlap", check_count("overlap", self.overlap, 1))
        elif self.overlap != "auto":
            raise InputError(
                f'overlap must be "auto" or a number of periods, not {self.overlap!r}.'
            )
        ranges = {"trim": (0, 0.5), "spacing": (0, 1), "d0": (-0.5, 0.5), "level": (0, 0.5)}
        for name, (low, high) in ranges.items():
            object.__setattr__(self, name, check_between(name, getattr(self, name), low, high) + 0)
        # Sequential tests divide the level, and simulated p-values end at 0.001.
        if self.level < 0.005:
            raise InputError(f"level must be at least 0.005, not {self.level!r}.")
        if self.bootstrap and (self.bootstrap + 1) * self.level < 1:
            raise InputError(
                f"{self.bootstrap} draws cannot reject at {self.level:g}; raise bootstrap."
            )


def as_settings(settings: Settings | Mapping[str, Any] | None) -> Settings:
    if isinstance(settings, Settings):
        return settings
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must be fs.Settings or a dict, not {settings!r}.")
    unknown = set(settings or {}) - set(Settings.__dataclass_fields__)
    if unknown:
        known = ", ".join(Settings.__dataclass_fields__)
        raise InputError(f"Unknown setting {min(unknown)!r}; the settings are {known}.")
    return Settings(**(settings or {}))
