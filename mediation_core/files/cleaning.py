"""Turn columns of raw cells into numbers, text or booleans, and report what does not fit."""

from __future__ import annotations

import datetime
import re

import numpy as np
import pandas as pd

from .cells import MISSING, MISSING_AMONG_NUMBERS, each, number, tidy
from .decimals import Numbers
from .grid import Log, some
from .missing_codes import likely_missing_codes, likely_non_answers

_POINT, _WORDS = r"(?P<point>[-−+]?\d\d?)", r"(?P<words>[^\W\d]\D*?)"
_ANCHORED = [
    re.compile(rf"\(?{_POINT}(?P<joint>[-–—=:.()\s]+){_WORDS}\)?"),
    re.compile(rf"{_WORDS}(?P<joint>\s*[=:(\n]\s*|\s+[-–—]\s+|\s+){_POINT}\)?"),
]


def convert(
    cells: pd.DataFrame,
    numbers: dict[str, Numbers | None],
    missing: dict[str, list],
    not_missing: list[str],
    log: Log,
) -> pd.DataFrame:
    """Give each column its type. `cells` is indexed by the rows of the file."""
    blanks = MISSING - {word.lower() for word in not_missing}
    columns, strays, codes, named_na, stray_rows = {}, [], [], [], {}
    for name in map(str, cells.columns):
        if name not in numbers:
            columns[name] = cells[name].reset_index(drop=True)
            continue
        raw, read = cells[name].to_numpy(), numbers[name] or Numbers(np.full(len(cells), np.nan))
        values, texts = read.values.copy(), _texts(raw, read.values)
        listed = {tidy(code).lower() for code in missing[name]}
        is_group = "na" in blanks - listed and _has_group_na(texts)
        named_na += [repr(name)] * is_group
        absent = (blanks - {"na"} if is_group else blanks) | listed
        if spellings := [text for text in set(texts.tolist()) if text.lower() in absent]:
            texts = texts[~texts.isin(spellings)]
        if anchors := _anchors(texts, values):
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
        values = values[~np.isnan(values)]
        found = likely_missing_codes(values, among_words=columns[name].dtype.kind not in "if")
        words = {point: re.sub(r"[\d\W]+", " ", text).strip() for point, text in anchors.items()}
        codes += [
            f"{c:g} in {name!r}" for c in sorted({*found, *likely_non_answers(values, words)})
        ]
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
    if named_na:
        log.doubts.append(
            f"Kept 'NA' as a group in {some(named_na)}, where other groups have such names. "
            "Confirm with not_missing=['NA'], or pass missing=['NA']."
        )
    data = pd.DataFrame(columns)
    if stray_rows:
        data.attrs["stray_rows"] = stray_rows  # so that mediate() can name the row in the file
    return data


def _texts(raw: np.ndarray, values: np.ndarray) -> pd.Series:
    """The tidy text of the cells that are not numbers, by position."""
    others = np.flatnonzero(np.isnan(values))
    others = others[~pd.isna(raw[others])]
    return pd.Series(each(tidy, raw[others], object), others, dtype=object)


def _has_group_na(texts: pd.Series) -> bool:
    """NA beside PA, or beside EU and AS, is more likely a name than a missing value."""
    others = set(cells) - {"NA", "NO", "OK"} if "NA" in (cells := texts.tolist()) else ()
    return any(re.fullmatch("[A-Z]{2}", group) for group in others)


def _anchors(texts: pd.Series, values: np.ndarray) -> dict[float, str]:
    """The points of a rating scale that are written with their words, as in "5 - Very much"."""
    if (
        texts.empty
        or np.isnan(values).all()
        or len(words := set(texts.tolist()) - MISSING_AMONG_NUMBERS) > 12
    ):
        return {}
    bare = set(np.unique(values[~np.isnan(values)]).tolist())
    anchors = {}
    for text in sorted(words):
        found = _ANCHORED[0].fullmatch(text) or _ANCHORED[1].fullmatch(text)
        # "2 hours" and "5 or more" are not points of a scale.
        if found and (found["joint"] != " " or not found["words"][0].islower()):
            point = float(found["point"].replace("−", "-"))
            if point in anchors or point in bare:
                return {}
            anchors[point] = text
    scale = [point for point in bare if point in range(-5, 12)]
    return anchors if 2 * len(scale) > len(bare) else {}


def _typed(raw: np.ndarray, values: np.ndarray, texts: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """The finished column, and the positions of any words among its numbers."""
    is_numeric = ~np.isnan(values)
    count, none = np.count_nonzero(is_numeric), np.array([], dtype=int)
    stray = texts[~texts.isin(MISSING_AMONG_NUMBERS)] if len(texts) else texts
    if stray.empty and (count or texts.empty):
        whole = np.all(np.abs(values) < 2**53) and np.all(values == np.round(values))
        return pd.Series(values.astype(np.int64) if whole else values), none
    if count > len(stray):
        mixed = pd.Series(values, dtype=object)
        mixed[stray.index] = stray
        return mixed, stray.index.to_numpy()
    column = np.full(len(raw), None, dtype=object)
    column[texts.index] = texts
    column[is_numeric] = [tidy(cell) for cell in raw[is_numeric]]
    if not count and all(text.lower() in ("true", "false") for text in texts):
        flags = pd.Series([cell and cell.lower() == "true" for cell in column], dtype="boolean")
        return flags if flags.hasnans else flags.astype(bool), none
    if not count and all(isinstance(raw[i], datetime.date) for i in texts.index):
        return pd.Series(pd.to_datetime(column, format="ISO8601", errors="coerce")), none
    return pd.Series(column.tolist()), none
