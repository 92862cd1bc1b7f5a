"""Turn columns of raw cells into numbers, text or booleans, and report what does not fit."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .cells import MISSING, MISSING_AMONG_NUMBERS, is_number, number, tidy
from .grid import Log, some
from .missing_codes import likely_missing_codes

_USUAL_BLANKS = [" ", ".", "-", "NA", "N/A", "NaN", "#N/A", "#NULL!"]
_PLAIN = {mark: re.compile(rf"[-+0-9eE \n{mark}]*") for mark in ".,"}
# Proof that a mark is decimal: it could not be grouping thousands.
_DECIMAL = {
    mark: re.compile(rf"[{mark}](?:\d{{1,2}}(?!\d)|\d{{4}})|(?<!\d)0?[{mark}]\d") for mark in ".,"
}


@dataclass
class _Column:
    """A column's cells, the decimal mark that they prove, if any, and their values so far."""

    raw: np.ndarray
    mark: str | None
    readings: dict[str, np.ndarray]

    def read(self, mark: str) -> np.ndarray:
        return self.readings[mark] if mark in self.readings else _read(self.raw, mark)


def convert(
    cells: pd.DataFrame,
    missing: dict[str, list],
    not_missing: list[str],
    decimal: str | None,
    separator: str | None,
    log: Log,
) -> pd.DataFrame:
    """Give each column its type. `cells` is indexed by the rows of the file."""
    blanks = MISSING - {word.lower() for word in not_missing}
    parsed = {name: _parse(cells[name].to_numpy()) for name in cells if cells[name].dtype == object}
    proven = {column.mark for column in parsed.values() if column.mark}
    if decimal is None and len(proven) == 2:
        commas = [repr(name) for name, column in parsed.items() if column.mark == ","]
        log.doubts.append(
            f"Read the commas in {some(commas)} as decimal marks, though other columns have "
            "decimal points. If they separate several answers, pass decimal='.'."
        )
    columns, strays, codes, stray_rows = {}, [], [], {}
    for name in map(str, cells.columns):
        raw = cells[name]
        if name in parsed:
            mark = decimal or parsed[name].mark or _borrow(raw, parsed[name], proven, separator)
            values = parsed.pop(name).read(mark)
        elif pd.api.types.is_numeric_dtype(raw):
            mark, values = ".", raw.to_numpy(dtype=float)
        else:
            columns[name] = raw.reset_index(drop=True)
            continue
        columns[name], stray = _typed(raw.to_numpy(), values, missing[name], blanks, mark)
        if len(stray):
            stray_rows[name] = {tidy(raw.iloc[i]): int(raw.index[i]) for i in stray[:20][::-1]}
            where = [f"{tidy(raw.iloc[i])[:30]!r} in row {raw.index[i]}" for i in stray[:3]]
            rest = f" and {len(stray) - 3} more" if len(stray) > 3 else ""
            strays.append(f"{name!r} has {', '.join(where)}{rest}")
        else:
            numbers = values[~np.isnan(values) & columns[name].notna().to_numpy()]
            found = likely_missing_codes(numbers, among_words=columns[name].dtype.kind not in "if")
            codes += [f"{code:g} in {name!r}" for code in found]
    if strays:
        log.doubts.append(
            f"Among its numbers, {some(strays)}. Mend the file or list such words in missing=; "
            "until then the column cannot be analysed."
        )
    if codes:
        log.doubts.append(
            f"These look like codes for a missing value: {some(codes)}. They were kept; if they "
            "are codes, list them in missing=."
        )
    data = pd.DataFrame(columns)
    if stray_rows:
        data.attrs["stray_rows"] = stray_rows  # so that mediate() can name the row in the file
    return data


