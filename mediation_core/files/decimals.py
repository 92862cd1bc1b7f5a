"""Read the numbers in each column, once the file has shown which mark is decimal."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .cells import each, is_number, number, tidy
from .grid import Log, some

_USUAL_BLANKS = [" ", ".", "-", "NA", "N/A", "NaN", "#N/A", "#NULL!"]
_PLAIN = {mark: re.compile(rf"[-+0-9eE \n{mark}]*") for mark in ".,"}
# Proof that a mark is decimal: it could not be grouping thousands.
_DECIMAL = {
    mark: re.compile(rf"[{mark}](?:\d{{1,2}}(?!\d)|\d{{4}})|(?<!\d)0?[{mark}]\d") for mark in ".,"
}
# A line that may be a number. A column of words, IDs or dates has none, and needs no closer look.
_NUMERAL = re.compile(
    r"\n[^\w\n]*(?:inf|\d[^\n:/a-z-]*+(?:e\W?\d+)?[^\w\n]*$)", re.IGNORECASE | re.MULTILINE
)
_OPTIONS = re.compile(r"(?:[1-9]|1\d|20)(?:,(?:[1-9]|1\d|20))*")
_SMALL = re.compile(r"(?:[12]?\d|9[789])[.,](?:[12]?\d|9[789])")


@dataclass
class Numbers:
    """A column's values, NaN where a cell has none, and the mark they were read with."""

    values: np.ndarray
    mark: str = "."


@dataclass
class _Column:
    raw: np.ndarray
    mark: str | None  # the decimal mark that its cells prove, if any
    readings: dict[str, np.ndarray] = field(default_factory=dict)
    ticks: int = 0  # the most answers in a cell, if cells such as 1,3 could be lists of answers

    def read(self, mark: str) -> np.ndarray:
        if mark not in self.readings:
            self.readings[mark] = _read(self.raw, mark)
        return self.readings[mark]


def proven_marks(cells: pd.DataFrame) -> set[str]:
    return {mark for name in cells if (mark := _parse(cells[name].to_numpy()).mark)}


def is_firm(cells: pd.DataFrame) -> bool:
    """Whether some decimal could not be two ticked answers or a version, as 2,1 and 1.2 could."""
    columns = (cells[name].to_numpy() for name in cells if cells[name].dtype == object)
    return any(
        mark in text and is_number(text) and not _SMALL.fullmatch(text)
        for raw in columns
        if (mark := _parse(raw).mark)
        for text in map(tidy, raw)
    )


def settles(raw: np.ndarray) -> bool:
    """Whether plain numbers prove a mark, even if later rows look like ticked answers."""
    return bool(_parse(raw).mark) and not _ticks(np.append(raw, ["1", "1,2"]))


def read(
    cells: pd.DataFrame, decimal: str | None, separator: str | None, log: Log
) -> dict[str, Numbers | None]:
    """The numbers of every column of cells or numbers; None for one that must stay text."""
    parsed = {name: _parse(cells[name].to_numpy()) for name in cells if cells[name].dtype == object}
    proven = {column.mark for column in parsed.values() if column.mark}
    if decimal is None and len(proven) == 2:
        commas = [repr(name) for name, column in parsed.items() if column.mark == ","]
        log.doubts.append(
            f"Read the commas in {some(commas)} as decimal marks, though other columns have "
            "decimal points. If they separate several answers, pass decimal='.'."
        )
    known = decimal or (next(iter(proven)) if len(proven) == 1 else None)
    numbers: dict[str, Numbers | None] = {}
    unsure = []
    for name in map(str, cells.columns):
        if name not in parsed:
            if pd.api.types.is_numeric_dtype(cells[name]):
                numbers[name] = Numbers(cells[name].to_numpy(dtype=float), decimal or ".")
            continue
        column = parsed.pop(name)
        if column.ticks > 2 or (column.ticks and known != ","):
            mark, doubt = None, ""
            log.notes.append(f"Kept {name!r} as text: it seems to list several answers.")
            if column.ticks == 2 and not known:
                doubt = f"{name!r} was kept as text, as its commas may separate several answers"
        elif mark := decimal or column.mark:
            doubt = ""
        else:
            mark, doubt = _borrow(cells, name, column, known, separator)
        numbers[name] = Numbers(column.read(mark), mark) if mark else None
        unsure += [doubt] if doubt else []
    if unsure:
        log.doubts.append(
            f"Nothing shows the decimal mark: {some(unsure, 3)}. Pass decimal='.' or decimal=','."
        )
    return numbers


