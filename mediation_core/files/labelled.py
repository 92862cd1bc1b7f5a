"""SPSS, Stata and SAS files, and their value labels.

Labelled columns keep their numbers, so that items can be averaged and scales analysed.
"""

from __future__ import annotations

import codecs
import re
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .cells import number, tidy
from .grid import MAX_CELLS, Log, check_size, library, some
from .labels import Shared, remember
from .missing_codes import likely_non_answers
from .source import Source

KINDS = {
    "sav": "an SPSS",
    "por": "an SPSS portable",
    "dta": "a Stata",
    "sas7bdat": "a SAS",
    "xport": "a SAS transport",
}

# Display formats of times, with the seconds in their unit and their origin; a duration has none.
_SPSS_TIMES = [(r"D?TIME", 1, None), (r"[AEJS]?DATE|YMDHMS", 1, "1582-10-14")]
_OTHER_TIMES = [
    (r"%t[cC]HH:MM(:SS)?$", 0.001, None),
    (r"%t[cC]", 0.001, "1960-01-01"),
    (r"%t?d", 86400, "1960-01-01"),
    (r"TIME|HHMM|TOD|(E|B|IS)8601TM", 1, None),
    (r"DATETIME|DATEAMPM|MDYAMPM|(E|B|IS)8601DT", 1, "1960-01-01"),
    (r"(WEEK)?DATE|MMDDYY|DDMMYY|YYMMDD|(E|B|IS)8601DA", 86400, "1960-01-01"),
]


@dataclass
class Labels:
    values: dict[str, dict] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    measures: dict[str, str] = field(default_factory=dict)
    storage: dict[str, str] = field(default_factory=dict)

    def codes(self, name: str, missing: list) -> list:
        """`missing`, with the code behind each of its words that is a label in this column."""
        words = {tidy(word).lower() for word in missing if isinstance(word, str)}
        labels = self.values.get(name, {}) if words else {}
        if self.storage.get(name) == "float":  # single precision stores −9.9 as −9.8999996
            listed = [number(tidy(code), ".") for code in missing]
            missing = [*missing, *(float(np.float32(c)) for c in listed if c and abs(c) < 3e38)]
        return [*missing, *(code for code, label in labels.items() if tidy(label).lower() in words)]


def read(
    file: Source, encoding: str | None, skip_rows: list[int], log: Log
) -> tuple[pd.DataFrame, Labels]:
    """The cases, numbered from 1, with user-missing and extended missing codes made missing."""
    try:
        data, meta = _load(file, encoding)
    except _UnreadableError:
        if encoding:
            raise
        data, meta = _load(file, "latin-1")  # every byte is a letter in it
        log.doubts.append(
            "Some text is not in the encoding that the file declares, so all was read with "
            "encoding='latin-1'. If words look wrong, pass another. Numbers are not affected."
        )
    check_size(*data.shape)
    data.index = pd.RangeIndex(1, len(data) + 1)
    text = [name for name in data if pd.api.types.is_string_dtype(data[name].dtype)]
    for name in text:
        data[name] = data[name].astype(object).where(data[name].notna(), "")
    formats = _SPSS_TIMES if file.kind in ("sav", "por") else _OTHER_TIMES
    for name, shown in meta.original_variable_types.items():
        for pattern, unit, origin in formats:
            if name not in text and re.match(pattern, shown or ""):
                seconds = data[name] * unit
                data[name] = _dates(seconds, origin, log) if origin else seconds.map(_duration)
                break
    labels = Labels(
        meta.variable_value_labels,
        {name: label for name, label in meta.column_names_to_labels.items() if label},
        meta.variable_measure,
        meta.readstat_variable_types,
    )
    return data[~data.index.isin(skip_rows)], labels


class _UnreadableError(ValueError):
    pass


