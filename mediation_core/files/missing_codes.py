"""Spot numbers such as −99 or 999 that probably stand for a missing value."""

import numpy as np

_USUAL = [9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9998, 9999, 99999, 999999]
_CODES = np.array([*_USUAL, *(-code for code in _USUAL), -8, -7, -1], dtype=float)


def likely_missing_codes(values: np.ndarray, *, among_words: bool = False) -> list[float]:
    """The customary codes in `values` that lie well apart from all the other numbers.

    With `among_words`, the values are the only numbers in a column of text.
    """
    if not (values == np.rint(values)).any():  # the quick answer for most measurements
        return []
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
