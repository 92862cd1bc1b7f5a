"""Excel workbooks: choose the sheet with the data and take its cells."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from .cells import is_number
from .grid import MAX_BYTES, Grid, Log, collect, library, some

Sheets = dict[str, Callable[[], Iterator[list[object]]]]

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read(file: Path, kind: str, sheet: str | None, log: Log) -> Grid:
    """The cells of the named sheet, or of the only one that holds a table of numbers."""
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        # Remarks on styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            sheets = _xlsx(file, stack, log) if kind == "xlsx" else _xls(file)
            grid = collect(sheets[_choose(sheets, sheet, log)]())
        except (ValueError, ImportError, MemoryError, PermissionError):
            raise
        except Exception as error:  # the libraries raise many kinds for a damaged file
            raise ValueError(
                f"{file.name} cannot be read as an Excel workbook ({error}). If it is damaged, "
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


def _xlsx(file: Path, stack: ExitStack, log: Log) -> Sheets:
    with zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_BYTES:
            raise ValueError(
                f"{file.name} unpacks to {unpacked / 1e6:,.0f} MB and the limit is "
                f"{MAX_BYTES / 1e6:,.0f} MB. Save the columns you need as CSV."
            )
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        blank = [cell.decode() for p in parts for cell in _UNCALCULATED.findall(archive.read(p))]
    if blank:
        log.doubts.append(
            f"The formulas in {some(blank)} have never been calculated, so they read as missing. "
            "Open the workbook in Excel and save it."
        )
    # Given a stream, openpyxl does not insist on the extension.
    stream = stack.enter_context(file.open("rb"))
    book = library("openpyxl", "Excel files").load_workbook(stream, read_only=True, data_only=True)

    def rows(sheet: Any) -> Iterator[list[object]]:
        sheet.reset_dimensions()  # some programs record the wrong size
        for row in sheet.iter_rows(values_only=True):
            cells = ["" if cell is None else cell for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            yield cells

    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def _xls(file: Path) -> Sheets:
    xlrd = library("xlrd", "old Excel files")
    book = xlrd.open_workbook(file)

    def value(cell: Any) -> object:
        # The format stores all three of these as plain numbers.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[object]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}
