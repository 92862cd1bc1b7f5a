"""Turn columns of raw cells into numbers, text or booleans, and report what does not fit."""

from __future__ import annotations

import datetime
import re
from collections import Counter

import numpy as np
import pandas as pd

from .cells import MISSING, MISSING_AMONG_NUMBERS, number, tidy, tidy_all
from .decimals import Numbers
from .grid import Log, some
from .missing_codes import likely_missing_codes, likely_non_answers

_POINT, _WORDS = r"(?P<point>[-−+]?\d{1,3})", r"(?P<words>[^\W\d]\D*?)"
_ANCHORED = [
    re.compile(rf"[(\[]?{_POINT}(?P<joint>[-–—=:.,()\]\s]*){_WORDS}\)?"),
    re.compile(rf"{_WORDS}(?P<joint>\s*[=:(\[\n]\s*|\s+[-–—]\s+|\s*){_POINT}[)\]]?"),
]
_MOST_GROUPS = 12


def convert(
    cells: pd.DataFrame,
    numbers: dict[str, Numbers | None],
    missing: dict[str, list],
    not_missing: list[str],
    log: Log,
) -> pd.DataFrame:
    """Give each column its type. `cells` is indexed by the rows of the file."""
    blanks = MISSING - {word.lower() for word in not_missing}
    columns, stray_rows = {}, {}
    strays, codes, named_na, zeros, arms = [], [], [], [], []
    uses: Counter[str] = Counter()  # the columns of text that spell "missing" in each way
    for name in map(str, cells.columns):
        if name not in numbers:
            columns[name] = cells[name].reset_index(drop=True)
            continue
        raw, read = cells[name].to_numpy(), numbers[name] or Numbers(np.full(len(cells), np.nan))
        values, texts = read.values.copy(), _texts(raw, read.values)
        listed, words = {tidy(code).lower() for code in missing[name]}, set(texts.tolist())
        is_group = "na" in blanks - listed and _has_group_na(words)
        named_na += [repr(name)] * is_group
        absent = (blanks - {"na"} if is_group else blanks) | listed
        if not absent.isdisjoint(map(str.lower, words)):
            spellings = {word for word in words if word.lower() in absent}
            if np.isnan(values).all():
                uses.update(spellings)
                arms += [(w, name) for w in _like_arms(texts, spellings) if w.lower() not in listed]
            texts, words = texts[~texts.isin(spellings)], words - spellings
        if anchors := _anchors(words, values):
            points = texts.map({text: point for point, text in anchors.items()}).dropna()
            values[points.index], texts = points, texts.drop(points.index)
            log.notes.append(f"Read {some([*map(repr, anchors.values())])} in {name!r} as numbers.")
        coded = [number(tidy(c), read.mark) if isinstance(c, str) else c for c in missing[name]]
        values[np.isin(values, [code for code in coded if code is not None])] = np.nan
        columns[name], stray = _typed(raw, values, texts)
        if len(stray):
            rows = cells.index
            stray_rows[name] = {tidy(raw[i]): int(rows[i]) for i in stray[:20][::-1]}
            where = [f"{tidy(raw[i])[:30]!r} in row {rows[i]}" for i in stray[:3]]
            rest = f" and {len(stray) - 3} more" if len(stray) > 3 else ""
            strays.append(f"{name!r} has {', '.join(where)}{rest}")
            continue
        values, is_text = values[~np.isnan(values)], columns[name].dtype.kind not in "if"
        if "None" in words and not is_text and np.unique(values)[:3].tolist() == [1, 2, 3]:
            zeros.append(repr(name))
        found = likely_missing_codes(values, among_words=is_text)
        labels = {point: re.sub(r"[\d\W]+", " ", text).strip() for point, text in anchors.items()}
        codes += [
            f"{c:g} in {name!r}" for c in sorted({*found, *likely_non_answers(values, labels)})
        ]
    doubts = {
        "Among its numbers, {}. Until that is mended the column cannot be analysed. Replace an "
        "answer, such as the end of a scale, by its number; list in missing= only words that mean "
        "no answer.": strays,
        "These look like codes for a missing value: {}. They were kept; if they are codes, list "
        "them in missing=.": codes,
        "Kept 'NA' as a group in {}, where other groups have such names. Confirm with "
        "not_missing=['NA'], or pass missing=['NA'].": named_na,
        "Took {} as missing, though it is about as common as each group there. If it names a "
        "group, list it in not_missing=; otherwise confirm with missing=.": [
            f"{word!r} in {name!r}" for word, name in arms if uses[word] == 1
        ],
        "Took 'None' as missing in {}, where the numbers start at 1. If it means zero, write 0 in "
        "the file; otherwise confirm with missing=['None'].": zeros,
    }
    log.doubts += [doubt.format(some(where)) for doubt, where in doubts.items() if where]
    data = pd.DataFrame(columns)
    if stray_rows:
        data.attrs["stray_rows"] = stray_rows  # so that mediate() can name the row in the file
    return data


