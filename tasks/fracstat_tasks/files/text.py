"""Delimited text: its encoding and its separator."""

import codecs
import csv
import io
import re

from fracstat import InputError

from .grid import Cell, Grid, check_rows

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
    lines = []
    try:
        for row in reader:
            if any(cell.count("\n") > 10 for cell in row):
                raise csv.Error("a quotation mark is never closed")
            if row and not (row[0].startswith("#") and not row[0].upper().startswith("#N")):
                rows.append([cell.strip() for cell in row])
                lines.append(reader.line_num)
            elif row and not rows[-1:] and len(row) > 1:
                # numpy writes its header as a comment.
                rows.append([cell.strip("# ") for cell in row])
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
    for separator in "\t;|,":
        if 2 * sum(separator in line for line in data) > len(data):
            if separator == "," and _is_one_column_with_commas(head):
                return "\t"
            return separator
    if 2 * sum(bool(re.search(r"\w +[-+.\d]", line)) for line in data) > len(data):
        grouped = all(re.fullmatch(r"-?\d{1,3}( \d{3})*([.,]\d+)?", line) for line in data)
        return "\t" if grouped else " "
    return ","


def _is_one_column_with_commas(lines: list[str]) -> bool:
    """A header of one word above rows such as 1,25."""
    header, *rows = lines
    numbers = all(re.fullmatch(r"-?[\d.]+(,\d+)?", row) for row in rows)
    return numbers and bool(re.fullmatch(r"[^,\d]+", header))
