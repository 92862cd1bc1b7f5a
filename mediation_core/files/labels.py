"""What an SPSS or Stata file said about a column, for as long as it still holds.

pandas keeps ``attrs`` through a recoding and drops them in a merge, so they cannot be trusted
alone. read_data therefore keeps a record of each labelled column's codes, and labels hold only
where a table's rows agree with it. The record stays in this process: saved with a table, it would
carry the answers of rows and columns that the user has removed.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from . import linking

MAX_RECORDS = 16
MAX_RECORD_BYTES = 200_000_000


@dataclass(frozen=True)
class Labelled:
    labels: dict[float, str]  # by code; empty once the column has been recoded
    measure: str | None  # "nominal", "ordinal", "scale" or "unknown"; None once groups= settled it


@dataclass(frozen=True, eq=False)
class _Record:
    names: frozenset[str]
    keys: list[linking.Key]
    codes: dict[str, np.ndarray]
    said: dict[str, Labelled]
    most_codes: int  # in any one column
    group_sizes: dict[str, list[int]]  # of the columns that are labelled as three or more groups

    @property
    def size(self) -> int:
        return (4 * len(self.codes) + 16 * len(self.keys)) * len(self.keys[0].hashes)


class Shared(dict):
    """pandas deep-copies `attrs` at every step, which with a survey's labels takes most of it."""

    record: _Record | None = None

    def __deepcopy__(self, memo: dict) -> Shared:
        copy = Shared(self)
        copy.record = self.record
        return copy

    def __reduce__(self) -> tuple:
        return dict, (dict(self),)  # a pickled table must not need this class


_records: list[_Record] = []  # the newest first


def remember(data: pd.DataFrame, names: list[str]) -> None:
    """Record these labelled columns of a table that has just been read."""
    if not names:
        return
    keys = linking.choose_keys(data)
    codes = {name: data[name].to_numpy(dtype=np.float32, copy=True) for name in names}
    said = {name: _in_attrs(data, name) for name in names}
    most_codes = max(len(pd.unique(column)) for column in codes.values())
    sizes = {}
    for name in names:
        found, counts = np.unique(data[name].dropna(), return_counts=True)
        is_labelled = np.isin(found, list(said[name].labels)).sum() > max(2, 0.7 * len(found))
        if is_labelled and said[name].measure in ("nominal", "unknown"):
            sizes[name] = sorted(counts.tolist())
    record = _Record(frozenset(data), keys, codes, said, most_codes, sizes)
    checks = Shared()
    for name in names:
        key = next((key for key in keys if key.name != name), keys[0])
        checks[name] = [key.name, _checksum(key.hashes, codes[name])]
    checks.record = record
    data.attrs["label_checks"] = checks
    _records.insert(0, record)
    while len(_records) > MAX_RECORDS or sum(r.size for r in _records[1:]) > MAX_RECORD_BYTES:
        _records.pop()


def forget() -> None:
    """Drop the records that serve tables which have lost their `attrs`."""
    _records.clear()


def labels_of(data: pd.DataFrame, name: Hashable) -> Labelled | None:
    """The labels of a numeric column, or None if it did not come from a labelled one."""
    has_labels = "value_labels" in data.attrs
    # Notes without labels mark a table read from a file that has none.
    if not has_labels and (not _records or "notes" in data.attrs):
        return None
    values = _codes(data, name)
    if values is None:
        return None
    own = getattr(data.attrs.get("label_checks"), "record", None)
    if has_labels and not own and data.attrs["value_labels"].get(name):
        saved = _saved(data, name, values)
        if saved.labels or not _records:
            return saved
    else:
        saved = None
    records = ([own] if own else []) + [record for record in _records if record is not own]
    answers = [a for r in records if (a := _consult(r, data, name, values, r is own))]
    if not answers:
        return saved
    if own and name in own.said and not answers[0][0].labels:
        return answers[0][0]
    # Stacked files each speak for their own rows, and must agree.
    answers.sort(key=lambda answer: not answer[0].labels)
    (first, covered), labels = answers[0], dict(answers[0][0].labels)
    for other, rows in answers[1:]:
        if (rows & ~covered).any():
            if not other.labels or any(labels.get(c, v) != v for c, v in other.labels.items()):
                return Labelled({}, first.measure)
            labels, covered = labels | other.labels, covered | rows
    return Labelled(labels, first.measure)


def once_groups(name: str, values: np.ndarray) -> str | None:
    """The measure of a file's labelled groups that these numbers resemble, by name or by sizes.

    It serves where the rows cannot be traced, so it is ground for a warning and no more.
    """
    if not any(record.group_sizes for record in _records):
        return None
    sizes = sorted(np.unique(values[~np.isnan(values)], return_counts=True)[1].tolist())
    for record in _records:
        for source, known in record.group_sizes.items():
            is_namesake = source == name and 2 < len(sizes) <= len(known) + 2
            if is_namesake or (sizes == known and name not in record.names):
                return record.said[source].measure
    return None


