"""The value columns of a table: their names, and which one a user means."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from fracstat import InputError

from ..errors import listing, unknown
from .date_column import DATE_NAME
from .date_shapes import shape_of
from .grid import Cell, text_of
from .numbers import is_missing, is_number

USUAL_NAMES = ("adj close", "close", "price", "value", "obs value")


@dataclass(frozen=True, eq=False)
class Column:
    """`aliases` are all the texts above the column, folded. `code` is its FRED-MD transform."""

    name: str
    aliases: frozenset[str]
    cells: Sequence[Cell]
    code: str | None = None


def header_of(above: list[list[Cell]], values: list[int]) -> list[Cell] | None:
    """Of the rows above the data, the one that names the value columns."""

    def labels(row: list[Cell]) -> set[Cell]:
        texts = {row[i] for i in values if not is_number(row[i]) and row[i] != ""}
        return {text for text in texts if not shape_of(text_of(text))}

    titled = [row for row in above if labels(row)]
    with_date = [row for row in titled if any(DATE_NAME.fullmatch(text_of(cell)) for cell in row)]
    if len(values) > 1 or not titled:
        return max(reversed(titled), key=lambda row: len(labels(row)), default=None)
    if titled[-1] is above[-1]:
        return titled[-1]
    return with_date[-1] if with_date and len(titled) < 3 else titled[0]


def name_columns(above: list[list[Cell]], cells: dict[int, Sequence[Cell]]) -> list[Column]:
    header = header_of(above, list(cells))
    codes = next(
        (row for row in above if text_of(row[0]).casefold().rstrip(":") == "transform"), None
    )
    names = {i: (header and text_of(header[i])) or f"column {i + 1}" for i in cells}
    # Several tickers from yfinance repeat "Close"; the other header rows tell them apart.
    repeated = Counter(names.values())
    for i in [i for i in names if repeated[names[i]] > 1]:
        names[i] = " ".join(text_of(row[i]) for row in above if row[i] != "")
    repeated = Counter(names.values())
    return [
        Column(
            name=names[i] if repeated[names[i]] == 1 else f"{names[i]} (column {i + 1})",
            aliases=frozenset(_fold(text_of(row[i])) for row in above),
            cells=cells[i],
            code=text_of(codes[i]).removesuffix(".0") if codes else None,
        )
        for i in cells
    ]


def holds_values(cells: Sequence[Cell], title: str) -> bool:
    """Mostly numbers; or named as values are, so that a fault in it is reported, not passed by."""
    present = [cell for cell in cells[:: max(len(cells) // 500, 1)] if not is_missing(cell)]
    present = present or [cell for cell in cells if not is_missing(cell)]
    if not present:
        return False
    return _fold(title) in USUAL_NAMES or 2 * sum(map(is_number, present)) >= len(present)


def choose_column(columns: list[Column], wanted: str | None, notes: list[str]) -> Column:
    if wanted:
        matches = [column for column in columns if column.name == wanted] or _called(
            columns, wanted
        )
        if not matches:
            raise unknown("column", wanted, (column.name for column in columns))
    elif len(columns) == 1:
        return columns[0]
    else:
        matches = next(filter(None, (_called(columns, name) for name in USUAL_NAMES)), columns)
    if len(matches) > 1:
        names = listing(column.name for column in matches)
        raise InputError(f"Several columns hold values; pass --column with {names}.")
    if not wanted:
        notes.append(f"Read the column {matches[0].name!r}; --column chooses another.")
    return matches[0]


def _called(columns: list[Column], name: str) -> list[Column]:
    named = [column for column in columns if _fold(column.name) == _fold(name)]
    return named or [column for column in columns if _fold(name) in column.aliases]


def _fold(name: str) -> str:
    words = name.casefold().replace("_", " ").replace(".", " ").replace("*", "").split()
    return " ".join(words).replace("adjusted close", "adj close").replace("adjclose", "adj close")
