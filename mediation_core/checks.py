"""Checks of arguments that several functions share."""

import difflib
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

Seed = int | np.random.Generator | None
MAX_RESAMPLES = 1_000_000


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value!r}.")
    return float(value)


def proportion(name: str, value: Any) -> float:
    if not 0 < number(name, value) < 1:
        hint = f" For {value:g}% write {name}={value / 100:g}." if 1 < value < 100 else ""
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}.{hint}")
    return float(value)


def level(value: Any) -> float:
    """A confidence level. One as low as a significance level is probably meant as that."""
    if proportion("level", value) <= 0.2:
        warnings.warn(
            f"level={value:g} asks for {value:.3g} confidence, and looks like an alpha. For a "
            f"test at alpha = {value:g}, pass level={1 - value:g}.",
            stacklevel=3,
        )
    return float(value)


def count(name: str, value: Any, least: int, most: float = math.inf) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise ValueError(f"{name} must be a whole number, not {value!r}.")
    if value < least:
        raise ValueError(f"{name} must be at least {least:,}, not {int(value):,}.")
    if value > most:
        raise ValueError(f"{name} can be at most {most:,}, not {int(value):,}.")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def link(value: Any) -> str:
    if value not in ("logit", "probit"):
        raise unknown("link", value, ["logit", "probit"])
    return value


def pair(name: str, values: Any, check: Callable[[str, Any], Any]) -> tuple[Any, Any]:
    if isinstance(values, str) or np.shape(values) != (2,) or len(set(values)) != 2:
        raise ValueError(f"{name} must be two different values, not {values!r}.")
    first, second = (check(f"Each value of {name}", value) for value in values)
    return first, second


def unknown(kind: str, name: object, known: Iterable[object]) -> ValueError:
    """The error for a name that is not among the known ones, suggesting the nearest."""
    known = list(known)
    by_lower_case = {str(candidate).lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(map(repr, known[:20])) + (", ..." if len(known) > 20 else "")
    return ValueError(f"There is no {kind} {name!r}.{hint} Choose from {listed}.")


def seed_of(rng: Seed) -> int:
    """The integer that repeats a run: `rng` itself, or one drawn from it."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    if isinstance(rng, bool) or not isinstance(rng, Integral) or rng < 0:
        raise ValueError(
            f"rng must be a whole number from 0 up, a numpy Generator or None, not {rng!r}."
        )
    return int(rng)


class NotDefinedError(ValueError):
    """A method needs something that this effect, or this kind of result, does not have."""


def words_for(columns: Iterable[str | None], names: object) -> dict[str, str]:
    """The word for each column: the one that a user's `names` gives it, or else its own name."""
    if not isinstance(names, Mapping):
        raise ValueError(f"names must be a dict from columns to words, not {names!r}.")
    words = {column: column for column in columns if column is not None}
    for column, word in names.items():
        if str(column) not in words:
            raise unknown("column in this model called", column, words)
        words[str(column)] = str(word)
    return words