def _codes(data: pd.DataFrame, name: Hashable) -> np.ndarray | None:
    column = data.get(name)
    if not isinstance(column, pd.Series) or column.dtype.kind in "bmM" or column.empty:
        return None
    try:
        with np.errstate(over="ignore"):
            return pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan).astype(np.float32)
    except (TypeError, ValueError):
        return None


def _in_attrs(data: pd.DataFrame, name: Hashable) -> Labelled:
    labels = data.attrs["value_labels"][name]  # Parquet turns their codes into text
    return Labelled(
        {float(code): label for code, label in labels.items() if not str(code).isalpha()},
        data.attrs.get("measures", {}).get(name),
    )


def _checksum(tags: np.ndarray, codes: np.ndarray) -> str:
    return f"{pd.util.hash_array(_pairs(tags, codes)).sum():x}"


def _pairs(tags: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return linking.combine([tags, linking.hashes(pd.Series(codes))])


def _saved(data: pd.DataFrame, name: Hashable, values: np.ndarray) -> Labelled:
    """A table that was saved and loaded has only a checksum, which any order of its rows fits."""
    said = _in_attrs(data, name)
    if name not in data.attrs.get("label_checks", {}):
        return said  # the user's own labels
    key, checksum = data.attrs["label_checks"][name]
    is_same = key in data and _checksum(linking.hashes(data[key]), values) == checksum
    return said if is_same else Labelled({}, said.measure)


def _consult(
    record: _Record, data: pd.DataFrame, name: Hashable, values: np.ndarray, is_own: bool
) -> tuple[Labelled, np.ndarray] | None:
    """What one file says about a column, and the rows for which it speaks."""
    rows = ~np.isnan(values)
    if name not in record.codes and len(pd.unique(values[rows])) > record.most_codes:
        return None
    found = linking.find_keys(record.keys, data, name, record.names)
    if linked := linking.link(found, is_own) or linking.link_by_id(record.keys, data):
        old, new = linked
        rows &= pd.Index(new).isin(old)
    elif not is_own:
        return None

    def agrees(codes: np.ndarray) -> bool:
        if not linked:
            return _agrees_unlinked(codes, values, data.index, found)
        is_known = pd.Index(_pairs(new, values)).isin(_pairs(old, codes))
        # Filling in missing values is no recoding.
        was_missing = pd.Index(new).isin(old[np.isnan(codes)]) & np.isin(values, codes)
        return bool((is_known | was_missing)[rows].all() and is_known[rows].any())

    if name in record.codes and agrees(record.codes[str(name)]):
        is_edited = is_own and name in data.attrs.get("value_labels", {})
        return _in_attrs(data, name) if is_edited else record.said[str(name)], rows
    # Renamed, or a copy under a new name, which a few rows cannot show.
    gone = [source for source in record.codes if source not in data.columns]
    may_be_copy = name not in record.names and rows.sum() >= 20
    present = pd.unique(values[rows])
    for source in [*gone, *record.codes] if may_be_copy else gone:
        codes = record.codes[source]
        if len(present) > 1 and np.isin(present, codes).all() and agrees(codes):
            return record.said[source], rows
    if name in record.codes:
        return Labelled({}, record.said[str(name)].measure), rows
    if linked and len(present) > 1 and name not in record.names:  # renamed and recoded
        distinct, first = np.unique(old, return_index=True)
        origin = first[np.searchsorted(distinct, new[rows])]
        for source in gone:
            codes = record.codes[source][origin]
            count = len(pd.unique(codes))
            if len(codes) >= 4 * count and len(pd.unique(codes + 1j * values[rows])) == count:
                return Labelled({}, record.said[source].measure), rows
    return None


def _agrees_unlinked(
    codes: np.ndarray,
    values: np.ndarray,
    index: pd.Index,
    found: list[tuple[linking.Key, np.ndarray]],
) -> bool:
    """For a table whose columns cannot tell its rows apart, such as a few rating scales."""
    rows = ~np.isnan(values)
    if index.dtype.kind == "i" and index.min() >= 0 and index.max() < len(codes):
        keeps_keys = [np.array_equal(key.hashes[index], new) for key, new in found]
        if any(keeps_keys) or not found:
            return np.array_equal(codes[index][rows], values[rows])
    if not found or len(kinds := np.unique(codes[~np.isnan(codes)])) > 30:
        return False
    # The table of counts must fit inside the file's, and must not with two codes exchanged.
    tags = [linking.combine([k.hashes for k, _ in found]), linking.combine([n for _, n in found])]
    cells = pd.factorize(np.concatenate(tags))[0]
    old, new = (
        np.array([np.bincount(part[column == kind], minlength=len(cells)) for kind in kinds])
        for part, column in ((cells[: len(codes)], codes), (cells[len(codes) :], values))
    )
    return bool(new.sum() == rows.sum() and (new <= old).all()) and not any(
        (new[[i, j]] <= old[[j, i]]).all() and new[[i, j]].any()
        for i, j in combinations(range(len(kinds)), 2)
    )