def _parse(raw: np.ndarray) -> _Column:
    with suppress(TypeError, ValueError):
        # The quick way, for a column of nothing but plain numbers and blanks.
        filled = np.where(pd.Index(raw, dtype=object).isin(_USUAL_BLANKS), "", raw)
        text = "\n".join(filled)
        for mark in ".,":
            if _PLAIN[mark].fullmatch(text) and (mark not in text or _DECIMAL[mark].search(text)):
                plain = filled if mark == "." else (cell.replace(",", ".") for cell in filled)
                values = np.fromiter((float(cell or "nan") for cell in plain), float, len(raw))
                if mark not in text:
                    return _Column(raw, None, dict.fromkeys(".,", values))
                return _Column(raw, mark, {mark: values})
    readings = {mark: _read(raw, mark) for mark in ".,"}
    points, commas = (np.count_nonzero(~np.isnan(readings[mark])) for mark in ".,")
    # One "1,2" among free text says nothing about the file.
    if points == commas or max(points, commas) < sum(cell != "" for cell in raw) / 2:
        return _Column(raw, None, readings)
    return _Column(raw, "." if points > commas else ",", readings)


def _read(raw: np.ndarray, mark: str) -> np.ndarray:
    texts = {cell for cell in raw if isinstance(cell, str)}
    known = {text: number(tidy(text), mark) for text in texts}
    values = (known[c] if isinstance(c, str) else c if is_number(c) else None for c in raw)
    return np.array(list(values), dtype=float)


def _borrow(raw: pd.Series, column: _Column, proven: set[str], separator: str | None) -> str:
    """The mark for a column that does not prove its own, such as one with only 1,234 and 950."""
    borrowed = next(iter(proven)) if len(proven) == 1 else None
    # Without semicolons, a "1,2" elsewhere may be two answers: too little to make 1.234 into 1234.
    if borrowed == "." or (borrowed and separator == ";"):
        return borrowed
    point, comma = column.read("."), column.read(",")
    for i in np.flatnonzero((point != comma) & ~np.isnan(point) & ~np.isnan(comma)).tolist():
        if "," in raw.iloc[i] and borrowed:
            continue
        if "," in raw.iloc[i] or borrowed or separator == ";":
            raise ValueError(
                f"In column {raw.name!r}, row {raw.index[i]}, {tidy(raw.iloc[i])!r} could be "
                f"{point[i]:.10g} or {comma[i]:.10g}. Pass decimal='.' or decimal=','."
            )
    return borrowed or "."


def _typed(
    raw: np.ndarray, values: np.ndarray, missing: list, blanks: frozenset[str], mark: str
) -> tuple[pd.Series, np.ndarray]:
    """The finished column, and the positions of any words among its numbers."""
    words = {tidy(code).lower() for code in missing}
    codes = [number(tidy(code), mark) if isinstance(code, str) else code for code in missing]
    coded = np.isin(values, [code for code in codes if code is not None])
    is_numeric = ~np.isnan(values)
    others = np.flatnonzero(~is_numeric)
    texts = pd.Series([tidy(raw[i]) for i in others], index=others, dtype=object)
    texts = texts[~texts.str.lower().isin(blanks | words) & ~pd.isna(raw[others])]
    stray = texts[~texts.isin(MISSING_AMONG_NUMBERS)]
    values = np.where(coded, np.nan, values)
    count = np.count_nonzero(is_numeric & ~coded)

    if stray.empty and (count or texts.empty):
        whole = np.all(np.abs(values) < 2**53) and np.all(values == np.round(values))
        return pd.Series(values.astype(np.int64) if whole else values), others[:0]
    if count > len(stray):
        mixed = pd.Series(values, dtype=object)
        mixed[stray.index] = stray
        return mixed, stray.index.to_numpy()
    column = np.full(len(raw), None, dtype=object)
    column[texts.index] = texts
    column[is_numeric & ~coded] = [tidy(cell) for cell in raw[is_numeric & ~coded]]
    if not count and texts.str.lower().isin(["true", "false"]).all():
        flags = pd.Series([cell and cell.lower() == "true" for cell in column], dtype="boolean")
        return flags if flags.hasnans else flags.astype(bool), others[:0]
    if not count and all(isinstance(raw[i], datetime.date) for i in texts.index):
        return pd.Series(pd.to_datetime(column, format="ISO8601", errors="coerce")), others[:0]
    return pd.Series(column.tolist()), others[:0]