def _texts(raw: np.ndarray, values: np.ndarray) -> pd.Series:
    """The tidy text of the cells that are not numbers, by position."""
    others = np.flatnonzero(np.isnan(values))
    others = others[~pd.isna(raw[others])]
    return pd.Series(tidy_all(raw[others]), others, dtype=object)


def _has_group_na(words: set[str]) -> bool:
    """NA beside PA, or beside EU and AS, is more likely a name than a missing value."""
    others = words - {"NA", "NO", "OK"} if "NA" in words else ()
    return any(re.fullmatch("[A-Z]{2}", group) for group in others)


def _like_arms(texts: pd.Series, spellings: set[str]) -> list[str]:
    """A word for "missing", such as "null", that has the share of one arm of a design."""
    words = [word for word in spellings if word.lower() in ("na", "null", "missing")]
    if len(words) != 1:
        return []
    sizes = texts.value_counts().drop(list(spellings - {*words}))
    is_balanced = 3 <= len(sizes) <= _MOST_GROUPS and max(5, sizes.max() / 2) <= sizes.min()
    return words * bool(is_balanced)


def _anchors(words: set[str], values: np.ndarray) -> dict[float, str]:
    """The points of a rating scale that are written with their words, as in "5 - Very much"."""
    if not 0 < len(words) <= _MOST_GROUPS or np.isnan(values).all():
        return {}
    bare = set(np.unique(values[~np.isnan(values)]).tolist())
    anchors, loose = {}, set()
    for text in sorted(words):
        if found := _ANCHORED[0].fullmatch(text) or _ANCHORED[1].fullmatch(text):
            point = float(found["point"].replace("−", "-"))
            if point in anchors or point in bare:
                return {}
            anchors[point] = text
            if not found["joint"] or (found["joint"] == " " and found["words"][0].islower()):
                loose.add(point)
    # "2 hours" and "5 or more" are no anchors, unless such words close the scale at both ends.
    if loose != {min(bare) - 1, max(bare) + 1}:
        anchors = {point: text for point, text in anchors.items() if point not in loose}
    points = range(101) if {0, 100} & anchors.keys() else range(-5, 12)
    return anchors if 2 * len(bare.intersection(points)) > len(bare) else {}


def _typed(raw: np.ndarray, values: np.ndarray, texts: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """The finished column, and the positions of any words among its numbers."""
    is_numeric = ~np.isnan(values)
    count, none = np.count_nonzero(is_numeric), np.array([], dtype=int)
    stray = texts[~texts.isin(MISSING_AMONG_NUMBERS)] if count and len(texts) else texts
    if stray.empty:
        whole = count == len(raw) and np.all((np.abs(values) < 2**53) & (values == np.rint(values)))
        return pd.Series(values.astype(np.int64) if whole else values, copy=False), none
    if count > len(stray):
        mixed = pd.Series(values, dtype=object)
        mixed[stray.index] = stray
        return mixed, stray.index.to_numpy()
    column = np.full(len(raw), None, dtype=object)
    column[texts.index] = texts
    column[is_numeric] = tidy_all(raw[is_numeric])
    if not count and all(text.lower() in ("true", "false") for text in texts):
        flags = pd.Series([cell and cell.lower() == "true" for cell in column], dtype="boolean")
        return flags if flags.hasnans else flags.astype(bool), none
    if not count and all(isinstance(raw[i], datetime.date) for i in texts.index):
        return pd.Series(pd.to_datetime(column, format="ISO8601", errors="coerce")), none
    return pd.Series(column), none
