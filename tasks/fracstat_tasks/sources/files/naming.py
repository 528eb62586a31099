"""What the value columns under a header of one or several rows are called."""

from collections import Counter
from collections.abc import Sequence

from .cells import is_missing, is_number, is_wording
from .date_column import DATE_NAME
from .date_shapes import shape_of
from .grid import Cell, text_of
from .table import Column

USUAL_NAMES = ("adj close", "close", "price", "value", "obs value")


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


def name_columns(
    above: list[list[Cell]], cells: dict[int, Sequence[Cell]], lines: list[int], offset: int
) -> list[Column]:
    header = header_of(above, list(cells))
    codes = next(
        (row for row in above if text_of(row[0]).casefold().rstrip(":") == "transform"), None
    )
    names = {i: (header and text_of(header[i])) or f"column {offset + i + 1}" for i in cells}
    headers = {i: tuple(text_of(row[i]) for row in above if row[i] != "") for i in cells}
    lowest = {i: fold(texts[-1]) for i, texts in headers.items() if texts}
    claimed = set(lowest.values())
    # Several tickers from yfinance repeat "Close"; the other header rows tell them apart.
    repeated = Counter(names.values())
    for i, name in list(names.items()):
        # A word from the middle of a tall header must not take another column's own name.
        if repeated[name] > 1 or (fold(name) in claimed and fold(name) != lowest.get(i)):
            names[i] = " ".join(headers[i])
    repeated = Counter(names.values())
    return [
        Column(
            name=names[i] if repeated[names[i]] == 1 else f"{names[i]} (column {offset + i + 1})",
            header=headers[i],
            cells=cells[i],
            lines=lines,
            number=offset + i + 1,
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
    others = [text_of(cell) for cell in present if not is_number(cell)]
    if fold(title) in USUAL_NAMES or 2 * len(others) <= len(present):
        return True
    # A series that starts late may have more of its publisher's marks than it has numbers.
    marks = set(others)
    return len(set(present)) > 4 * len(marks) and all(map(is_wording, marks))


def fold(name: str) -> str:
    name = name[1:-1] if name.startswith("<") and name.endswith(">") else name
    words = name.casefold().replace("_", " ").replace(".", " ").replace("*", "").split()
    return " ".join(words).replace("adjusted close", "adj close").replace("adjclose", "adj close")
