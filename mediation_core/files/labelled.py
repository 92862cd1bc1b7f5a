"""SPSS and Stata files, and their value labels.

Labelled columns keep their numbers, so that items can be averaged and scales analysed. The
labels travel in ``DataFrame.attrs``, where mediate() finds them.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from .cells import number, tidy
from .grid import MAX_CELLS, Log, check_size, library, some

KINDS = {"sav": "an SPSS", "por": "an SPSS portable", "dta": "a Stata"}

_NO_ANSWER = re.compile(
    r"missing|refus|don.?t know|do not know|no answer|not applicable|prefer not|^n/?a$|^dk$",
    re.IGNORECASE,
)


@dataclass
class Labels:
    values: dict[str, dict] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    measures: dict[str, str] = field(default_factory=dict)

    def codes(self, name: str, missing: list) -> list:
        """`missing`, with the code behind each of its words that is a label in this column."""
        words = {tidy(word).lower() for word in missing if isinstance(word, str)}
        labels = self.values.get(name, {}) if words else {}
        return [*missing, *(code for code, label in labels.items() if tidy(label).lower() in words)]


class _Shallow(dict):
    """pandas deep-copies `attrs` at every step, which with a survey's labels takes most of it."""

    def __deepcopy__(self, memo: dict) -> _Shallow:
        return _Shallow(self)

    def __reduce__(self) -> tuple:
        return dict, (dict(self),)  # a pickled table must not need this class


def read(
    file: Path, kind: str, encoding: str | None, skip_rows: list[int]
) -> tuple[pd.DataFrame, Labels]:
    """The cases, numbered from 1, with user-missing and extended missing codes made missing."""
    pyreadstat = library("pyreadstat", "SPSS and Stata files")
    reader = getattr(pyreadstat, f"read_{kind}")
    options = {"encoding": encoding} if encoding and kind != "por" else {}
    try:
        _, meta = reader(str(file), metadataonly=True, **options)
        check_size(meta.number_rows or 0, meta.number_columns)
        # Some files do not record how many cases they have.
        data, meta = reader(str(file), row_limit=MAX_CELLS // meta.number_columns + 1, **options)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise ValueError(
            f"{file.name} cannot be read as {KINDS[kind]} file ({error}). Save it again, or pass "
            "encoding= if its text is in an old code page."
        ) from error
    check_size(*data.shape)
    data.index = pd.RangeIndex(1, len(data) + 1)
    text = [name for name in data if pd.api.types.is_string_dtype(data[name].dtype)]
    for name in text:
        data[name] = data[name].astype(object).where(data[name].notna(), "")
    labels = Labels(
        meta.variable_value_labels,
        {name: label for name, label in meta.column_names_to_labels.items() if label},
        meta.variable_measure,
    )
    return data[~data.index.isin(skip_rows)], labels


def apply(data: pd.DataFrame, labels: Labels, groups: list[str] | None, log: Log) -> None:
    """Make the `groups` columns categorical, and record the labels of the rest."""
    names = {}
    for name, values in labels.values.items():
        if data[name].dtype.kind in "if":  # a string variable of digits was read as numbers
            values = {number(c, ".") if isinstance(c, str) else c: v for c, v in values.items()}
        names[name] = _distinct({code: v for code, v in values.items() if code is not None})
    undeclared = [
        f"{tidy(code)} ({label!r}) in {name!r}"
        for name, values in names.items()
        for code, label in values.items()
        if _NO_ANSWER.search(label) and data[name].isin([code]).any()
    ]
    if undeclared:
        log.doubts.append(
            f"These are labelled as non-answers but not declared missing: {some(undeclared)}. "
            "They were kept; if they are missing values, list them in missing=."
        )
    for name in groups or []:
        column = data[name].astype("category")
        codes = {code: names.get(name, {}).get(code, tidy(code)) for code in column.cat.categories}
        data[name] = column.cat.rename_categories(_distinct(codes))
    if names or labels.variables:
        data.attrs["value_labels"] = _Shallow(names)
        data.attrs["variable_labels"] = _Shallow(labels.variables)
    if names and groups is None:
        # Nobody has yet said whether these are groups or scales; the file's word is a hint.
        data.attrs["measures"] = _Shallow({n: labels.measures.get(n, "unknown") for n in names})


def _distinct(labels: dict) -> dict:
    """Two codes with one label must remain two groups."""
    tidied = {code: tidy(label) for code, label in labels.items()}
    counts = Counter(tidied.values())
    return {
        code: label if label and counts[label] == 1 else f"{label} ({tidy(code)})".strip()
        for code, label in tidied.items()
    }
