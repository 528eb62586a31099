"""Delimited text: its encoding and its separator."""

import codecs
import csv
import io
import re
from itertools import pairwise

from fracstat import InputError

from .grid import Cell, Grid, check_rows
from .numbers import is_missing, is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_QUOTED = re.compile(r'"[^"]*"')


def decode(content: bytes) -> str:
    """Digits and dates are the same in every legacy code page, so Windows-1252 serves for all."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.translate(_INVISIBLE).rstrip("\0")


def read_text(content: bytes) -> Grid:
    text = decode(content).replace("\r\n", "\n").replace("\r", "\n")
    check_rows(text.count("\n"))
    if "\0" in text or re.match(r"\s*(<[!?a-zA-Z]|[\[{]\s*[\[{\"])", text):
        raise InputError("It is not a table; save it as CSV, xlsx or parquet.")
    separator = _separator(text)
    if separator == " ":
        # Aligned columns are two spaces apart, which leaves room for "Jan 1990".
        wide = len(re.findall(r"\S  +\S", text[:100_000])) >= 0.9 * text[:100_000].count("\n")
        text = re.sub(r"(?<=\S)  +(?=\S)" if wide else r"(?<=\S) +(?=\S)", "\t", text)
    reader = csv.reader(
        io.StringIO(text), delimiter="\t" if separator == " " else separator, skipinitialspace=True
    )
    rows: list[list[Cell]] = []
    lines, at_top = [], True
    try:
        for row in reader:
            if any(cell.count("\n") > 10 for cell in row):
                raise csv.Error("a quotation mark is never closed")
            is_comment = bool(row) and row[0].startswith("#") and not is_missing(row[0])
            # numpy writes its header as a comment, so those at the top stay as title rows.
            at_top = at_top and (is_comment or not row)
            if row and (at_top or not is_comment):
                rows.append([cell.strip().lstrip("# " * at_top) for cell in row])
                lines.append(reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"Cannot read on from line {lines[-1] + 1 if lines else 1}: {error}."
        ) from None
    return Grid(rows, lines, separator)


def _separator(text: str) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    head = [line.strip(" ") for line in text[:200_000].split("\n") if line.strip()][:300]
    data = [_QUOTED.sub("x", line) for line in head if re.search(r"\d", line)]
    # The comma comes last because it also appears inside numbers and dates.
    for separator in "\t;|":
        if 2 * sum(separator in line for line in data) > len(data) and not _is_in_a_note(
            separator, head
        ):
            return separator
    if head and _is_one_column_with_commas(head):
        return "\t"
    if 2 * sum("," in line for line in data) > len(data):
        return ","
    if 2 * sum(bool(re.search(r"\w +[-+.\d]", line)) for line in data) > len(data):
        grouped = all(re.fullmatch(r"-?\d{1,3}( \d{3})*([.,]\d+)?", line) for line in data)
        return "\t" if grouped else " "
    return ","


def _is_one_column_with_commas(lines: list[str]) -> bool:
    """A header without a comma above rows such as 1,25. Rows such as 1990,5 count up instead."""
    header, *rows = lines
    numbers = sum(is_number(row) or is_missing(row) for row in rows)
    leading = [int(match[1]) for row in rows if (match := re.match(r"(\d+),", row))]
    counts_up = len(leading) == len(rows) > 3 and all(b - a == 1 for a, b in pairwise(leading))
    return (
        "," not in header and not is_number(header) and numbers > 0.9 * len(rows) and not counts_up
    )


def _is_in_a_note(separator: str, lines: list[str]) -> bool:
    """Whether the header is split by commas alone, so that this mark belongs to some text."""
    return (
        separator not in lines[0]
        and "," in lines[0]
        and len({line.count(",") for line in lines}) == 1
    )
