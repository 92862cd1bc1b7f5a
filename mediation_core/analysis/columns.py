"""Reading one column of a user's table as numbers or as groups, or saying why it is neither."""

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api import types

from mediation_core import checks
from mediation_core.files.labels import Labelled, labels_of, once_groups
from mediation_core.model.catalogue import group_name

LOOKS_NUMERIC = re.compile(r"[-+−$€£]?\s*\d[\d.,'\s]*[%$€£]?")
GLANCE = 10_000
MANY_GROUPS = 12  # text with more may be an ID, or numbers with a unit


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, or with `groups` the position of each row's group. NaN is a missing value."""

    name: str
    values: np.ndarray
    groups: list[Hashable] | None = None
    caution: str = ""
    codes: list[float] | None = None  # the numbers behind value labels
    is_settled: bool = False  # the user has said, or been asked, whether it is a quantity
    events: tuple[str, ...] = ()  # what 0 and 1 stand for in a binary mediator or outcome


def read_column(data: pd.DataFrame, key: Hashable, role: str, kind: str | None) -> Column:
    """`kind` is "groups", "quantity", "binary" or "identifier" where the user has said which."""
    series, is_outcome = data[key], role in ("mediator", "outcome")
    name, dtype = str(key), series.dtype
    labelled = labels_of(data, key) if types.is_numeric_dtype(dtype) else None
    if kind == "identifier":
        codes, found = pd.factorize(series if dtype.kind in "iuf" else _trimmed(series))
        return Column(name, np.where(codes < 0, np.nan, codes), found.tolist())
    if kind == "binary":
        return _binary(series, labelled)
    if kind == "quantity":
        return replace(_read(series, may_be_groups=False), is_settled=True)
    if is_outcome and kind is None:
        column = _read(series, may_be_groups=False)
        unordered = isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered
        measure = labelled.measure if labelled else once_groups(name, column.values)
        if (unordered or measure == "nominal") and series.nunique() > 2:
            caution = (
                f"Column {name!r} is nominal: its numbers only name groups, yet it was analysed "
                f"as a quantity, and other numbers would give other effects. A {role} must be a "
                f"quantity or have two values. If it is a scale, confirm with numeric=[{key!r}]."
            )
            return replace(column, caution=caution)
        return column
    if dtype.kind == "b" and role != "covariate":  # as groups, so that a result can name them
        return replace(_numbers(name, series), groups=[False, True])
    if labelled and (found := _labelled(series, labelled, kind == "groups")):
        return found
    if len(series) > GLANCE and types.is_string_dtype(dtype):
        _refuse_an_id(name, series.iloc[:GLANCE])
    if kind == "groups" or isinstance(dtype, pd.CategoricalDtype):
        return _groups(name, series)
    column = _read(series, may_be_groups=True)
    if column.groups is None and once_groups(name, column.values):
        caution = (
            f"Column {name!r} resembles labelled groups in a file that was read, but the labels "
            "do not cover it, as after a merge or a recoding, so it was analysed as a quantity. "
            f"Settle it with categorical=[{key!r}] or numeric=[{key!r}]."
        )
        return replace(column, caution=caution, is_settled=True)
    return column


