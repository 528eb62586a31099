"""From a file of any supported format to grids of cells. The content decides, not the name."""

import datetime
import gzip
import io
import zlib
from decimal import Decimal
from pathlib import Path

from fracstat import InputError

from ..errors import unknown
from .grid import MAX_BYTES, Cell, Grid, check_bytes, check_rows
from .text import read_text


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
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(content, sheet)
    if sheet:
        raise InputError("It is no workbook; leave out the sheet option.")
    return {"": _read_parquet(content) if content.startswith(b"PAR1") else read_text(content)}


def _read_workbook(content: bytes, sheet: str | None) -> dict[str, Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet and sheet not in book.sheet_names:
            raise unknown("sheet", sheet, book.sheet_names)
        return {
            name: _typed_grid(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in ([sheet] if sheet else book.sheet_names)
        }
    except CalamineError as error:
        raise InputError(f"It is not a readable workbook ({error}); unpack a zip first.") from None


def _read_parquet(content: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        check_rows(file.metadata.num_rows)
        # Through pandas, so that periods and a stored index come back as such.
        frame = file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"It is a damaged parquet file ({error}).") from None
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
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()
