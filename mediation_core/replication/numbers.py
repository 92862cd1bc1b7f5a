"""Checking array arguments, and integrating over many of them at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import tanhsinh

Floats = NDArray[np.float64]
Values = Any  # a float where every argument was a single number, otherwise an array

BLOCK = 4096  # integrals taken together, each of which holds some hundreds of nodes


def checked(name: str, value: ArrayLike, valid: Callable[[Floats], Any], must: str) -> Floats:
    """`value` as floats, or an error that says what `name` `must` be and where it is not."""
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError("not a real number")
        numbers = np.ma.filled(np.asanyarray(value, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be {must} ({error}).") from None
    good = valid(numbers)
    if not good.all():
        position = int(np.argmin(good))
        where = f" at position {position}" if numbers.ndim else ""
        if isinstance(value, pd.Series):
            where = f" in row {value.index[position]}"
        raise ValueError(f"{name} must be {must}, but is {numbers.flat[position]:g}{where}.")
    return numbers


def finite(name: str, value: ArrayLike) -> Floats:
    return checked(name, value, np.isfinite, "a finite number")


def positive(name: str, value: ArrayLike) -> Floats:
    return checked(name, value, lambda x: (x > 0) & (x < np.inf), "a positive, finite number")


def variance_ratio(c: ArrayLike, *, infinite: bool = False) -> Floats:
    must = "the variance ratio se_o² / se_r² (about n_r / n_o), 0 or more"
    if infinite:
        return checked("c", c, lambda x: x >= 0, must)
    return checked("c", c, lambda x: (x >= 0) & (x < np.inf), f"{must} and finite")


def one_sided(name: str, level: ArrayLike) -> Floats:
    must = "a one-sided level between 0 and 0.5, such as 0.025"
    return checked(name, level, lambda x: (x > 0) & (x < 0.5), must)


def share_lost(shrinkage: ArrayLike) -> Floats:
    must = "at least 0 and below 1 (0.2 takes 20% off the original estimate)"
    return checked("shrinkage", shrinkage, lambda x: (x >= 0) & (x < 1), must)


def target_power(power: ArrayLike) -> Floats:
    must = "at least 0.5 and below 1, such as 0.8 (lower power can fall as the sample grows)"
    return checked("power", power, lambda x: (x >= 0.5) & (x < 1), must)


def one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def plain(values: ArrayLike) -> Values:
    array = np.asarray(values)
    return array if array.ndim else array.item()


def integral(f: Callable[..., Floats], low: ArrayLike, high: ArrayLike, *args: ArrayLike) -> Floats:
    """The integral of f(x, *args) from low to high, for each element of the arguments."""
    arrays = np.broadcast_arrays(low, high, *args)
    flat = [array.ravel() for array in arrays]
    areas = np.empty(arrays[0].size)
    for start in range(0, areas.size, BLOCK):
        a, b, *rest = (array[start : start + BLOCK] for array in flat)
        # Coarser levels can agree by chance and stop the refinement too soon.
        result = tanhsinh(f, a, b, args=tuple(rest), minlevel=4, rtol=1e-11, atol=1e-300)
        areas[start : start + BLOCK] = result.integral
    return areas.reshape(arrays[0].shape)