def _read(series: pd.Series, *, may_be_groups: bool) -> Column:
    name, dtype = str(series.name), series.dtype
    if dtype.kind == "b" or (types.is_numeric_dtype(dtype) and dtype.kind != "c"):
        return _numbers(name, series)
    if not (types.is_string_dtype(dtype) or dtype.name.startswith(("category", "dictionary"))):
        raise ValueError(f"Column {name!r} holds {dtype} values; convert it to real numbers.")
    cells = _trimmed(series)
    numbers = pd.to_numeric(cells, errors="coerce")
    unread = cells[numbers.isna().to_numpy() & cells.notna().to_numpy()]
    if unread.empty:
        return _numbers(name, numbers)
    words = unread[[not LOOKS_NUMERIC.fullmatch(str(cell)) for cell in unread]]
    present = cells.dropna()
    # Counting distinct values too catches a numeric column that is mostly "n/a".
    mostly_words = 2 * len(words) > len(present) and 2 * words.nunique() >= present.nunique()
    if may_be_groups and mostly_words:
        caution = (
            f"Column {name!r} is text with {present.nunique():,} different values, and each was "
            f"analysed as a group. Confirm with categorical=[{series.name!r}], or make it numeric."
        )
        return replace(_groups(name, series), caution=caution * (present.nunique() > MANY_GROUPS))
    culprits = unread if words.empty else words
    others = f" (and {len(unread) - 1:,} more like it)" if len(unread) > 1 else ""
    if mostly_words and present.nunique() == 2:
        remedy = f"It has two values: for a binary mediator or outcome pass binary=[{name!r}]"
    elif mostly_words:
        remedy = "Groups without an order cannot be a mediator, an outcome or any quantity"
        if getattr(dtype, "ordered", True):
            remedy += "; only if these are the points of a scale, replace them by their scores"
    elif words.empty and len(unread) > 1:
        remedy = "Write plain numbers, with decimal points and no units"
    else:
        remedy = "Correct it to a number or, if it means no answer, make it a missing value"
    if may_be_groups:
        remedy += f", or pass categorical=[{series.name!r}] if it names groups"
    row, word = culprits.index.tolist()[0], culprits.iloc[0]
    in_file = series.attrs.get("stray_rows", {}).get(name, {}).get(word)
    where = f"row {in_file} of the file (index {row!r})" if in_file else f"row {row!r}"
    raise ValueError(
        f"Column {name!r} must be numeric, but {where} holds {word!r}{others}. {remedy}."
    )


def dummies(
    column: Column, keep: np.ndarray, most: int, reference: Hashable | None = None
) -> tuple[np.ndarray, list[str]]:
    """Indicators of all groups but the reference, and the groups' names, the reference first."""
    assert column.groups is not None
    codes = column.values[keep]
    present = np.unique(codes[~np.isnan(codes)]).astype(int).tolist()
    if len(present) > most and reference is not None:
        raise ValueError(
            f"reference={reference!r} names a group of X, but {column.name!r} has "
            f"{len(present):,} different values. If X is a quantity, leave reference out."
        )
    if len(present) > most:
        raise ValueError(
            f"Column {column.name!r} has {len(present):,} different values, and at most {most} "
            "groups are allowed there. Is it an ID or free text?"
        )
    if len(present) < 2:
        raise ValueError(f"Column {column.name!r} is constant: only one group is in the rows used.")
    names = [group_name(column.groups[code]) for code in present]
    first = 0 if reference is None else names.index(group_called(column, reference, names))
    del present[first]
    indicators = np.where(np.isnan(codes), np.nan, codes == np.array(present)[:, None])
    return indicators, [names.pop(first), *names]


def group_called(column: Column, given: Hashable, names: list[str]) -> str:
    """Which of the groups in use a user means: by its value, its name or its code."""
    groups = column.groups or []
    if column.codes and given in column.codes:
        given = groups[column.codes.index(given)]
    name = group_name(groups[groups.index(given)]) if given in groups else str(given)
    if name not in names:
        known = [group for group in groups if group_name(group) in names]
        raise checks.unknown(f"group in {column.name!r} called", given, known)
    return name


