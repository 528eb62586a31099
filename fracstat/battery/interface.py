"""What a member of the battery is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..breaks.search import BreakSearch
from ..checks import InputError
from ..result import Result
from ..series.sample import Sample
from ..settings import Settings
from ..verdict.verdict import Verdict


@dataclass(frozen=True)
class Context:
    """``y`` suits every fracstat function, and ``numpy.asarray(y)`` gives its values.

    ``undifferenced`` is the series of which ``y`` is the first difference, if there is one.
    ``verdict`` is None for all but the built-in members that run after it.
    """

    y: Sample
    settings: Settings
    breaks: BreakSearch
    undifferenced: Sample | None = None
    verdict: Verdict | None = None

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

    def run(self, context: Context, contain_faults: bool = False) -> Iterator[Result | Skipped]:
        """Run each case of this test.

        Parameters
        ----------
        context
            The series, its settings and its breaks.
        contain_faults
            Turn any exception into a failed row. Plugins run so; a bug of our own should show.

        Yields
        ------
        Result or Skipped
            One for each case.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> from functools import partial
        >>> test = fs.BatteryTest("adf", lambda context: [partial(fs.unit_root_test, context.y)])
        >>> y = np.random.default_rng(0).standard_normal(200)
        >>> context = fs.Context(y, fs.Settings(), fs.find_breaks(y))
        >>> [result.rejects() for result in test.run(context)]
        [True]
        """
        caught = Exception if contain_faults else InputError
        try:
            for case in self.cases(context):
                try:
                    if not isinstance(result := case(), Result):
                        raise TypeError(f"it returned {type(result).__name__}, not a Result")
                    yield result
                except caught as error:
                    yield self._without_result(error, getattr(case, "keywords", {}))
        except caught as error:
            yield self._without_result(error, {})

    def _without_result(self, error: Exception, settings: Mapping[str, Any]) -> Skipped:
        if isinstance(error, InputError):
            return Skipped(self.name, str(error), settings)
        reason = f"The test {self.name!r} failed ({type(error).__name__}: {error})."
        return Skipped(self.name, reason, settings, "failed")
