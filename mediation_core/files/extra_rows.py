"""Rows of a table that are not cases: units, totals, footnotes and a survey's previews.

Each function takes the grid's cells and the positions of the rows under the header.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .cells import is_number, is_word, number, tidy

_SAMPLE = 100
_SUMMARY = re.compile(
    r"((grand |sub)?(totals?|sum|means?)|summe|gesamt|totaal|totale|average|avg|median|count"
    r"|mittelwert|moyenne|promedio|gemiddelde|variance|sd|(std?|standard)\W*dev(iation)?)\W*",
    re.IGNORECASE,
)
# These can be a name or a group, so they mark a summary only next to one of those above.
_PERHAPS_SUMMARY = re.compile(r"(m|n|sem?|var|std|mode|range|(min|max)(imum)?)\W*", re.IGNORECASE)
_SUBTOTALS = ["mean", "average", "total", "subtotal", "sum"]


def units(cells: np.ndarray, body: np.ndarray) -> int:
    """How many rows at the top hold units or question texts."""
    below = cells[body[2:_SAMPLE]]
    numeric = [sum(map(is_number, column)) > sum(map(is_word, column)) for column in below.T]
    count = 0
    for row in cells[body[:2]]:
        words = sum(is_word(cell) or cell == "-" for cell in row[numeric])
        is_case = not any(map(is_word, row[numeric])) and any(map(is_word, row))
        if words < 2 or is_case or any(map(is_number, row[numeric])):
            break
        count += 1
    return count


def footers(cells: np.ndarray, body: np.ndarray) -> int:
    """How many rows at the bottom hold totals or a footnote."""
    count, is_certain = 0, False
    while count < min(10, len(body) - 2):
        last, above = cells[body[-1 - count]], body[: -1 - count]
        label = _label(cells, above, last)
        is_footnote = " " in label and len(last) > 2 and sum(bool(tidy(c)) for c in last) == 1
        if is_footnote or _SUMMARY.fullmatch(label) or _summarizes(cells, above, last):
            is_certain = True
        elif not _PERHAPS_SUMMARY.fullmatch(label):
            break
        count += 1
    return count if is_certain else 0


def subtotals(cells: np.ndarray, body: np.ndarray) -> np.ndarray:
    """The rows among the cases that start with "Mean" or the like."""
    spellings = [spell(word) for word in _SUBTOTALS for spell in (str.lower, str.title, str.upper)]
    return _few(cells, body, 0, spellings)


def previews(cells: np.ndarray, body: np.ndarray, names: list[str]) -> np.ndarray:
    """The rows that a Qualtrics survey's author made in trying it out."""
    if "DistributionChannel" not in names:
        return body[:0]
    return _few(cells, body, names.index("DistributionChannel"), ["preview"])


def _few(cells: np.ndarray, body: np.ndarray, column: int, words: list[str]) -> np.ndarray:
    """The rows with one of the words, unless they are so many that it names a group."""
    found = body[pd.Index(cells[body, column], dtype=object).isin(words)]
    return found if len(found) <= min(len(body) / 4, 100) else body[:0]


def _label(cells: np.ndarray, above: np.ndarray, last: np.ndarray) -> str:
    """The row's first word, if it is new to its column and opens the row or follows no others."""
    j = next((j for j, cell in enumerate(last) if is_word(cell)), None)
    if j is None or last[j] in cells[above, j]:
        return ""
    words = (tidy(cell) for cell in cells[above[:_SAMPLE], j] if is_word(cell))
    no_others = all(_SUMMARY.fullmatch(word) or _PERHAPS_SUMMARY.fullmatch(word) for word in words)
    return tidy(last[j]) if no_others or not any(map(tidy, last[:j])) else ""


def _summarizes(cells: np.ndarray, above: np.ndarray, last: np.ndarray) -> bool:
    """Whether the last row holds the sums, the means or the SDs of the columns."""
    columns = [j for j, cell in enumerate(last) if is_number(cell)]
    if len(columns) < 2 or not 5 <= len(above) <= 20_000:
        return False

    def matches(mark: str) -> bool:
        kinds, fractions = np.ones(3, dtype=bool), 0
        for j in columns:
            column = [*cells[above, j], last[j]]
            read = [number(tidy(cell), mark if isinstance(cell, str) else ".") for cell in column]
            value, parts = read.pop(), np.array([part for part in read if part is not None])
            if value is None or np.count_nonzero(parts) < 3:
                return False
            sd = parts[:-1].std(ddof=1)  # a row of SDs stands under the row of means
            kinds &= np.abs(np.array([parts.sum(), parts.mean(), sd]) - value) <= [
                1e-4 * abs(value), 0.01 * sd, 0.01 * sd,
            ]  # fmt: skip
            fractions += not value.is_integer() and sd > 1e-9 * abs(value)
            if not kinds.any():
                return False
        return bool(kinds[0]) or fractions >= 2  # a real case can have the mean of whole numbers

    with np.errstate(all="ignore"):
        return any(map(matches, ".,"))
