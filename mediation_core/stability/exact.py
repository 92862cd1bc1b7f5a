"""Data whose regression has exactly the slope, p-value or R² asked for."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mediation_core import checks
from mediation_core.stability.least_squares import LeastSquares

DEFAULT_SLOPE = DEFAULT_ERROR = 0.1
MAX_ROWS = 10_000_000


def exact_data(
    x: ArrayLike,
    *,
    intercept: float = 0.0,
    slope: float | None = None,
    p_value: float | None = None,
    r_squared: float | None = None,
    replicates: int = 1,
    error: ArrayLike | None = None,
    y: ArrayLike | None = None,
    rng: checks.Seed = None,
) -> pd.DataFrame:
    """Make teaching data whose regression of y on x has exactly the results asked for.

    The errors are replaced by their residuals from a regression on x, which leaves a line
    through them unmoved, and added to the line asked for.

    Parameters
    ----------
    x : array_like
        The predictor's values.
    intercept, slope : float
        The fitted line. The slope is 0.1 unless it, `p_value` or `r_squared` is given.
    p_value, r_squared : float, optional
        One of these sets the slope, which is then positive. If `slope` is given as well,
        the residuals are rescaled instead.
    replicates : int
        How many rows each value of x gets, in succession.
    error : float or array_like, optional
        The standard deviation of normal errors (0.1 by default), or one error per row.
    y : array_like, optional
        Outcomes, one per row, whose residuals are kept. Not together with `error`.
    rng : int, numpy.random.Generator or None

    Returns
    -------
    pandas.DataFrame
        Columns x and y.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> data = mc.stability.exact_data(range(50), intercept=2, p_value=0.025, error=3, rng=1)
    >>> round(float(smf.ols("y ~ x", data).fit().pvalues["x"]), 10)
    0.025
    """
    values = _numbers("x", x)
    replicates = checks.count("replicates", replicates, 1, max(1, MAX_ROWS // max(1, len(values))))
    values = np.repeat(values, replicates)
    if len(values) < 3 or np.ptp(values) == 0:
        raise ValueError("x must give at least 3 rows and hold at least 2 different values.")
    intercept = checks.number("intercept", intercept)
    slope = None if slope is None else checks.number("slope", slope)
    design = np.column_stack([np.ones(len(values)), values - values.mean()])
    fit = LeastSquares(design, _errors(len(values), error, y, rng))
    residuals = fit.residuals

    t = _target_t(p_value, r_squared, fit.df)
    if t is not None:
        if fit.sse <= fit.negligible:
            raise ValueError("The errors lie on a straight line, so R² is 1. Give other errors.")
        if slope is None:
            slope = t * fit.se[1]
        elif slope == 0:
            raise ValueError("A slope of 0 has p = 1 and R² = 0. Leave out slope, or the other.")
        else:
            residuals = residuals * abs(slope) / (t * fit.se[1])
    line = intercept + (DEFAULT_SLOPE if slope is None else slope) * values
    return pd.DataFrame({"x": values, "y": line + residuals})


def _target_t(p_value: float | None, r_squared: float | None, df: int) -> float | None:
    if p_value is not None and r_squared is not None:
        raise ValueError("p_value and r_squared determine each other. Give only one.")
    if p_value is not None:
        return -special.stdtrit(df, checks.proportion("p_value", p_value) / 2)
    if r_squared is not None:
        r_squared = checks.proportion("r_squared", r_squared)
        return np.sqrt(df * r_squared / (1 - r_squared))
    return None


def _errors(n: int, error: ArrayLike | None, y: ArrayLike | None, rng: checks.Seed) -> np.ndarray:
    if y is not None and error is not None:
        raise ValueError("y and error both set the residuals. Give only one.")
    if y is None and np.ndim(error) == 0:  # type: ignore[arg-type]
        spread = checks.positive("error", DEFAULT_ERROR if error is None else error)
        return np.random.default_rng(checks.seed_of(rng)).normal(scale=spread, size=n)
    name, given = ("error", error) if y is None else ("y", y)
    errors = _numbers(name, given)
    if len(errors) != n:
        raise ValueError(f"{name} has {len(errors)} values, but x and replicates make {n} rows.")
    return errors


def _numbers(name: str, given: ArrayLike | None) -> np.ndarray:
    values = np.asarray(given)
    if values.dtype.kind not in "biuf" or values.ndim != 1 or not np.isfinite(values).all():
        raise ValueError(f"{name} must be a flat list of finite numbers.")
    return values.astype(float)