def _labelled(series: pd.Series, labelled: Labelled, as_groups: bool) -> Column | None:
    """Read a column by what its SPSS or Stata file said of it, if that decides anything."""
    name, labels, measure = str(series.name), labelled.labels, labelled.measure
    numbers = replace(_numbers(name, series), is_settled=True)
    if not (as_groups or measure):
        return numbers
    codes = np.unique(numbers.values[~np.isnan(numbers.values)]).tolist()
    recoded = not labels and measure == "nominal" and 2 < len(codes) <= MANY_GROUPS
    if recoded and not as_groups:
        caution = (
            f"Column {name!r} is nominal in its file but has been recoded since, and was analysed "
            f"as a quantity. Settle it with categorical=[{name!r}] or numeric=[{name!r}]."
        )
        return replace(numbers, caution=caution)
    if not as_groups and not set(codes) <= set(labels):
        return None
    positions = np.where(np.isnan(numbers.values), np.nan, np.searchsorted(codes, numbers.values))
    grouped = Column(name, positions, [labels.get(code, code) for code in codes], codes=codes)
    if as_groups:
        return grouped
    if len(codes) < 3:  # naming two groups must not change the size of their effect
        return grouped if len(codes) == 2 and codes[1] - codes[0] == 1 else numbers
    chosen, way = (numbers, "numbers") if measure in ("scale", "ordinal") else (grouped, "groups")
    caution = (
        f"Column {name!r} has a label for each of its {len(codes)} values and was analysed as "
        f"{way}. Settle it with categorical=[{name!r}] or numeric=[{name!r}]."
    )
    return replace(chosen, caution=caution)


def _binary(series: pd.Series, labelled: Labelled | None) -> Column:
    name = str(series.name)
    if types.is_numeric_dtype(series.dtype) and series.dtype.kind != "b":
        column = _labelled(series, labelled or Labelled({}, None), as_groups=True)
    else:
        column = _groups(name, series)
    assert column is not None and column.groups is not None
    if len(events := tuple(map(group_name, column.groups))) != 2:
        listed = ", ".join(events[:6]) + ", ..." * (len(events) > 6)
        raise ValueError(
            f"binary names {name!r}, which must have two values and has {len(events):,} "
            f"({listed}). Make any code for a missing value NaN, and merge the rest into two."
        )
    return Column(name, column.values, events=events)


def _numbers(name: str, series: pd.Series) -> Column:
    if isinstance(series.dtype, np.dtype):
        values = np.asarray(series.to_numpy(), dtype=float)
    else:
        values = series.to_numpy(dtype=float, na_value=np.nan)
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"Column {name!r} has an infinite value in row {series.index[infinite].tolist()[0]!r}. "
            "Correct it or make it a missing value."
        )
    return Column(name, values)


def _refuse_an_id(name: str, first_rows: pd.Series) -> None:
    """Reading a long column of text takes seconds, and its start already gives an ID away."""
    distinct = _trimmed(first_rows).dropna().drop_duplicates()
    unread = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
    words = [cell for cell in unread if not LOOKS_NUMERIC.fullmatch(str(cell))]
    if 2 * len(words) > GLANCE:
        raise ValueError(
            f"Column {name!r} has {len(words):,} different values in its first {GLANCE:,} rows, "
            "far too many for groups. Is it an ID or free text?"
        )


def _trimmed(series: pd.Series) -> pd.Series:
    cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in series]
    return pd.Series(cells, index=series.index, dtype=object)


def _groups(name: str, series: pd.Series) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        blanks = [group for group in series.cat.categories if not str(group).strip()]
        used = series.mask(series.isin(blanks)).cat.remove_unused_categories()
        codes, groups = used.cat.codes.to_numpy(), used.cat.categories.tolist()
    else:
        codes, found = pd.factorize(_trimmed(series), sort=True)
        groups = found.tolist()
    spellings: dict[str, Hashable] = {}
    for group in groups:
        key = " ".join(unicodedata.normalize("NFKC", str(group)).casefold().split()).rstrip(".")
        if spellings.setdefault(key, group) != group:
            raise ValueError(
                f"Column {name!r} has the groups {spellings[key]!r} and {group!r}, which look "
                "like one group written in two ways. Make them the same, or rename one."
            )
    return Column(name, np.where(codes < 0, np.nan, codes), groups)
