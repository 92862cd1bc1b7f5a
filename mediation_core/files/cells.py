"""What one cell says: a number, a word or nothing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

# Compared in lower case.
MISSING = frozenset(
    {"", ".", "na", "n/a", "n.a.", "nan", "<na>", "null", "missing", "\\n", "?"}
    | {"#n/a", "#na", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#nv"}
)
# These can name a group, so they are missing only among numbers. A lower-case "none" among
# numbers may well mean zero, and is reported instead.
MISSING_AMONG_NUMBERS = frozenset({"None", "-", "--", "---", "–", "—", "..", "...", "*"})

_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\x00\x1a\u200b\ufeff"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?|[+-]?inf(?:inity)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, thousands in (".,", ",.")
}
_IP_ADDRESS = re.compile(r"(?:[01]?\d?\d|2[0-5]\d)(?:\.(?:[01]\d\d|2[0-5]\d)){3}")
_ACCOUNTING = re.compile(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-")


def each(function: Callable, cells: np.ndarray, dtype: type) -> np.ndarray:
    """`function` of every cell, worked out once for each different text."""
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":  # True and 1 would be one cell
        return np.array([function(cell) for cell in cells], dtype=dtype)
    codes, texts = pd.factorize(cells)
    return np.array(list(map(function, texts.tolist())), dtype=dtype)[codes]


def tidy(cell: object) -> str:
    """Text without padding or no-break spaces, and with each accent stored in one way."""
    if isinstance(cell, str) and cell.isascii() and cell.isprintable():
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return unicodedata.normalize("NFC", str(cell).strip(_PADDING).replace("\xa0", " "))


def tidy_all(cells: np.ndarray) -> np.ndarray:
    with suppress(TypeError):  # not all are text
        joined = " ".join(texts := cells.tolist())
        if joined.isprintable() and unicodedata.is_normalized("NFC", joined):
            return np.fromiter(map(str.strip, texts), object, len(texts))
    return each(tidy, cells, object)


def number(text: str, mark: str) -> float | None:
    """The value of tidy text when `mark` is the decimal mark, or None if it has none."""
    if not text.isascii():
        # Full-width digits and no-break spaces become plain ones; "10²" must not become 102.
        if any(unicodedata.category(character) == "No" for character in text):
            return None
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    if text[-1:] in (")", "-") and (negative := _ACCOUNTING.fullmatch(text)):
        text = "-" + (negative[1] or negative[2])
    if not _NUMBER[mark].fullmatch(text) or _IP_ADDRESS.fullmatch(text):
        return None
    for grouping in ",. '’".replace(mark, ""):
        text = text.replace(grouping, "")
    return float(text.replace(",", "."))


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return any(number(tidy(cell), mark) is not None for mark in ".,")
    return isinstance(cell, int | float) and not isinstance(cell, bool) and cell == cell


def is_word(cell: object) -> bool:
    """Text that is neither a number nor a way of writing a missing value."""
    if not isinstance(cell, str) or is_number(cell):
        return False
    return tidy(cell).lower() not in MISSING and tidy(cell) not in MISSING_AMONG_NUMBERS
