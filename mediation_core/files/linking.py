"""Find a file's rows in a table made from it, by the values of a few telling columns."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import rel_entr

_KEYS = 6  # tried at once
_MOST_KEYS, _MOST_CELLS = 200, 1_000_000  # kept, as the user may drop most columns
_EVIDENCE = 12  # −log of the chance that unrelated rows would match as well
_SAMPLE = 2000


@dataclass(frozen=True)
class Key:
    name: str
    hashes: np.ndarray
    values: np.ndarray | None  # if they are numbers
    is_designed: bool  # a serial number or a pattern of assignment, which other studies share


def hashes(column: pd.Series) -> np.ndarray:
    """A hash of each value that ignores how it is stored."""
    if (values := _numbers(column)) is not None:
        return pd.util.hash_array(np.where(np.isnan(values), np.inf, values + 0.0))
    texts = np.array([str(cell) for cell in column.tolist()], dtype=object)
    return pd.util.hash_array(texts, categorize=False)


def combine(parts: list[np.ndarray]) -> np.ndarray:
    combined = parts[0]
    for part in parts[1:]:
        combined = pd.util.hash_array(combined) ^ part
    return combined


def choose_keys(data: pd.DataFrame) -> list[Key]:
    variety = data.head(_SAMPLE).nunique().sort_values(ascending=False, kind="stable")
    count = np.clip(_MOST_CELLS // len(data), _KEYS, _MOST_KEYS)
    columns = {str(name): data[name] for name in variety.index[:count]}
    return [
        Key(name, hashes(column), _numbers(column), _is_designed(column.head(_SAMPLE)))
        for name, column in columns.items()
    ]


def _numbers(column: pd.Series) -> np.ndarray | None:
    is_numeric = column.dtype.kind in "biuf"
    return column.to_numpy(dtype=float, na_value=np.nan, copy=True) if is_numeric else None


def _is_designed(column: pd.Series) -> bool:
    if column.dtype.kind not in "biuf":
        digits = pd.to_numeric(column.astype(str).str.extract(r"^\D*(\d{1,15})\D*$")[0])
        column = digits if digits.notna().mean() > 0.9 else pd.Series(pd.factorize(column)[0])
    values = column.dropna().to_numpy(dtype=float)
    if len(values) < 3 or not np.isfinite(values).all():
        return True
    distinct, steps = np.unique(values), np.diff(values)
    is_serial = 2 * len(distinct) > len(values) and np.median(np.diff(distinct)) == 1
    lags = range(1, min(13, len(steps) // 2 + 1))
    return bool(is_serial or any(np.mean(steps[lag:] == steps[:-lag]) > 0.7 for lag in lags))


def find_keys(
    keys: list[Key], data: pd.DataFrame, but: Hashable, unchanged: frozenset[str]
) -> list[tuple[Key, np.ndarray]]:
    """Each key with its column's hashes in `data`, found by name or, if renamed, by content."""
    usable = data.columns[~data.columns.duplicated(keep=False)].tolist()
    names = {key.name: key.name for key in keys if key.name in usable}
    renamed = [name for name in usable if name not in unchanged][:500]
    if renamed and (absent := [key for key in keys[:_KEYS] if key.name not in names]):
        samples = {name: hashes(data[name].iloc[:: len(data) // _SAMPLE + 1]) for name in renamed}
        for key in absent:
            likeness = {name: _likeness(key.hashes, sample) for name, sample in samples.items()}
            if likeness and max(likeness.values()) > 0.2:
                names[key.name] = max(likeness, key=likeness.__getitem__)
                del samples[names[key.name]]
    # A match by name is surer than one by content, which is a guess among ratings.
    found = [key for key in keys if names.get(key.name, but) != but]
    found.sort(key=lambda key: names[key.name] != key.name)
    return [(key, hashes(data[names[key.name]])) for key in found[:_KEYS]]


def _likeness(old: np.ndarray, new: np.ndarray) -> float:
    """The share of new values that are old ones, plus the overlap of their distributions."""
    (first, second) = (np.unique(values, return_counts=True) for values in (old, new))
    _, i, j = np.intersect1d(first[0], second[0], assume_unique=True, return_indices=True)
    shares = second[1][j] / len(new)
    return float(shares.sum() + np.minimum(first[1][i] / len(old), shares).sum())


def link(
    found: list[tuple[Key, np.ndarray]], is_descendant: bool
) -> tuple[np.ndarray, np.ndarray] | None:
    """A tag for each of the file's rows and each of the table's, equal where they are one row.

    None unless far more rows match than would in another sample from the same population.
    """
    best, is_left = None, np.ones(len(found[0][1]) if found else 0, dtype=bool)
    for subset in _subsets(found):
        old, new = combine([key.hashes for key, _ in subset]), combine([new for _, new in subset])
        # Fewer columns match more rows by luck too, so the further rows must be evidence enough.
        distinct = pd.unique(new[is_left])
        hits = int(pd.Index(distinct).isin(old).sum())
        if 4 * hits < min(len(distinct), len(old)):
            continue
        rate, chance = hits / len(distinct), _chance([k for k, _ in subset], old, is_descendant)
        evidence = len(distinct) * (rel_entr(rate, chance) + rel_entr(1 - rate, 1 - chance))
        if rate >= min(3 * chance, (1 + chance) / 2) and evidence >= _EVIDENCE:
            best, is_left = (old, new), ~pd.Index(new).isin(old)
            if not is_left.any():
                break
    return best


def link_by_id(keys: list[Key], data: pd.DataFrame) -> tuple[np.ndarray, np.ndarray] | None:
    """As `link`, by an ID, if another column still ranks the rows as it did, rescaled or not."""
    present = [key for key in keys if isinstance(data.get(key.name), pd.Series)][: 2 * _KEYS]
    for serial in (key for key in present[:2] if pd.Index(key.hashes).is_unique):
        new = hashes(data[serial.name])
        origin = pd.Index(serial.hashes).get_indexer(new)
        is_first = (origin >= 0) & ~pd.Index(new).duplicated()
        for key in present:
            now = _numbers(data[key.name])
            if key is serial or key.is_designed or key.values is None or now is None:
                continue
            pairs = np.c_[key.values[origin[is_first]], now[is_first]]
            pairs = pairs[np.isfinite(pairs).all(axis=1)]
            before, after = (np.unique(column, return_inverse=True)[1] for column in pairs.T)
            is_telling = -len(pairs) * np.log(_collision(before)) > 2 * _EVIDENCE
            if is_telling and (np.all(before == after) or np.ptp(before + after) == 0):
                return serial.hashes, new
    return None


def _subsets(found: list) -> Iterator[tuple]:
    """All the keys, then fewer: the user may have changed some."""
    for size in range(len(found), 0, -1):
        yield from combinations(found, size)


def _chance(keys: list[Key], tags: np.ndarray, is_descendant: bool) -> float:
    """How often a stranger's row would match one of the file's."""
    size = len(tags)
    free = [key.hashes for key in keys if is_descendant or not key.is_designed]
    if not free:
        return 1.0
    repeated = float(pd.Index(tags).duplicated(keep=False).mean())  # Good and Turing's estimate
    independent = size * float(np.prod([_collision(key.hashes) for key in keys]))
    by_design = _collision(combine(free)) if len(free) < len(keys) else 0
    return max(repeated, by_design, -np.expm1(-independent))


def _collision(values: np.ndarray) -> float:
    """The chance that two rows have the same value, never taken to be zero."""
    counts = np.bincount(pd.factorize(values)[0])
    return float((counts @ (counts - 1) + 2) / (len(values) * (len(values) - 1) + 2))
