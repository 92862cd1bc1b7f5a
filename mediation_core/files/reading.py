"""Read a data file as people really save it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from .._checks import count, unknown
from . import cleaning, labelled, layout, text, workbook
from .grid import MAX_BYTES, Log

__all__ = ["read_data"]

Codes = Iterable[float | str] | float | str

_OTHER_FORMATS = {
    b"\x1f\x8b": "a compressed file: unpack it first",
    b"%PDF": "a PDF: export the data themselves as CSV",
    b"PAR1": "a Parquet file: use pandas.read_parquet",
}
# These are compressed, so their first bytes do not tell what they hold.
_OTHER_ENDINGS = {
    ".zip": "a zip archive: unpack it first",
    **dict.fromkeys([".rds", ".rda", ".rdata"], "an R file: save the data frame with write.csv"),
    **dict.fromkeys(
        [".jasp", ".omv", ".ods", ".sas7bdat"], "in a format not read here: export CSV"
    ),
}


def read_data(
    path: str | os.PathLike[str],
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
    """Read a CSV, TSV, Excel, SPSS or Stata file into a DataFrame.

    The format, encoding, separator, decimal mark and header row are worked out from the file.
    Where it can be read in two ways, a warning or an error names the option that settles it.

    Parameters
    ----------
    path : str or path
        A file on this computer.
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
        The name of the Excel sheet, needed if several hold data.
    header_row : int, optional
        The row with the column names, counted from 1 as a spreadsheet does.
    skip_rows : list of int, optional
        Rows to leave out, counted in the same way. Without it, a row of units under the header
        and totals under the data are left out, with a warning.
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
    file = _existing_file(path)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    skipped = (
        None if skip_rows is None else [count("skip_rows", row, 1) for row in _listed(skip_rows)]
    )
    log = Log()
    kind = _kind(file)
    unused = {
        "sheet": sheet is not None and kind not in ("xlsx", "xls"),
        "separator": separator is not None and kind != "text",
        "header_row": header_row is not None and kind in labelled.KINDS,
    }
    for option in (option for option, is_unused in unused.items() if is_unused):
        raise ValueError(f"{option}= does not apply to {file.name}, a {kind} file: leave it out.")

    labels = labelled.Labels()
    if kind in labelled.KINDS:
        cells, labels = labelled.read(file, kind, encoding, skipped or [])
    else:
        if kind == "text":
            grid, separator = text.read(file, encoding, separator, log)
        else:
            grid = workbook.read(file, kind, sheet, log)
        cells = layout.find_table(grid, header_row, skipped, log)
    if cells.empty:
        raise ValueError(f"{file.name} has column names but no rows of data.")

    if isinstance(missing, Mapping):
        _require_columns("missing", missing, cells)
        codes = {name: _listed(missing.get(name, ())) for name in cells.columns}
    else:
        codes = dict.fromkeys(cells.columns, _listed(missing))
    codes = {name: labels.codes(name, listed) for name, listed in codes.items()}
    real = [str(word) for word in _listed(not_missing)]
    data = cleaning.convert(cells, codes, real, decimal, separator, log)
    if groups is not None:
        groups = _listed(groups)
        _require_columns("groups", groups, data)
    labelled.apply(data, labels, groups, log)
    data.attrs["notes"] = log.notes + log.doubts
    for doubt in log.doubts:
        warnings.warn(f"{file.name}: {doubt}", stacklevel=2)
    # pandas 2 would go on handing out the columns it cached before attrs held their labels.
    return data.copy(deep=False)


def _existing_file(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not a {type(path).__name__}.")
    if "://" in str(path):
        raise ValueError("read_data reads files on this computer: download the file first.")
    file = Path(path).expanduser()
    if not file.is_file():
        raise _NoSuchFileError(
            f"There is no file {str(file)!r}. Check its name, or give its full path: "
            f"the working folder is {Path.cwd()}."
        )
    size = file.stat().st_size
    if size == 0:
        raise ValueError(f"{file.name} is empty. Export the data again.")
    if size > MAX_BYTES:
        raise ValueError(
            f"{file.name} is {size / 1e6:,.0f} MB and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Save only the columns you need, or read it with pandas."
        )
    return file


class _NoSuchFileError(FileNotFoundError, ValueError):
    """Caught both as the usual error for a missing file and as this package's for bad input."""


def _kind(file: Path) -> str:
    """The format, by the first bytes where they tell: extensions are often wrong."""
    if file.suffix.lower() in _OTHER_ENDINGS:
        raise ValueError(f"{file.name} is {_OTHER_ENDINGS[file.suffix.lower()]}.")
    with file.open("rb") as stream:
        start = stream.read(16)
    marks = {
        b"PK\x03\x04": "xlsx",
        b"\xd0\xcf\x11\xe0": "xls",
        b"$FL2": "sav",
        b"$FL3": "sav",
        b"<stata_dta>": "dta",
    }
    for mark, kind in marks.items():
        if start.startswith(mark):
            return kind
    for mark, advice in _OTHER_FORMATS.items():
        if start.startswith(mark) and file.suffix.lower() != ".dta":
            raise ValueError(f"{file.name} is {advice}.")
    return {".dta": "dta", ".por": "por", ".sav": "sav"}.get(file.suffix.lower(), "text")


def _listed(values: Codes) -> list:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _require_columns(option: str, names: Iterable[str], data: pd.DataFrame) -> None:
    for name in names:
        if name not in data.columns:
            raise unknown(f"column (named in {option}=)", name, data.columns)
