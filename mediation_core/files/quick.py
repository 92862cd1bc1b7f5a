"""A short cut for a long, clean text file: pandas splits it and reads its plain numbers.

It gives up wherever the careful path, cell by cell, could come to another result.
"""

from __future__ import annotations

import io
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from . import decimals, layout, text
from .cells import is_number, is_word
from .grid import MAX_CELLS, Log, Table, check_size

HEAD = 200  # the lines that are read carefully first
_MARKED = re.compile(r"\n([^\n.,a-zA-Z]*+[.,].*)")
_BLANKS = ["", " ", "NA", "N/A", "NaN", "nan", "NULL", "#N/A", "#NULL!", "."]


def read(content: str, separator: str, decimal: str | None) -> tuple[Table, str] | None:
    """The table and its decimal mark, or None if the file is not clean."""
    start = re.match(rf"(?:.*\n){{{HEAD}}}", content)
    if not start or separator not in ",;\t|" or "\x00" in content:
        return None
    log = Log()
    try:
        # A quoted answer can run over several lines.
        while start and start[0].count('"') % 2:
            start = re.match(rf'(?s:.{{{start.end()}}})[^"]*".*\n', content)
        grid = text.split(start[0] if start else "", separator, log)
        head = layout.find_table(grid, None, [], log).cells
    except ValueError:
        return None
    raw = content.encode()
    width, fields = head.shape[1], _count_separators(raw, separator)
    is_plain = log == Log() and len(head) and head.index[0] == 2 and grid.cells.shape[1] == width
    marks = {decimal} if decimal else decimals.proven_marks(head)
    if not is_plain or len(marks) > 1 or fields is None or fields > MAX_CELLS:
        return None
    mark = next(iter(marks), ".")
    plain = re.compile(rf" *[-+]?\d*[{mark}]?\d+(e[-+]?\d+)? *", re.IGNORECASE)
    cells = {name: set(head[name]).difference(_BLANKS) for name in head}
    numeric = [name for name in head if cells[name] and all(map(plain.fullmatch, cells[name]))]
    words = [name for name in head if name not in numeric]
    if not any(map(is_word, grid.cells[0, head.columns.isin(numeric)])):
        return None  # nothing would give a repeated header away
    if marks and not decimal and not any(decimals.settles(head[n].to_numpy()) for n in numeric):
        return None
    options = {
        "sep": separator,
        "decimal": mark,
        "names": list(head),
        "dtype": dict.fromkeys(words, object),
        "na_values": dict.fromkeys(numeric, _BLANKS),
        **_exact_parser(raw, mark),
    }
    if (data := _parse(raw, options)) is None:
        return None
    # pandas refuses a long row, so with the right total no row is short either.
    if fields != (len(data) + 1) * (width - 1):
        return None
    if np.all([np.isnan(data[name].to_numpy()) for name in numeric], axis=0).any():
        return None
    joined = "\n".join(["", *grid.cells[0], *("\n".join(data[name].tolist()) for name in words)])
    is_wrapped = np.count_nonzero(np.frombuffer(raw, np.uint8) == ord("\n")) != len(data) + 1
    if is_wrapped and any(
        data[name].str.count(rf"[{separator}]").max() >= width - 1 for name in words
    ):
        return None  # a stray quotation mark may have swallowed rows
    # pandas takes a point among decimal commas for a comma.
    needs_no_points = mark == "," or (separator == ";" and not marks)
    if needs_no_points and content.count(".") != joined.count("."):
        return None
    if not decimal and any(map(is_number, set(_MARKED.findall(joined)))):
        is_settled = (marks == {"."} or separator == ";") and decimals.is_firm(head)
        if not is_settled or decimals.proven_marks(data[words]) - marks:
            return None
    check_size(len(data) + 1, width)
    data.index += 2
    return Table(data), mark


def _parse(raw: bytes, options: dict[str, Any]) -> pd.DataFrame | None:
    """The two halves of the file side by side. None unless the numeric columns hold numbers."""
    cut = raw.find(b"\n", len(raw) // 2) + 1
    # Given a long first row, pandas would shift every row of that half.
    fields = _count_separators(raw[cut : raw.find(b"\n", cut) + 1], options["sep"])
    can_cut = fields == len(options["names"]) - 1 and raw.count(b'"', 0, cut) % 2 == 0
    halves = [raw[:cut], raw[cut:]] if can_cut and cut < len(raw) else [raw]

    def parse(half: bytes, header: int | None) -> pd.DataFrame:
        literal = {"keep_default_na": False, "skipinitialspace": True, "skip_blank_lines": False}
        return pd.read_csv(io.BytesIO(half), header=header, **options, **literal)

    try:
        with (
            warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning),
            ThreadPoolExecutor() as pool,
        ):
            parts = list(pool.map(parse, halves, [0, None]))
    except ValueError:
        return None
    for part in parts:
        kinds = {part[name].dtype.kind for name in options["na_values"]}
        if kinds - {"i", "f"} or not isinstance(part.index, pd.RangeIndex):
            return None
    return pd.concat(parts, ignore_index=True)


def _exact_parser(raw: bytes, mark: str) -> dict[str, str]:
    """Before 3.1, pandas' usual parser is exact only up to 15 digits with no exponent."""
    if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1):
        return {}
    digits = raw.translate(bytes.maketrans(b"123456789E", b"000000000e"), mark.encode())
    return {"float_precision": "round_trip"} if b"0" * 16 in digits or b"0e" in digits else {}


def _count_separators(raw: bytes, separator: str) -> int | None:
    """How many stand between fields, or None if quotation marks are used loosely."""
    codes = np.frombuffer(raw, np.uint8)
    is_separator = codes == ord(separator)
    if b'"' not in raw:
        return int(np.count_nonzero(is_separator))
    quotes, borders = np.flatnonzero(codes == ord('"')), list(f'{separator}\n"'.encode())
    # The text ends in a line break, which also serves as the byte before its first.
    before, after = codes[quotes - 1], codes[quotes + 1]
    if len(quotes) % 2 or not np.isin([before[::2], after[1::2]], borders).all():
        return None
    if ord(" ") in after and re.search(rf'" +[{separator}\n]'.encode(), raw):
        return None
    stretches = np.diff(quotes, prepend=0, append=len(codes))
    is_separator &= np.repeat(np.arange(len(stretches)) % 2 == 0, stretches)  # outside the marks
    return int(np.count_nonzero(is_separator))
