"""Spot numbers such as −99 or 999 that probably stand for a missing value."""

import re

import numpy as np
import pandas as pd

_USUAL = [9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9998, 9999, 99999, 999999]
_CODES = np.array([*_USUAL, *(-code for code in _USUAL), -8, -7, -1], dtype=float)
# For a non-answer that follows a fully labelled scale, where no gap gives it away.
_NO_ANSWER = re.compile(
    r"missing|refus|don.?t know|do not know|no answer|not applicable|prefer not|^n/?a$|^dk$"
    r"|wei(ß|ss) (ich )?nicht|keine angabe|verweigert|ne sai[st] pas|sans réponse|no sabe|no sé$"
    r"|no contesta|não sabe|não sei|non so$|non sa$|weet (ik |het )?niet|geen antwoord|ve[td] ikke"
    r"|vet (ej|inte)|en osaa sanoa|nie wiem|nevím|не знаю|затрудняюсь|bilmiyorum|不知道|わからない"
    r"|모르겠",
    re.IGNORECASE,
)


def likely_missing_codes(values: np.ndarray, *, among_words: bool = False) -> list[float]:
    """The customary codes in `values` that lie well apart from all the other numbers.

    With `among_words`, the values are the only numbers in a column of text.
    """
    if not len(values) or (values.min() not in _CODES and values.max() not in _CODES):
        return []
    values = pd.unique(values)
    is_code = np.isin(values, _CODES)
    if among_words and is_code.all():
        return np.unique(values[values != 9]).tolist()
    if not is_code.any() or is_code.all():
        return []
    codes, rest = np.unique(values[is_code]), values[~is_code]
    low, high = rest.min(), rest.max()

    def stands_apart(code: float) -> bool:
        gap = max(low - code, code - high)
        if code == -1:  # also the usual coding of two or three groups
            return bool(low >= 1 and high > low + 1)
        if code == 9 and (low, high) == (1, 7):  # a seven-point scale
            return True
        if abs(code) < 10:  # also an ordinary count or score
            return bool(high > low and gap > 0.7 * (high - low) and (code > 0 or low >= 0))
        return bool(gap > (high - low) / 2 or code < 0 <= low)

    return [float(code) for code in codes if stands_apart(code)]


def likely_non_answers(values: np.ndarray, labels: dict[float, str]) -> list[float]:
    """The labelled codes in `values` that are not points of the scale, such as "don't know"."""
    if not labels:
        return []
    present = set(values.tolist())
    is_numeric = values.dtype.kind in "if" and len(values)
    off = _off_scale(sorted(labels), present - set(labels), values) if is_numeric else []
    return [
        code
        for code, label in labels.items()
        if code in present
        and (_NO_ANSWER.search(label) or (code in off and not re.search(r"\d", label)))
    ]


def _off_scale(codes: list[float], unlabelled: set[float], values: np.ndarray) -> list[float]:
    """A scale's labels are evenly spaced and span its values. These codes are left over."""
    if unlabelled and not codes[0] < min(unlabelled) <= max(unlabelled) < codes[-1]:
        # A measurement with a few labelled codes. A label on 0 or 1 only marks where it starts.
        outside = [c for c in codes if not min(unlabelled) < c < max(unlabelled)]
        return [c for c in outside if c not in (0, 1)] if len(unlabelled) > 2 else []
    for spare in range(min(5, len(codes) - 1)):
        for below in range(spare + 1):
            scale = codes[below : len(codes) - spare + below]
            steps = set(np.diff(scale))
            if unlabelled:
                is_even = np.array_equal(np.diff(scale), np.diff(scale)[::-1])
                fits = is_even and scale[0] < min(unlabelled) and max(unlabelled) < scale[-1]
            else:
                fits = steps == {1}
            if fits and np.mean((values >= scale[0]) & (values <= scale[-1])) > 0.5:
                # The codes of groups often skip a number, as in 1, 2, 3, 5.
                return [c for c in codes if c not in scale and (unlabelled or not 0 <= c < 7)]
    return []
