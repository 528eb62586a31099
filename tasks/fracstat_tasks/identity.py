"""What makes two analyses those of the same series."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .spec import SeriesSpec, SourceSpec


@dataclass(frozen=True)
class Identity:
    """The user's choices that decide which numbers are analysed and how, by the watchlist's keys.

    `inputs` has those that say how each raw series is read. A name, an end and a vintage are no
    part of it: they say what the series is called and how far it is known. Nor is a file's folder.
    """

    inputs: tuple[Mapping[str, Any], ...]
    choices: Mapping[str, Any]

    @classmethod
    def of(cls, spec: SeriesSpec) -> "Identity":
        own, *others = inputs = tuple(map(_reading, spec.parts))
        treatment = {
            "transform": spec.transform,
            "minus": (others, [part.transform for part in spec.parts[1:]]),
            "start": spec.cut[0],
            "gaps": spec.gaps,
        }
        return cls(inputs, own | treatment | vars(spec.settings()))

    def differences(self, other: "Identity") -> list[str]:
        """The keys that differ. With none, it is the same series."""
        return [key for key, value in self.choices.items() if value != other.choices[key]]


def _reading(part: SourceSpec) -> dict[str, Any]:
    keys = (key for key in SourceSpec.model_fields if key != "transform")
    return {key: getattr(part, key) for key in keys} | {"source": part.short_source}


@lru_cache(maxsize=4096)
def stored_identity(spec: str) -> Identity:
    """From a spec as it is stored, which a series' many looks share."""
    return Identity.of(SeriesSpec.model_validate_json(spec))
