"""Read a data file as people really save it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import pandas as pd

from ..checks import count, unknown
from . import (
    cleaning,
    decimals,
    decoding,
    extra_rows,
    labelled,
    layout,
    quick,
    source,
    text,
    workbook,
)
from .grid import Log, Table, some

__all__ = ["read_data"]

Codes = Iterable[float | str] | float | str


def read_data(
    path: str | os.PathLike[str] | IO[Any] | bytes | Mapping[str, Any] | Sequence[Mapping],
    *,
    missing: Codes | Mapping[str, Codes] = (),
    not_missing: Iterable[str] | str = (),
    groups: Iterable[str] | str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    skip_rows: Iterable[int] | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, OpenDocument, SPSS, Stata or SAS file into a DataFrame.

    The format, encoding, separator, decimal mark and header row are worked out from the file.
    Where it can be read in two ways, a warning or an error names the option that settles it.

    Parameters
    ----------
    path : str, path, open file, bytes or upload
        A file on this computer, or one uploaded with ipywidgets' ``FileUpload`` or in Colab.
    missing : list or dict
        Codes or words that mean "missing", such as ``[-99, "refused"]``, or a list for each
        column, ``{"age": [999]}``. Empty cells, ``NA`` and the like are missing already.
        In SPSS and Stata files a word may be a value label.
    not_missing : list of str
        Usual spellings of a missing value that are real values here, such as ``["NA"]``.
    groups : list of str, optional
        The columns whose numbers are codes for groups. They become categorical, named by their
        SPSS or Stata value labels. Every other labelled column is then taken as numbers.
    sheet : str, optional
        The name of the sheet, needed if several hold data.
    header_row : int, optional
        The row with the column names, counted from 1 as a spreadsheet does.
    skip_rows : list of int, optional
        Rows to leave out, counted in the same way. Without it, a row of units under the header
        and rows of statistics are left out, with a warning.
    separator : str, optional
        The character between the fields of a text file.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The encoding of the text, such as ``"cp1250"``.

    Returns
    -------
    pandas.DataFrame
        ``attrs["notes"]`` says what was skipped or assumed. For SPSS and Stata files
        ``attrs["value_labels"]`` and ``attrs["variable_labels"]`` hold the labels.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "survey.csv")
    ...     _ = path.write_text("My survey\\n\\ngroup;score\\na;1,5\\nb;-99\\nb;2,25\\n")
    ...     data = read_data(path, missing=[-99])
    >>> data["score"].tolist()
    [1.5, nan, 2.25]
    """
    file = source.load(path)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    skipped = (
        None if skip_rows is None else [count("skip_rows", row, 1) for row in _listed(skip_rows)]
    )
    log = Log()
    kind = file.kind
    unused = {
        "sheet": sheet is not None and kind not in ("xlsx", "xls", "ods"),
        "separator": separator is not None and kind != "text",
        "header_row": header_row is not None and kind in labelled.KINDS,
    }
    for option in (option for option, is_unused in unused.items() if is_unused):
        raise ValueError(f"{option}= does not apply to {file.name}, a {kind} file: leave it out.")

    labels = labelled.Labels()
    if kind in labelled.KINDS:
        cells, labels = labelled.read(file, encoding, skipped or [], log)
        table = Table(cells)
    elif kind == "text":
        content, separator = text.prepare(decoding.decode(file, encoding, log), separator)
        is_plain = header_row is None and not skipped and not _listed(not_missing)
        if is_plain and (clean := quick.read(content, separator, decimal)):
            table, decimal = clean
        else:
            grid = text.split(content, separator, log)
            table = layout.find_table(grid, header_row, skipped or [], log)
    else:
        table = layout.find_table(workbook.read(file, sheet, log), header_row, skipped or [], log)
    cells = table.cells
    if cells.empty:
        raise ValueError(f"{file.name} has column names but no rows of data.")

    said = Log()
    numbers = decimals.read(cells, decimal, separator, said)
    if skipped is None and kind not in labelled.KINDS:
        is_case = extra_rows.cases(cells, numbers, log)
        if not is_case.all():  # the other rows are no evidence on how to read the cases
            cells, said = cells[is_case], Log()
            numbers = decimals.read(cells, decimal, separator, said)
    elif skipped and kind not in labelled.KINDS:
        extra_rows.overlooked(cells, numbers, skipped, log)
    log.notes += said.notes
    log.doubts += said.doubts
    if short := [row for row in table.short_rows if row in cells.index]:
        log.doubts.append(
            f"Row {some(short)} has fewer fields than the header; the last columns were "
            "taken as missing. If a field is absent from the middle, mend it or pass skip_rows=."
        )

    if isinstance(missing, Mapping):
        _require_columns("missing", missing, cells)
        codes = {name: _listed(missing.get(name, ())) for name in cells.columns}
    else:
        codes = dict.fromkeys(cells.columns, _listed(missing))
    codes = {name: labels.codes(name, listed) for name, listed in codes.items()}
    real = [str(word) for word in _listed(not_missing)]
    data = cleaning.convert(cells, numbers, codes, real, log)
    if groups is not None:
        groups = _listed(groups)
        _require_columns("groups", groups, data)
    labelled.apply(data, labels, groups, log)
    data.attrs["notes"] = log.notes + log.doubts
    for doubt in log.doubts:
        warnings.warn(f"{file.name}: {doubt}", stacklevel=2)
    # pandas 2 would go on handing out the columns it cached before attrs held their labels.
    return data.copy(deep=False)


def _listed(values: Codes) -> list:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _require_columns(option: str, names: Iterable[str], data: pd.DataFrame) -> None:
    for name in names:
        if name not in data.columns:
            raise unknown(f"column (named in {option}=)", name, data.columns)
