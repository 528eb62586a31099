"""Which of a sheet's series a user means."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fracstat import InputError
from fracstat.series.plurals import counted

from ...errors import listing
from ...interfaces import Request
from .cells import is_missing
from .dates import finest
from .filtering import Rows, narrow
from .listing import MOST_LISTED, nearest, option, question, span
from .naming import USUAL_NAMES, fold
from .releases import latest_vintage
from .seasons import as_one_series
from .table import Column, Table

# A table that cannot be read keeps its number, and its error for whoever asks for it.
Tables = Sequence[Table | InputError]


@dataclass(frozen=True, eq=False)
class Offer:
    """A table, by its number, with the rows and columns that --where leaves."""

    number: int
    table: Table
    rows: Rows
    columns: list[Column]


def offers(tables: Tables, request: Request) -> list[Offer]:
    """The tables that the request allows, in order."""
    if request.table and request.table > len(tables):
        problem = f"It holds {counted(len(tables), 'table')}, not {request.table}:"
        raise question(problem, range(len(tables)), lambda i: _describe(i + 1, tables[i]))
    found: list[Offer] = []
    problems = []
    for number, table in enumerate(tables, 1):
        if request.table not in (None, number):
            continue
        # Passing over a faulty first table would read another series than the one meant.
        if isinstance(table, InputError) and not (found or request.date_column):
            raise table
        try:
            if isinstance(table, InputError):
                raise table
            found.append(Offer(number, table, *narrow(table, request.where)))
        except InputError as error:
            problems.append(error)
    if not found:
        raise problems[0]
    return found


def choose(tables: Tables, request: Request, notes: list[str]) -> tuple[Offer, Column]:
    allowed = offers(tables, request)
    if request.column:
        offer, column = _named(allowed, request.column, len(tables) > 1, notes)
    else:
        offer, column = _unnamed(allowed[0], request, notes)
    if len(tables) > 1 and not request.table:
        notes.append(
            f"There are {len(tables)} tables; read table {offer.number}, "
            f"{span(offer.table, column, offer.rows)}. --table chooses another."
        )
    return offer, column


def has_column(allowed: list[Offer], wanted: str) -> bool:
    return any(
        wanted in offer.table.by_name or _best(offer.columns, wanted)[1] for offer in allowed
    )


def usable(offer: Offer) -> list[Column]:
    """The columns that have values in these rows, at their finest frequency."""
    dates = offer.table.dates
    rows = finest(dates.shapes, offer.rows, [], strict=False) if dates else offer.rows
    return [c for c in offer.columns if not all(is_missing(c.cells[row]) for row in rows)]


def _unnamed(offer: Offer, request: Request, notes: list[str]) -> tuple[Offer, Column]:
    columns = usable(offer) or offer.columns
    if len(columns) == 1:
        return offer, columns[0]
    if series := as_one_series(offer.table):
        return Offer(offer.number, series, *narrow(series, request.where)), series.columns[0]
    if latest := latest_vintage(columns, notes):
        return offer, latest
    # A row called Price, in a table of many things, is not the usual one.
    usual = (_best(columns, name, loosely=True)[1] for name in USUAL_NAMES if not columns[0].keys)
    matches = next(filter(None, usual), columns)
    if len(matches) > 1:
        raise _several(offer, list(dict.fromkeys([*matches, *columns])), "Several series are here")
    notes.append(f"Read the column {matches[0].name!r}; --column chooses another.")
    return offer, matches[0]


def _named(
    allowed: list[Offer], wanted: str, numbered: bool, notes: list[str]
) -> tuple[Offer, Column]:
    first = allowed[0]
    if (column := first.table.by_name.get(wanted)) and (
        first.columns is first.table.columns or column in first.columns
    ):
        return first, column
    ranked = [(*_best(offer.columns, wanted), offer) for offer in allowed]
    rank, matches, offer = min(ranked, key=lambda found: max(found[0], 1))
    if not matches:
        raise _unknown(allowed, wanted, numbered)
    if len(matches) > 1:
        raise _several(offer, matches, f"Several series are called {wanted!r}")
    if rank > 1 and len(matches[0].header) > 1:
        notes.append(f"Took {wanted!r} for {' '.join(matches[0].header)!r}.")
    return offer, matches[0]


def _best(columns: list[Column], wanted: str, loosely: bool = False) -> tuple[int, list[Column]]:
    """How well the best columns match, from 0, and those columns."""
    ranks = {column: min(_ranks(column, wanted, loosely)) for column in columns}
    best = min(ranks.values(), default=_NO_MATCH)
    return best, [column for column in columns if ranks[column] == best < _NO_MATCH]


_NO_MATCH = 4


def _ranks(column: Column, wanted: str, loosely: bool) -> Iterator[int]:
    typed, whole = fold(wanted), " ".join(column.header)
    wholes = [column.name, whole]
    if column.number:
        place = f"column {column.number}"
        wholes += [place, *(f"{text} ({place})" for text in (*column.header, whole))]
    if wanted == column.name:
        yield 1 if loosely else 0
    if typed in map(fold, wholes[:1] if loosely else wholes):
        yield 1
    # A row's labels stand side by side, so none of them is the lowest.
    if column.header and not column.keys and typed == fold(column.header[-1]):
        yield 2
    yield 3 if typed in map(fold, column.header) else _NO_MATCH


def _several(offer: Offer, columns: list[Column], problem: str) -> InputError:
    names = listing(column.name for column in columns)
    which = names if len(names) < 50 else f"one of these {len(columns)}"
    return question(
        f"{problem}; pass --column with {which}:", columns, lambda c: _line(offer, c, False)
    )


def _unknown(allowed: list[Offer], wanted: str, numbered: bool) -> InputError:
    pairs = [(offer, column) for offer in allowed for column in offer.columns]
    near = nearest(wanted, pairs, lambda pair: (pair[1].name, *pair[1].header))
    hint = f"; did you mean {near[0][1].name!r}?" if near else "."
    many = len(pairs) > MOST_LISTED and bool(near)
    problem = f"Unknown column {wanted!r}, or one with no values{hint} It holds {len(pairs)} series"
    return question(
        problem + ("; the nearest are:" if many else ":"),
        near if many else pairs,
        lambda pair: _line(*pair, numbered),
    )


def _line(offer: Offer, column: Column, numbered: bool) -> str:
    table = f"--table {offer.number} " * numbered
    whole = " ".join(column.header)
    # Under a tall header, a name may be one word of it.
    about = f"{whole}; " * (
        column.name != whole and len(column.header) > 2 and len(whole) < 60 and not column.keys
    )
    return (
        f"{table}{option('column', column.name)}  ({about}{span(offer.table, column, offer.rows)})"
    )


def _describe(number: int, table: Table | InputError) -> str:
    if isinstance(table, InputError):
        return f"--table {number}  (unreadable)"
    names = ", ".join(column.name for column in table.columns[:4])
    more = ", …" * (len(table.columns) > 4)
    return f"--table {number}  ({names}{more}; {span(table, table.columns[0])})"