def _load(file: Source, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    pyreadstat = library("pyreadstat", "SPSS, Stata and SAS files")
    reader = getattr(pyreadstat, f"read_{file.kind}")
    # pyreadstat's own conversion stops at an impossible date, and wraps durations at 24 hours.
    options: dict[str, object] = {"disable_datetime_conversion": True}
    if encoding and file.kind != "por":
        with suppress(LookupError):  # it knows encodings by iconv's names
            encoding = codecs.lookup(encoding).name.replace("_", "-").removesuffix("-sig")
        options["encoding"] = encoding.replace("iso8", "iso-8").replace("mac-roman", "macintosh")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        path.write_bytes(file.content)
        try:
            _, meta = reader(str(path), metadataonly=True, **options)
            check_size(meta.number_rows or 0, meta.number_columns)
            # Some files do not record how many cases they have.
            return reader(str(path), row_limit=MAX_CELLS // meta.number_columns + 1, **options)
        except Exception as error:  # its error classes differ between versions
            if type(error) is ValueError or isinstance(error, MemoryError):
                raise
            raise _UnreadableError(
                f"{file.name} cannot be read as {KINDS[file.kind]} file ({error}). Save it again, "
                "or pass encoding= if its text is in an old code page."
            ) from error


def _dates(seconds: pd.Series, origin: str, log: Log) -> pd.Series:
    start = np.datetime64(origin, "us")
    ends = (np.array(["0001", "9999-12-31T23:59"], "M8[us]") - start) / np.timedelta64(1, "s")
    possible = seconds.where(seconds.between(*ends))
    if len(lost := seconds.index[seconds.notna() & possible.isna()]):
        log.notes.append(f"{seconds.name!r} has no possible date in row {some(list(lost))}.")
    whole = np.floor(possible.to_numpy(dtype=float))
    parts = np.round((possible.to_numpy(dtype=float) - whole) * 1e6)
    with np.errstate(invalid="ignore"):
        return pd.Series(start + whole.astype("m8[s]") + parts.astype("m8[us]"), seconds.index)


def _duration(seconds: float) -> str | None:
    if not np.isfinite(seconds):
        return None
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".removesuffix(".000000")
    return "-" * (seconds < 0) + clock


def apply(data: pd.DataFrame, labels: Labels, groups: list[str] | None, log: Log) -> None:
    """Make the `groups` columns categorical, and record the labels of the rest."""
    names = {}
    for name, values in labels.values.items():
        if data[name].dtype.kind in "if":  # a string variable of digits was read as numbers
            values = {number(c, ".") if isinstance(c, str) else c: v for c, v in values.items()}
        names[name] = _distinct({code: v for code, v in values.items() if code is not None})
    numeric = {name: values for name, values in names.items() if data[name].dtype.kind in "if"}
    undeclared = [
        f"{tidy(code)} ({values[code]!r}) in {name!r}"
        for name, values in names.items()
        for code in likely_non_answers(data[name].dropna().to_numpy(), values)
    ]
    if undeclared:
        log.doubts.append(
            f"These look like non-answers but are not declared missing: {some(undeclared)}. "
            "They were kept; if they are missing values, list them in missing=."
        )
    for name in groups or []:
        column = data[name].astype("category")
        codes = {code: names.get(name, {}).get(code, tidy(code)) for code in column.cat.categories}
        data[name] = column.cat.rename_categories(_distinct(codes))
    if names or labels.variables:
        data.attrs["value_labels"] = Shared(names)
        data.attrs["variable_labels"] = Shared(labels.variables)
    if names and groups is None:
        # Nobody has yet said whether these are groups or scales; the file's word is a hint.
        data.attrs["measures"] = Shared({n: labels.measures.get(n, "unknown") for n in names})
    remember(data, [name for name in numeric if numeric[name] and name not in (groups or [])])


def _distinct(labels: dict) -> dict:
    """Two codes with one label must remain two groups."""
    tidied = {code: tidy(label) for code, label in labels.items()}
    counts = Counter(tidied.values())
    return {
        code: label if label and counts[label] == 1 else f"{label} ({tidy(code)})".strip()
        for code, label in tidied.items()
    }
