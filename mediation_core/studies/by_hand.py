"""The regression helper that Chapter 1 writes, for the chapters that reuse it."""

import numpy as np
from numpy.typing import ArrayLike


def regress(outcome: ArrayLike, *predictors: ArrayLike) -> tuple[float, float]:
    """The least-squares slope of the last predictor, and its standard error.

    Examples
    --------
    >>> slope, se = regress([1, 3, 2, 5], [0, 1, 2, 3])
    >>> print(f"{slope:.2f} ({se:.2f})")
    1.10 (0.52)
    """
    outcome = np.asarray(outcome, dtype=float)
    design = np.column_stack([np.ones(len(outcome)), *predictors])  # the ones are the intercept
    inverse = np.linalg.inv(design.T @ design)
    slopes = inverse @ design.T @ outcome
    residuals = outcome - design @ slopes
    variance = residuals @ residuals / (len(outcome) - len(slopes))
    return slopes[-1], np.sqrt(variance * inverse[-1, -1])
