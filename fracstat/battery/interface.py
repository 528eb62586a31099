"""What a member of the battery is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..breaks.search import BreakSearch
from ..checks import InputError
from ..result import Result
from ..sample import Sample
from ..settings import Settings


@dataclass(frozen=True)
class Context:
    """``y`` suits every fracstat function, and ``numpy.asarray(y)`` gives its values.

    ``undifferenced`` is the series of which ``y`` is the first difference, if there is one.
    """

    y: Sample
    settings: Settings
    breaks: BreakSearch
    undifferenced: Sample | None = None

    @property
    def window(self) -> dict[str, Any]:
        """The keywords that confine a search for breaks."""
        return {"trim": self.settings.trim, "spacing": self.settings.spacing}


@dataclass(frozen=True)
class Skipped:
    """A test that gave no result. `status` is "skipped" (it does not apply) or "failed"."""

    name: str
    reason: str
    settings: Mapping[str, Any]
    status: str = "skipped"


Case = partial[Result]


@dataclass(frozen=True)
class BatteryTest:
    """A member of the battery.

    `cases` yields one ``functools.partial`` for each setting to run. One that raises InputError
    becomes a skipped row, with its keywords as settings. `description` says what a rejection means.
    Raise `version` whenever
    results can change: it is part of the analysis id.
    """

    name: str
    cases: Callable[[Context], Iterable[Case]]
    description: str = ""
    version: str = "1"

    def run(self, context: Context) -> Iterator[Result | Skipped]:
        try:
            for case in self.cases(context):
                try:
                    yield case()
                except InputError as error:
                    yield Skipped(self.name, str(error), case.keywords)
        except InputError as error:
            yield Skipped(self.name, str(error), {})
