"""The bootstrap and the jackknife for a regression's coefficients."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from mediation_core import checks
from mediation_core.stability.least_squares import LeastSquares, two_sided
from mediation_core.stability.regression import Regression, read, require_deletable

SCHEMES = ("cases", "residuals", "scaled_residuals", "parametric")
NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Resampled:
    """A table with a row per coefficient, the refitted coefficients, and how many fits failed."""

    table: pd.DataFrame
    draws: pd.DataFrame
    failed: int = 0

    def __repr__(self) -> str:
        return repr(self.table)


def bootstrap(
    model: Any,
    *,
    scheme: str = "cases",
    n_resamples: int = 10_000,
    level: float = 0.95,
    rng: checks.Seed = None,
) -> Resampled:
    """Bootstrap every coefficient of a regression.

    Parameters
    ----------
    model : fitted statsmodels OLS or WLS
    scheme : {"cases", "residuals", "scaled_residuals", "parametric"}
        Resample whole rows; or keep the predictors and add to the fitted values resampled
        residuals, the same divided by √(1 - leverage), or normal errors.
    n_resamples : int
    level : float
        The confidence level of the percentile interval.
    rng : int, numpy.random.Generator or None

    Returns
    -------
    Resampled
        ``table`` has the mean of the resamples (``estimate``), ``se``, ``low``, ``high`` and
        ``p_value``, which is at most 1 - level exactly when the interval excludes zero.
        ``draws`` holds the resampled coefficients. ``failed`` counts the resamples left out
        because their predictors were collinear.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> model = smf.ols("y ~ x", mc.stability.exact_data(range(20), slope=2, rng=1)).fit()
    >>> slope = mc.stability.bootstrap(model, rng=1).table.loc["x"]
    >>> bool(slope.low < 2 < slope.high)
    True
    """
    return bootstrap_regression(read(model), scheme, n_resamples, level, rng)


def bootstrap_regression(
    regression: Regression, scheme: str, n_resamples: int, level: float, rng: checks.Seed
) -> Resampled:
    level = checks.proportion("level", level)
    n_resamples = checks.count("n_resamples", n_resamples, 2, checks.MAX_RESAMPLES)
    generator = np.random.default_rng(checks.seed_of(rng))
    draws, _ = refit_resamples(regression, scheme, n_resamples, generator)
    draws = draws[usable(np.isfinite(draws[:, 0]))]
    # Order statistics rather than interpolated quantiles, so that the p-value inverts them exactly.
    rank = int((len(draws) + 1) * (1 - level) / 2 + 1e-9)
    if rank < 1:
        raise ValueError(
            f"{len(draws)} resamples are too few for level={level}. Raise n_resamples."
        )
    ordered = np.sort(draws, axis=0)
    beyond_zero = np.minimum((draws <= 0).sum(axis=0), (draws >= 0).sum(axis=0))
    table = {
        "estimate": draws.mean(axis=0),
        "se": draws.std(axis=0, ddof=1),
        "low": ordered[rank - 1],
        "high": ordered[-rank],
        "p_value": np.minimum(1, 2 * (beyond_zero + 1) / (len(draws) + 1)),
    }
    names = pd.Index(regression.names, name="term")
    failed = n_resamples - len(draws)
    return Resampled(pd.DataFrame(table, names), pd.DataFrame(draws, columns=names), failed)


def jackknife(model: Any, *, level: float = 0.95) -> Resampled:
    """Jackknife every coefficient of a regression, by Quenouille's pseudovalues.

    Parameters
    ----------
    model : fitted statsmodels OLS or WLS
    level : float
        The confidence level.

    Returns
    -------
    Resampled
        ``table`` has the mean pseudovalue (``estimate``), ``se``, ``low``, ``high`` and
        ``p_value``; the interval and the test both use the model's residual degrees of
        freedom. ``draws`` holds all the coefficients without each row.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> model = smf.ols("y ~ x", mc.stability.exact_data(range(20), slope=2, rng=1)).fit()
    >>> round(float(mc.stability.jackknife(model).table.loc["x", "estimate"]), 2)
    2.0
    """
    return jackknife_regression(read(model), checks.proportion("level", level))


def jackknife_regression(regression: Regression, level: float) -> Resampled:
    fit = regression.fit
    require_deletable(fit, regression.labels, with_tests=False)
    changes = fit.q @ fit.r_inverse.T * fit.prediction_errors[:, None]
    pseudovalues = fit.coefficients + (fit.n - 1) * changes
    estimate, se = pseudovalues.mean(axis=0), pseudovalues.std(axis=0, ddof=1) / np.sqrt(fit.n)
    margin = special.stdtrit(fit.df, (1 + level) / 2) * se
    table = {
        "estimate": estimate,
        "se": se,
        "low": estimate - margin,
        "high": estimate + margin,
        "p_value": two_sided(estimate / se, fit.df),
    }
    names = pd.Index(regression.names, name="term")
    draws = pd.DataFrame(fit.coefficients - changes, regression.labels, names)
    return Resampled(pd.DataFrame(table, names), draws)


def usable(fitted: np.ndarray) -> np.ndarray:
    """`fitted`, after a warning or an error if some resamples could not be fitted."""
    cause = (
        f"{(~fitted).sum():,} of {len(fitted):,} resamples could not be fitted, as happens "
        "with very few rows or a rare category"
    )
    if fitted.mean() < 0.5:
        raise ValueError(f"{cause}. Merge rare categories, or use fewer predictors.")
    if not fitted.all():
        warnings.warn(f"{cause}. They are left out.", stacklevel=4)
    return fitted


def batches(n_resamples: int, numbers_each: int) -> Iterator[int]:
    """Sizes that add up to n_resamples and keep memory bounded."""
    size = max(1, NUMBERS_AT_ONCE // numbers_each)
    return (min(size, n_resamples - start) for start in range(0, n_resamples, size))


def refit_resamples(
    regression: Regression, scheme: str, n_resamples: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients and standard errors of each resample, NaN where there are none."""
    if scheme not in SCHEMES:
        raise checks.unknown("scheme", scheme, SCHEMES)
    fit = regression.fit
    pool = fit.residuals
    if scheme == "scaled_residuals":
        require_deletable(fit, regression.labels, with_tests=False)
        pool = pool / np.sqrt(fit.slack)
    pool = pool - pool.mean()
    parts = []
    for size in batches(n_resamples, fit.n * fit.k):
        if scheme == "cases":
            parts.append(_refit_rows(fit, rng.integers(fit.n, size=(size, fit.n))))
        elif scheme == "parametric":
            errors = rng.normal(scale=np.sqrt(fit.sse / fit.df), size=(size, fit.n))
            parts.append(_refit_errors(fit, errors))
        else:
            parts.append(_refit_errors(fit, pool[rng.integers(fit.n, size=(size, fit.n))]))
    coefficients, se = zip(*parts, strict=True)
    return np.concatenate(coefficients), np.concatenate(se)


def _refit_errors(fit: LeastSquares, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shift = errors @ fit.q
    return _estimates(fit, shift, errors - shift @ fit.q.T, fit.variance_factors)


def _refit_rows(fit: LeastSquares, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # In the basis q the normal equations are near the identity, whatever the predictors' scales.
    q, errors = fit.q[rows], fit.residuals[rows][..., None]
    gram = q.transpose(0, 2, 1) @ q
    collinear = np.linalg.eigvalsh(gram)[:, 0] < 1e-12
    gram[collinear] = np.eye(fit.k)
    inverse = np.linalg.inv(gram)
    inverse[collinear] = np.nan
    shift = inverse @ (q.transpose(0, 2, 1) @ errors)
    factors = ((fit.r_inverse @ inverse) * fit.r_inverse).sum(axis=2)
    return _estimates(fit, shift[..., 0], (errors - q @ shift)[..., 0], factors)


def _estimates(
    fit: LeastSquares, shift: np.ndarray, residuals: np.ndarray, variance_factors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sse = np.einsum("ij,ij->i", residuals, residuals)
    sse[sse <= fit.negligible] = np.nan
    se = np.sqrt(sse[:, None] / fit.df * variance_factors)
    return fit.coefficients + shift @ fit.r_inverse.T, se
