"""Find the table in a grid of cells: its header, and the rows around it that are not data."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pandas as pd

from . import extra_rows
from .cells import is_number, is_word, tidy
from .grid import Grid, Log, Table, some

_SAMPLE = 100
_QUALTRICS = {"StartDate", "EndDate", "ResponseId", "ResponseID", "RecordedDate"}


def find_table(grid: Grid, header_row: int | None, skip_rows: list[int], log: Log) -> Table:
    kept = np.flatnonzero(~np.isin(grid.rows, skip_rows))
    if not len(kept):
        raise ValueError("The file holds no data. Export it again.")
    if header_row is None:
        top = _header(grid.cells[kept[:_SAMPLE]], grid.rows[kept], log)
    elif header_row in grid.rows[kept]:
        top = int(np.searchsorted(grid.rows[kept], header_row))
    else:
        raise ValueError(f"header_row={header_row!r} is not a row with text. Rows count from 1.")
    header, body = kept[top], kept[top + 1 :]
    names = [tidy(cell) for cell in grid.cells[header]]

    # Files pasted one under another repeat their header.
    maybe = body[grid.cells[body, 0] == grid.cells[header, 0]]
    repeats = maybe[(grid.cells[maybe] == grid.cells[header]).all(axis=1)]
    if len(repeats):
        log.notes.append(f"Skipped the repeated header in row {some(list(grid.rows[repeats]))}.")
        body = np.setdiff1d(body, repeats)
    body = body[_qualtrics_rows(grid, body, names, log) :]
    if grid.lengths is not None and len(body):
        _check_lengths(grid, grid.lengths, header, body)

    columns = {}
    for j, name in enumerate(_unique(names, log)):
        column = grid.cells[body, j]
        if names[j] or any(map(tidy, column)):
            columns[name] = column
    named = max(j for j, name in enumerate(names) if name or j == 0) + 1
    short = body[:0] if grid.lengths is None else body[grid.lengths[body] < named]
    return Table(pd.DataFrame(columns, grid.rows[body], dtype=object), grid.rows[short])


def _header(cells: np.ndarray, rows: np.ndarray, log: Log) -> int:
    """The row with the most different words, down to the first full row of data."""
    filled = np.array([sum(bool(tidy(cell)) for cell in row) for row in cells])
    usual = np.median(filled[len(filled) // 2 :])
    scores = []
    for row, count in zip(cells, filled, strict=True):
        words = {tidy(cell) for cell in row if is_word(cell)}
        if len(words & _QUALTRICS) >= 2 or {"V1", "V2", "V3"} <= words:
            scores.append((len(row) + 1, count))
            break
        if scores and any('"ImportId"' in word for word in words):
            scores[max(len(scores) - 2, 0)] = (len(row) + 1, count)
            break
        has_numbers = any(map(is_number, row))
        # Below a row of names, a row with numbers is data however many words it has.
        if has_numbers and count >= usual and scores and max(scores)[1] >= usual:
            break
        scores.append((len(words), count))
        if has_numbers and count >= usual:
            break
    top = scores.index(max(scores))
    is_data = sum(map(is_number, cells[top])) >= filled[top] / 2 and not _is_numbered(cells[top:])
    if is_data or filled[top] < usual / 2:
        raise ValueError(
            f"Row {rows[top]} ({some([tidy(c)[:30] for c in cells[top]])}) does not look like "
            "column names. Add a row of names, or say which row has them with header_row=."
        )
    if top:
        skipped = f"Took row {rows[top]} as the column names and skipped what is above it."
        if filled[:top].max() > max(2, usual / 2):
            log.doubts.append(f"{skipped} If that is wrong, pass header_row=.")
        else:
            log.notes.append(skipped)
    return top


def _is_numbered(cells: np.ndarray) -> bool:
    """Whether the numbers in the first row name columns, as those of items or years do."""
    first, below = cells[0], cells[1:]
    words = [j for j, cell in enumerate(first) if is_word(cell)]
    over_numbers = sum(2 * sum(map(is_number, below[:, j])) > len(below) for j in words)
    steps = np.diff([int(text) for text in map(tidy, first) if text.isdecimal()])
    is_counting = len(steps) >= 2 and bool(np.mean(steps == 1) > 0.7)
    is_rising = len(steps) >= 1 and bool(np.all(steps > 0))
    return over_numbers > 1 or bool(over_numbers and is_rising) or bool(words and is_counting)


def _qualtrics_rows(grid: Grid, body: np.ndarray, names: list[str], log: Log) -> int:
    """How many rows under the header hold Qualtrics' question texts and import IDs."""
    first = grid.cells[body[:2]]
    tagged = [i for i, row in enumerate(first) if any('"ImportId"' in str(cell) for cell in row)]
    count = tagged[-1] + 1 if tagged else 0
    if not count and len(first) and len(_QUALTRICS.intersection(names)) >= 2:
        # Answers exported as text may leave no numbers to tell the question texts by.
        start = first[0][names.index("StartDate")] if "StartDate" in names else ""
        is_text = is_word(start) and not re.search(r"\d", start)
        count = max(extra_rows.units(grid.cells[body[:_SAMPLE]]), int(is_text))
    if count:
        log.notes.append("Skipped Qualtrics' extra header rows.")
    return count


def _check_lengths(grid: Grid, lengths: np.ndarray, header: int, body: np.ndarray) -> None:
    """A row with too many fields has its values under the wrong names."""
    width = lengths[header]
    for i in body[lengths[body] > width]:
        if any(map(tidy, grid.cells[i, width:])):
            raise ValueError(
                f"Row {grid.rows[i]} has {lengths[i]} fields but the header in row "
                f"{grid.rows[header]} has {width}. A decimal comma or a comma in text needs quotes "
                "around it, and every column needs a name. Mend the file, or pass separator=, "
                "header_row= or skip_rows=."
            )


def _unique(names: list[str], log: Log) -> list[str]:
    taken = set(names)
    seen: Counter[str] = Counter()
    unique = []
    for j, name in enumerate(names):
        seen[name] += 1
        if not name or seen[name] > 1:
            name = f"{name} ({seen[name]})" if name else f"column {j + 1}"
            while name in taken:
                name += "'"
            taken.add(name)
        unique.append(name)
    renamed = [repr(new) for old, new in zip(names, unique, strict=True) if old and old != new]
    if renamed:
        log.doubts.append(f"Some columns share a name. The later ones are now {some(renamed)}.")
    return unique
