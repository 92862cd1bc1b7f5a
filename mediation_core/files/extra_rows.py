"""Rows of a table that are not cases: units, statistics, footnotes and a survey's previews."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .cells import is_number, is_word, tidy
from .decimals import Numbers
from .grid import Log, some
from .summaries import CHANCE, Cases, may_end_in_statistics

_SAMPLE = 100
_BLOCK = 15  # the most rows of statistics in one block
_MOST_CELLS = 1_000_000  # in a long table, ten columns are evidence enough
_FEWEST = 5  # cases above a block
# For statistics that no longer match the rows above, as after one was deleted.
_SUMMARY = re.compile(
    r"((grand |sub)?(totals?|sum|means?)|summe|gesamt|totaal|totale|average|avg|median|count"
    r"|mittelwert|moyenne|promedio|gemiddelde|variance|sd|(std?|standard)\W*dev(iation)?)\W*",
    re.IGNORECASE,
)
# These can be a name or a group, so they mark a summary only next to one of those above.
_PERHAPS_SUMMARY = re.compile(r"(m|n|sem?|var|std|mode|range|(min|max)(imum)?)\W*", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_SUBTOTALS = ["mean", "average", "total", "subtotal", "sum"]


def cases(cells: pd.DataFrame, numbers: dict[str, Numbers | None], log: Log) -> np.ndarray:
    """Which rows seem to be cases. One warning covers all the guesses, as one option does."""
    position = np.arange(len(cells))
    is_unit = position < units(cells.head(_SAMPLE).to_numpy(dtype=object))
    is_summary = _summaries(cells, numbers, is_unit)
    end = len(cells) - _footers(cells, is_summary)
    is_summary |= position >= end
    is_case = ~is_unit & ~is_summary
    spellings = [spell(word) for word in _SUBTOTALS for spell in (str.lower, str.title, str.upper)]
    is_named = _few(cells.iloc[:, 0].isin(spellings).to_numpy() & is_case)
    is_named |= _without_an_id(cells.iloc[:, 0], is_case)
    is_after = is_case & np.roll(is_summary, 1) & (position >= max(1, len(cells) - _BLOCK))
    is_after[: np.flatnonzero(is_summary).max(initial=0)] = False
    is_preview = np.zeros(len(cells), dtype=bool)
    if "DistributionChannel" in cells:  # Qualtrics
        is_preview = _few(cells["DistributionChannel"].isin(["preview"]).to_numpy())
    guesses = [
        (is_unit, "Skipped row {}, which has words where the rows below have numbers."),
        (is_summary, "Skipped row {}, which looks like totals, statistics or a footnote."),
        (is_named | (is_case & (np.cumsum(is_after) > 0)), "Kept row {}, which may be a summary."),
        (is_preview, "Kept row {}, a preview of the survey."),
    ]
    said, rows = [], set()
    for is_found, sentence in guesses:
        if len(found := cells.index[is_found]):
            shown = [repr(tidy(cell)[:30]) for cell in cells.loc[found[0]] if is_word(cell)]
            said.append(sentence.format(some(list(found)) + f" ({some(shown, 3)})" * bool(shown)))
            rows.update(found.tolist())
    if rows:
        names = f" If row {min(rows)} has the names, pass header_row=." if is_unit.any() else ""
        log.doubts.append(
            f"{' '.join(said)} Pass skip_rows={sorted(rows)} to leave out just these, or "
            f"skip_rows=[] to keep every row.{names}"
        )
    return is_case


def overlooked(
    cells: pd.DataFrame, numbers: dict[str, Numbers | None], skipped: list[int], log: Log
) -> None:
    """Point out the statistics that the user's own list of rows to skip leaves in."""
    if rows := cells.index[_summaries(cells, numbers, np.zeros(len(cells), dtype=bool))].tolist():
        log.doubts.append(
            f"Kept row {some(rows)}, whose numbers are statistics of the rows above. Pass "
            f"skip_rows={sorted({*skipped, *rows})} to leave it out too."
        )


