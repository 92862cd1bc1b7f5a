"""Checks that a chapter's sentences agree with its output.

A failed check stops the book's build. In Jupyter it only warns, because a student who changes
the code is meant to get other numbers.
"""

import warnings
from decimal import Decimal, InvalidOperation

from .output import building_book


def quoted(value: float, text: str) -> None:
    """Check that `value` rounds to the number that the prose quotes.

    Parameters
    ----------
    value : float
        What the code computed.
    text : str
        The number as written, such as ".241", "−1.5", "5,000" or "94.6%".

    Examples
    --------
    >>> quoted(0.241335, ".241")
    >>> quoted(0.946, "95%")
    """
    try:
        written = Decimal(text.replace("−", "-").replace(",", "").removesuffix("%"))
        last_place = 10.0 ** int(written.as_tuple().exponent)
    except (AttributeError, InvalidOperation, ValueError):
        raise ValueError(f'text is {text!r}; give the number as a string, like ".241".') from None
    computed = float(value) * (100 if text.endswith("%") else 1)
    # A value exactly halfway may be rounded either way.
    if not abs(computed - float(written)) <= last_place * (0.5 + 1e-9):
        _disagree(f"The text quotes {text}, but the code gives {computed:.8g}.")


def claim(holds: object, statement: str) -> None:
    """Check that a statement in the prose is true.

    Parameters
    ----------
    holds : bool
        Whether the output bears the statement out.
    statement : str
        The statement, for the message if it does not.

    Examples
    --------
    >>> claim(0.004 > 0, "the interval excludes zero")
    """
    if not holds:
        _disagree(f'The text says "{statement}", but the code no longer bears that out.')


def _disagree(message: str) -> None:
    if building_book():
        raise AssertionError(message)
    warnings.warn(f"{message} That is to be expected if you changed the code.", stacklevel=3)
