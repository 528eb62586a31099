"""What a source and a transform are. The built-in ones and plugins are alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TypeAlias

import pandas as pd

from fracstat import Settings

# Indexed by dates, or by positions from 1 when there are none.
Series: TypeAlias = "pd.Series[float]"
# Pairs of a column's title and the value to keep.
Where: TypeAlias = tuple[tuple[str, str], ...]
# As a column or as a value in `where`, it stands for each in turn.
PANEL = "*"


@dataclass(frozen=True)
class Request:
    """`id` is what follows the scheme. The other fields are the options of the same name.

    `end` is the last day wanted. A source may ignore it: the series is cut afterwards.
    """

    id: str
    column: str | None = None
    vintage: date | None = None
    date_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    end: date | None = None
    where: Where = ()
    table: int | None = None
    missing: tuple[str, ...] | None = None
    dash: str | None = None


@dataclass(frozen=True, eq=False)
class Fetched:
    """A raw series, NaN where a value is missing. Notes and `meta` go into its snapshot.

    The keys "title" and "units" of `meta` say what the raw series is.
    """

    values: Series
    notes: tuple[str, ...] = ()
    meta: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """`fetch` raises InputError for an unknown id, and ServiceError when its service fails.

    `columns` lists what ``column = "*"`` stands for. `first_vintage` gives the first day that has
    a vintage, and raises InputError if the series has none. `groups` fills in each "*" of
    `where`; a source without it takes neither `where` nor `table`. `describe` gives the
    "title" and "units", if they cost a request of their own: only a new analysis asks for them.
    """

    name: str
    fetch: Callable[[Request], "Fetched | Series"]
    description: str = ""
    has_vintages: bool = False
    columns: Callable[[Request], list[str]] | None = None
    first_vintage: Callable[[Request], date] | None = None
    groups: Callable[[Request], list[Where]] | None = None
    describe: Callable[[Request], Mapping[str, str]] | None = None


@dataclass
class Step:
    """What a transform may know besides its input, and where it leaves notes.

    `argument` follows the colon in ``name:argument``. No observation is missing up to
    `complete_through`. A transform sets `differenced` if its output is a first difference.
    `level` is the analysis' significance level.
    """

    argument: str | None
    notes: list[str]
    meta: Mapping[str, str]
    complete_through: date | None = None
    follows_difference: bool = False
    differenced: bool = False
    level: float = Settings.level


@dataclass(frozen=True)
class Transform:
    """`arguments` is a tuple of choices, `float` for a number, or None for no argument.

    Raise `version` whenever the output can change: it is part of the analysis id. `words` may
    stand in place of a number.
    """

    name: str
    apply: Callable[[Series, Step], Series]
    description: str = ""
    arguments: tuple[str, ...] | type[float] | None = None
    version: str = "1"
    words: tuple[str, ...] = ()
