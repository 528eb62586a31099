"""From a file of any supported format to grids of cells. The content decides, not the name."""

import datetime
import gzip
import io
import re
import struct
import zipfile
import zlib
from decimal import Decimal
from pathlib import Path

import pandas as pd

from fracstat import InputError

from ...errors import unknown
from .grid import MAX_BYTES, Cell, Grid, check_bytes, check_rows
from .listing import option, question
from .text import read_text

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
# The World Bank ships two files of metadata beside the data.
_NOT_DATA = re.compile(
    r"metadata|readme|licen[sc]e|__MACOSX|(^|/)\.|\.(pdf|html?|xml|json|md|docx?|png)$",
    re.IGNORECASE,
)


def read_grids(path: Path, sheet: str | None) -> dict[str, Grid]:
    """A grid for each sheet of a workbook, or a single one."""
    check_bytes(path.stat().st_size)
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        except (EOFError, zlib.error) as error:
            raise InputError(f"It is a damaged gzip file ({error}).") from None
        check_bytes(len(content))
    if content.startswith(b"PK\x03\x04") and (member := _unzipped(content, sheet)):
        content, sheet = member
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(content, sheet)
    if sheet:
        raise InputError("It is no workbook; leave out the sheet option.")
    if content.startswith(b"PAR1"):
        return {"": _read_parquet(content)}
    return {"": _read_stata(content) if _STATA.match(content) else read_text(content)}


def _unzipped(content: bytes, sheet: str | None) -> tuple[bytes, str | None] | None:
    """The archive's data file, and `sheet` unless it named that file. None for a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile:
        raise InputError("It is a damaged zip or workbook; download it again.") from None
    names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return None
    data = [name for name in names if not _NOT_DATA.search(name)] or names
    if sheet in names:
        data, sheet = [str(sheet)], None
    if len(data) != 1:
        problem = f"The zip holds {len(data)} data files, not one; choose:"
        raise question(problem, data, lambda name: option("sheet", name))
    try:
        with archive.open(data[0]) as file:
            member = file.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"Cannot unpack {data[0]} ({error}); unpack it yourself.") from None
    check_bytes(len(member))
    return member, sheet


def _read_workbook(content: bytes, sheet: str | None) -> dict[str, Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet and sheet not in book.sheet_names:
            raise unknown("sheet", sheet, book.sheet_names)
        # A chart keeps a copy of its numbers, without their dates.
        tables = [s.name for s in book.sheets_metadata if s.typ != SheetTypeEnum.ChartSheet]
        return {
            name: _typed_grid(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in ([sheet] if sheet else tables or book.sheet_names)
        }
    except CalamineError as error:
        raise InputError(f"It is not a readable workbook ({error}).") from None


def _read_parquet(content: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        check_rows(pq.ParquetFile(pa.BufferReader(content)).metadata.num_rows)
        # Through pandas, so that periods and a stored index come back as such.
        frame = pd.read_parquet(io.BytesIO(content))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"It is a damaged parquet file ({error}).") from None
    return _frame_grid(frame)


def _read_stata(content: bytes) -> Grid:
    try:
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            labels = reader.value_labels()
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        named = pd.read_stata(io.BytesIO(content)) if labels else frame
    except (ValueError, TypeError, KeyError, struct.error, OverflowError) as error:
        raise InputError(f"It is not a readable Stata file ({error}).") from None
    for name in frame:
        if pd.api.types.infer_dtype(named[name].astype(object)) == "string":
            frame[name] = named[name]
        elif frame[name].dtype == "float32":
            # Stata's floats have seven digits; −0.27 should not become −0.270000011.
            frame[name] = frame[name].to_numpy().astype(str).astype(float)
    return _frame_grid(frame)


def _frame_grid(frame: pd.DataFrame) -> Grid:
    if frame.index.dtype.kind not in "iu" or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else str(n) for n in frame]
    cells = frame.astype(object).where(frame.notna(), None)
    grid = _typed_grid([header, *cells.itertuples(index=False, name=None)])
    return Grid(grid.rows, [line - 1 for line in grid.lines])


def _typed_grid(rows: list) -> Grid:  # type: ignore[type-arg]
    check_rows(len(rows))
    return Grid([[_cell(value) for value in row] for row in rows], list(range(1, len(rows) + 1)))


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, pd.Period) and not value.freqstr.startswith("Y"):
        value = value.start_time
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()
