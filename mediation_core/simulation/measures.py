"""How a method is judged: rates with their Monte Carlo errors, and criteria for them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mediation_core import checks

RATES = ("true_left", "true_right", "coverage", "rejection")


def tally(outcomes: np.ndarray, truth: float) -> np.ndarray:
    """Reduce (..., 3, samples) outcomes to eight sums, which add up over chunks."""
    low, high, rejected = np.moveaxis(outcomes, -2, 0)
    width = high - low
    bounded = np.isfinite(width)
    width = np.where(bounded, width, 0)
    usable, intervals = ~np.isnan(rejected), ~np.isnan(low)
    terms = [usable, intervals, truth < low, truth > high, rejected == 1, bounded, width, width**2]
    return np.stack([term.sum(axis=-1) for term in terms], axis=-1)


def summarise(sums: np.ndarray, n_reps: int) -> dict[str, Any]:
    """The table's columns from the eight sums. Rates are among the samples that did not fail."""
    usable, intervals, left, right, rejected, bounded, widths, squares = np.moveaxis(sums, -1, 0)
    counts = [left, right, intervals - left - right, rejected]
    totals = [intervals, intervals, intervals, usable]
    with np.errstate(invalid="ignore", divide="ignore"):
        values = {name: k / total for name, k, total in zip(RATES, counts, totals, strict=True)}
        errors = {name: rate_mcse(values[name], t) for name, t in zip(RATES, totals, strict=True)}
        mean = widths / bounded
        variance = np.maximum(squares - widths * mean, 0) / (bounded - 1)
        values["width"] = np.where(bounded < intervals, np.inf, mean)
        errors["width"] = np.where(bounded < intervals, np.nan, np.sqrt(variance / bounded))
    return {
        "n_reps": n_reps,
        "failed": (n_reps - usable).astype(int),
        **values,
        **{f"{name}_mcse": error for name, error in errors.items()},
    }


def rate_mcse(rate: Any, n_reps: Any) -> Any:
    return np.sqrt(rate * (1 - rate) / n_reps)


def bradley(rate: ArrayLike, nominal: ArrayLike) -> Any:
    """Whether an error rate meets Bradley's (1978) liberal criterion.

    It does if it lies from half to one and a half times its nominal value, ends included.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.bradley([0.010, 0.0125, 0.030, 0.040], 0.025)
    array([False,  True,  True, False])
    """
    return _within(rate, nominal, 0.5)


def serlin(rate: ArrayLike, nominal: ArrayLike, *, tolerance: float = 0.2) -> Any:
    """Whether an error rate meets Serlin's (2000) stricter criterion.

    The default range is .04 to .06 around .05, as Chen (2018) reports it. `tolerance` is its
    half-width as a share of the nominal rate.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.serlin([0.035, 0.04, 0.055], 0.05)
    array([False,  True,  True])
    """
    return _within(rate, nominal, checks.positive("tolerance", tolerance))


def replications_needed(rate: float, *, mcse: float) -> int:
    """The replications that estimate a rate near `rate` with Monte Carlo standard error `mcse`.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.replications_needed(0.05, mcse=0.005)
    1900
    """
    rate, mcse = checks.proportion("rate", rate), checks.positive("mcse", mcse)
    return max(1, math.ceil(round(rate * (1 - rate) / mcse**2, 6)))


def _within(rate: Any, nominal: Any, tolerance: float) -> Any:
    for name, values in [("rate", np.asarray(rate)), ("nominal", np.asarray(nominal))]:
        if not ((values >= 0) & (values <= 1)).all():
            raise ValueError(f"{name} must hold proportions from 0 to 1, and no missing value.")
    # The margin keeps a rate that lies on an end from falling outside by rounding.
    return np.abs(np.subtract(rate, nominal)) <= np.multiply(tolerance, nominal) + 1e-12