def _parse(raw: np.ndarray) -> _Column:
    with suppress(TypeError, ValueError):
        # The quick way, for a column of nothing but plain numbers and blanks.
        filled = np.where(pd.Index(raw, dtype=object).isin(_USUAL_BLANKS), "", raw)
        text = "\n".join(filled)
        if not _NUMERAL.search("\n" + text):
            return _Column(raw, None, dict.fromkeys(".,", np.full(len(raw), np.nan)))
        for mark in ".,":
            if _PLAIN[mark].fullmatch(text) and (mark not in text or _DECIMAL[mark].search(text)):
                plain = filled if mark == "." else (cell.replace(",", ".") for cell in filled)
                values = np.fromiter((float(cell or "nan") for cell in plain), float, len(raw))
                if mark not in text:
                    return _Column(raw, None, dict.fromkeys(".,", values))
                ticks = _ticks(raw) if mark == "," else 0
                return _Column(raw, None if ticks else mark, {mark: values}, ticks)
    column = _Column(raw, None, ticks=_ticks(raw))
    points, commas = (np.count_nonzero(~np.isnan(column.read(mark))) for mark in ".,")
    # One "1,2" among free text says nothing about the file.
    if points != commas and not column.ticks and 2 * max(points, commas) >= np.sum(raw != ""):
        column.mark = "." if points > commas else ","
    return column


def _read(raw: np.ndarray, mark: str) -> np.ndarray:
    def value(cell: object) -> object:
        if isinstance(cell, str):
            return number(tidy(cell), mark)
        return cell if is_number(cell) else None

    return each(value, raw, float)


def _ticks(raw: np.ndarray) -> int:
    """Answers to "tick all that apply" are small whole numbers in rising order."""
    lists = []
    for cell in pd.unique(raw):
        if _OPTIONS.fullmatch(text := tidy(cell)):
            lists.append([int(option) for option in text.split(",")])
        elif re.search(r"\d", text) and not re.fullmatch(r"-\d+|9[789]+", text):
            return 0
    sizes = {len(options) for options in lists}
    if max(sizes, default=0) < 2 or any(options != sorted(set(options)) for options in lists):
        return 0
    is_halves = all(options[1:] in ([], [5]) for options in lists)
    return 0 if is_halves or sizes == {2} else max(sizes)


def _borrow(
    cells: pd.DataFrame, name: str, column: _Column, known: str | None, separator: str | None
) -> tuple[str | None, str]:
    """The mark for a column that proves none, such as one of 1,234 and 950, and any doubt."""
    if known == "." and separator == ",":
        return known, ""
    point, comma = column.read("."), column.read(",")
    is_read = ~np.isnan(point) & ~np.isnan(comma)
    twofold = np.flatnonzero(is_read & (point != comma))
    for i in twofold.tolist():
        seen = "," if "," in column.raw[i] else "."
        if seen == known or (seen == "." and not known and separator != ";"):
            continue
        if 2 * is_read.sum() < np.sum(column.raw != ""):
            break  # it is text in any case
        # Three places in every cell is how a program writes decimals.
        mark = seen if separator == ";" and len(twofold) == is_read.sum() else None
        # Without semicolons, a "1,5" elsewhere is too little to make 1.234 into 1234.
        if known == "." or (known and separator == ";"):
            if 2 * len(twofold) <= is_read.sum() or is_firm(cells):
                break
            mark = known
        way = {None: "kept as text", seen: "read as decimals"}.get(mark, "read as thousands")
        return mark, (
            f"in {name!r}, row {cells.index[i]}, {tidy(column.raw[i])!r} could be "
            f"{point[i]:.10g} or {comma[i]:.10g}, and the column was {way}"
        )
    return known or ".", ""
