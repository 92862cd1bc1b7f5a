"""Excel and OpenDocument workbooks: choose the sheet with the data and take its cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import IO, Any

from .cells import is_number
from .grid import MAX_BYTES, Grid, Log, check_size, collect, library, some
from .source import Source

Sheets = dict[str, Callable[[], Iterator[list[object]]]]

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^>]*?(?:/>|(?<!/)>(?:<c [^>]*?(?:/>|></c>))*+</row>)')


def read(file: Source, sheet: str | None, log: Log) -> Grid:
    """The cells of the named sheet, or of the only one that holds a table of numbers."""
    with warnings.catch_warnings():
        # Remarks on styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            sheets = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[file.kind](file, log)
            grid = collect(sheets[_choose(sheets, sheet, log)]())
        except (ValueError, ImportError, MemoryError, PermissionError):
            raise
        except Exception as error:  # the libraries raise many kinds for a damaged file
            raise ValueError(
                f"{file.name} cannot be read as a workbook ({error}). If it is damaged, "
                "has a password or is in another format, save it again as .xlsx or CSV."
            ) from error
    return Grid(grid.cells, grid.rows)


def _choose(sheets: Sheets, sheet: str | None, log: Log) -> str:
    if sheet is not None:
        if sheet not in sheets:
            names = some([repr(name) for name in sheets], 20)
            raise ValueError(f"There is no sheet named {sheet!r}. Set sheet= to one of {names}.")
        return sheet
    with_data = [name for name, rows in sheets.items() if _holds_data(rows())]
    if len(with_data) > 1:
        raise ValueError(
            f"Several sheets hold data: {some([repr(name) for name in with_data], 20)}. "
            f"Choose one, as in sheet={with_data[0]!r}."
        )
    chosen = (with_data or list(sheets))[0]
    if len(sheets) > 1:
        log.notes.append(f"Read the sheet {chosen!r}.")
    return chosen


def _holds_data(rows: Iterator[list[object]]) -> bool:
    return sum(sum(map(is_number, row)) >= 2 for row in islice(rows, 200)) >= 2


def _check_unpacked(file: Source, size: int, allowance: int = 1) -> None:
    if size > allowance * MAX_BYTES:
        raise ValueError(
            f"{file.name} unpacks to at least {size / 1e6:,.0f} MB and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Save the columns you need as CSV."
        )


def _without_empty_rows(part: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML in blocks. Formatting alone can fill it with a million rows."""
    rest = b""
    while block := part.read(2**20):
        block = rest + block
        cut = block.rfind(b"<row ")
        block, rest = (block[:cut], block[cut:]) if cut > 0 else (block, b"")
        is_rows = block.startswith(b"<row r=") and bool(rest)
        if not is_rows or b"v>" in block or b"is>" in block or b"f>" in block:
            yield _EMPTY_ROW.sub(b"", block)
    yield _EMPTY_ROW.sub(b"", rest)


def _xlsx(file: Source, log: Log) -> Sheets:
    stream, blank = io.BytesIO(), []
    with zipfile.ZipFile(io.BytesIO(file.content)) as old, zipfile.ZipFile(stream, "w") as new:
        _check_unpacked(file, sum(member.file_size for member in old.infolist()), allowance=20)
        for name in old.namelist():
            with old.open(name) as part, new.open(name, "w") as copy:
                for block in _without_empty_rows(part):
                    copy.write(block)
                    _check_unpacked(file, stream.tell())
                    blank += [cell.decode() for cell in _UNCALCULATED.findall(block)]
    if blank:
        log.doubts.append(
            f"The formulas in {some(blank)} have never been calculated, so they read as missing. "
            "Open the workbook in Excel and save it."
        )
    book = library("openpyxl", "Excel files").load_workbook(stream, read_only=True, data_only=True)

    def rows(sheet: Any) -> Iterator[list[object]]:
        sheet.reset_dimensions()  # some programs record the wrong size
        for row in sheet.iter_rows(values_only=True):
            cells = ["" if cell is None else cell for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            yield cells

    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def _xls(file: Source, log: Log) -> Sheets:
    xlrd = library("xlrd", "old Excel files")
    book = xlrd.open_workbook(file_contents=file.content)

    def value(cell: Any) -> object:
        # The format stores all three of these as plain numbers.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[object]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _ods(file: Source, log: Log) -> Sheets:
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        _check_unpacked(file, sum(member.file_size for member in archive.infolist()))
    calamine = library("python_calamine", "OpenDocument files")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.content))

    def rows(name: str) -> Iterator[list[object]]:
        sheet = book.get_sheet_by_name(name)
        check_size(sheet.height, sheet.width)
        return iter(sheet.to_python(skip_empty_area=False))

    return {name: partial(rows, name) for name in book.sheet_names}