@np.errstate(all="ignore")
def final_statistics(values: np.ndarray) -> list[int]:
    """The positions of the last rows of a table of numbers, if they are statistics of the rest."""
    start = max(len(values) - _BLOCK, _FEWEST)
    if start >= len(values) or not may_end_in_statistics(values, start):
        return []
    nothing = np.zeros(len(values), dtype=bool)
    return sorted(_block(values, np.arange(start), range(start, len(values)), nothing, nothing))


def _without_an_id(first: pd.Series, is_case: np.ndarray) -> np.ndarray:
    """Rows at either end that begin with a word, where every other row begins like P17 or 17."""
    rows = np.flatnonzero(is_case)
    rows = rows if len(rows) <= 2 * _SAMPLE else np.r_[rows[:_SAMPLE], rows[-_SAMPLE:]]
    is_found, texts = np.zeros(len(first), dtype=bool), list(map(tidy, first.iloc[rows]))
    if len(rows) < 2 * _FEWEST or not (usual := re.match(r"\D*(?=\d+$)", texts[len(rows) // 2])):
        return is_found
    # The last few IDs of another series, such as B1 and B2, are no words.
    begins_like_an_id = re.compile(rf"(?:{re.escape(usual[0])}|\S*?)\d").match
    is_odd = np.array([is_word(text) and not begins_like_an_id(text) for text in texts])
    at_an_end = np.minimum.accumulate(is_odd) | np.minimum.accumulate(is_odd[::-1])[::-1]
    is_found[rows] = _few(is_odd) & np.array_equal(is_odd, at_an_end)
    return is_found


def units(rows: np.ndarray) -> int:
    """How many of the first rows of cells hold units or question texts."""
    if not len(rows) or sum(is_word(cell) or cell == "-" for cell in rows[0]) < 2:
        return 0
    numeric = [sum(map(is_number, column)) > sum(map(is_word, column)) for column in rows[2:].T]
    count = 0
    for row in rows[:2]:
        # A digit, as in "5 - Very much", may be an answer.
        answers = [cell for cell in row[numeric] if re.match(r"\W*\d|.*\d\W*$", tidy(cell))]
        words = sum(is_word(cell) or cell == "-" for cell in row[numeric])
        is_case = not any(map(is_word, row[numeric])) and any(map(is_word, row))
        is_repeated = any(
            cell in column for cell, column in zip(row, rows[2:].T, strict=True) if cell in answers
        )
        if words < 2 or is_case or is_repeated or any(map(is_number, row[numeric])):
            break
        count += 1
    return count


def _few(is_found: np.ndarray) -> np.ndarray:
    """The rows found, unless they are so many that they must be a group of cases."""
    return is_found & (is_found.sum() <= min(len(is_found) / 4, 100))


@np.errstate(all="ignore")
def _summaries(
    cells: pd.DataFrame, numbers: dict[str, Numbers | None], is_unit: np.ndarray
) -> np.ndarray:
    """The rows that hold statistics of all the rows above, or of those since the last such row."""
    size = len(cells)
    is_summary, is_odd = np.zeros(size, dtype=bool), _begins_oddly(cells.iloc[:, 0])
    columns = [read.values for read in numbers.values() if read]
    columns = [values for values in columns if np.isfinite(values[-_SAMPLE:]).sum() >= _FEWEST]
    if len(columns) < 2:
        return is_summary
    columns.sort(key=lambda values: np.isnan(values[-3:]).sum())
    values = np.array(columns[: np.clip(_MOST_CELLS // size, 10, 100)]).T
    is_apart = is_odd | _few(np.diff(cells.index, prepend=cells.index[0]) > 1)  # an empty row
    starts = np.flatnonzero(is_apart & ~np.roll(is_odd, 1))
    starts = starts[starts < size - _FEWEST] if len(starts) <= 20 else starts[:0]
    group = 0  # where the rows since the last block begin
    for mark in [*starts, None]:  # at the end, any row may begin a block
        for top in {0, group}:
            start = max(size - _BLOCK, top + _FEWEST, group) if mark is None else mark
            above = np.flatnonzero(~(is_unit | is_summary)[top:start]) + top
            if len(above) < _FEWEST - 1 or not group <= start < size:
                continue
            cuts = range(start, size if mark is None else start + 1)
            if block := _block(values, above, cuts, is_apart, is_odd):
                is_summary[block], group = True, max(block) + 1
    return is_summary


def _block(
    values: np.ndarray, above: np.ndarray, cuts: range, is_apart: np.ndarray, is_odd: np.ndarray
) -> list[int]:
    """The rows that best match statistics of the rows above a cut, with their neighbours."""
    yardstick = Cases(values[above] if len(above) < cuts[0] else values[: cuts[0]])
    blocks = []
    for cut in cuts:
        chances = yardstick.chances(values[cut : cut + _BLOCK], values[cuts[0] : cut])
        chances[(chances < 1) & is_apart[cut : cut + _BLOCK]] /= 100
        found = np.flatnonzero(chances < 1e-3)
        if (chance := chances[found].prod()) < CHANCE:
            blocks.append((chance, cut, (cut + found).tolist()))
    if not blocks:
        return []
    block = min(blocks)[2]
    # A row that the statistics cannot do without is a case, however it looks.
    earliest = next(cut for _, cut, rows in blocks if block[0] in rows)
    for row in range(block[0] - 1, earliest - 1, -1):
        earlier = Cases(values[np.r_[above, cuts[0] : row]])
        is_stranger = is_apart[earliest : row + 1].any() and earlier.is_foreign(values[row])
        if not (
            is_stranger
            or earlier.is_landmark(values[row], is_odd[row] and np.isfinite(values[row]).all())
        ):
            break
        block.append(row)
    earlier = Cases(values[np.r_[above, cuts[0] : min(block)]])
    for row in range(min(block), len(values)):
        if row - 1 in block and row not in block:
            if (
                is_odd[row]
                or earlier.is_foreign(values[row])
                or earlier.is_landmark(values[row], False)
            ):
                block.append(row)
        elif row > max(block):
            break
    return block


def _begins_oddly(first: pd.Series) -> np.ndarray:
    """Rows that begin with no digit where cases have one, or with a new word among groups."""
    has_digit, is_rare = first.notna().to_numpy(), np.ones(len(first), dtype=bool)
    if first.dtype == object:
        codes, cells = pd.factorize(first.to_numpy())
        has_digit = np.fromiter(map(_DIGIT.search, map(str, cells.tolist())), bool)[codes]
        is_rare = np.bincount(codes)[codes] == 1
    for is_odd in (~has_digit, is_rare & ~has_digit):
        if is_odd.mean() < 0.4 and is_odd.sum() <= 100:
            return is_odd
    return np.zeros(len(first), dtype=bool)


def _footers(cells: pd.DataFrame, is_summary: np.ndarray) -> int:
    """How many rows at the bottom are footnotes, or are named as statistics."""
    count, is_certain = 0, False
    while count < min(_BLOCK, len(cells) - 2):
        last, label = cells.iloc[-1 - count], _label(cells, len(cells) - 1 - count)
        filled = sum(is_word(cell) or is_number(cell) for cell in last)
        is_footnote = " " in label and len(last) > 2 and filled == 1
        if is_footnote or _SUMMARY.fullmatch(label):
            is_certain = True
        elif not (is_summary[-1 - count] or _PERHAPS_SUMMARY.fullmatch(label)):
            break
        count += 1
    return count if is_certain else 0


def _label(cells: pd.DataFrame, row: int) -> str:
    """The row's first word, if it is new to its column and opens the row or follows no others."""
    last = cells.iloc[row].tolist()
    j = next((j for j, cell in enumerate(last) if is_word(cell)), None)
    if j is None or last[j] in (above := cells.iloc[:row, j].tolist()):
        return ""
    words = (tidy(cell) for cell in above[:_SAMPLE] if is_word(cell))
    no_others = all(_SUMMARY.fullmatch(word) or _PERHAPS_SUMMARY.fullmatch(word) for word in words)
    return tidy(last[j]) if no_others or not any(map(is_number, last[:j])) else ""
