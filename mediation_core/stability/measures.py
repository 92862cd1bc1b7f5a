"""The influence measures and their cut-offs, for a row left out and for a row added."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mediation_core import checks
from mediation_core.stability.least_squares import LeastSquares, two_sided

MEASURES = {
    "p_value": "p-value",
    "dfbetas": "DFBETAS",
    "dffits": "DFFITS",
    "covratio": "covariance ratio",
    "cooks_d": "Cook's D",
    "leverage": "leverage",
    "studentized": "studentized residual",
    "hadi": "Hadi's measure",
    "cdr": "determination ratio",
    "pena": "Peña's S",
}
Values = np.ndarray | float


@dataclass(frozen=True)
class Summary:
    """What the measures need to know of a fit: numbers, or arrays for many fits."""

    coefficient: Values
    variance_factor: Values
    sse: Values
    sst: Values
    df: int

    @cached_property
    def se(self) -> Values:
        return np.sqrt(self.sse / self.df * self.variance_factor)

    @cached_property
    def r_squared(self) -> Values:
        return 1 - self.sse / self.sst

    @property
    def p_value(self) -> np.ndarray:
        return two_sided(self.coefficient / self.se, self.df)


def compare(
    full: Summary, without: Summary, leverage: np.ndarray, residual: np.ndarray, k: int
) -> dict[str, np.ndarray]:
    """Every measure but Peña's, from the fits with and without a row."""
    slack = 1 - leverage
    variance, variance_without = full.sse / full.df, without.sse / without.df
    studentized = residual / np.sqrt(variance_without * slack)
    change = full.coefficient - without.coefficient
    # An R² of zero leaves only rounding error to divide by.
    r_squared = np.where(full.r_squared > 1e-12, full.r_squared, np.nan)
    return {
        "dfstat": np.asarray(full.coefficient / full.se - without.coefficient / without.se),
        "dfbetas": change / np.sqrt(variance_without * full.variance_factor),
        "dffits": studentized * np.sqrt(leverage / slack),
        "covratio": (variance_without / variance) ** k / slack,
        "cooks_d": residual**2 * leverage / (k * variance * slack**2),
        "leverage": leverage,
        "studentized": studentized,
        "hadi": hadi(leverage, residual, full.sse, k, without.sse),
        "cdr": without.r_squared / r_squared,
    }


def hadi(
    leverage: np.ndarray, residual: np.ndarray, sse: Values, k: int, sse_without: Values = 0.0
) -> np.ndarray:
    slack = 1 - leverage
    # The other rows' squares are never less than sse_without, whatever rounding says.
    others = np.maximum(sse - residual**2, np.maximum(sse_without, 1e-16 * sse))
    return (leverage + k * residual**2 / others) / slack


def pena(fit: LeastSquares) -> np.ndarray:
    """Peña's S: how far each fitted value moves as every row in turn is left out.

    Leaving out row j moves fitted value i by hᵢⱼdⱼ, where d is the prediction error. As
    hᵢⱼ = qᵢ·qⱼ, the sum of squares is qᵢ'(Σ dⱼ² qⱼqⱼ')qᵢ, with a k × k matrix in the middle.
    """
    scaled = fit.q * fit.prediction_errors[:, None]
    movement = np.einsum("ij,ij->i", fit.q @ (scaled.T @ scaled), fit.q)
    return relative_movement(movement, fit.leverage, fit.sse / fit.df, fit.k)


def relative_movement(
    movement: np.ndarray, leverage: Values, variance: Values, k: int
) -> np.ndarray:
    # A row at the origin of a model with no intercept has a fitted value that cannot move.
    return movement / (k * variance * np.where(leverage > 1e-28, leverage, np.inf))


def hadi_cutoff(values: np.ndarray) -> np.ndarray:
    """The median plus two MADs (scaled as standard deviations), along the last axis."""
    median = np.median(values, axis=-1)
    return median + 2 * 1.4826 * np.median(np.abs(values - median[..., None]), axis=-1)


def fixed_cutoffs(rule: str, n: int, k: int, alpha: float) -> dict[str, Values]:
    """The cut-offs that do not depend on the data, which is all but Hadi's."""
    if rule not in ("bkw", "r"):
        raise checks.unknown("set of cutoffs", rule, ["bkw", "r"])
    bkw = rule == "bkw"
    beta_quantiles = special.betaincinv(k / 2, [(n - k - 2) / 2, (n - k - 1) / 2], alpha)
    return {
        "p_value": alpha,
        "dfbetas": 2 / np.sqrt(n) if bkw else 1.0,
        "dffits": 2 * np.sqrt(k / n) if bkw else 3 * np.sqrt(k / (n - k)),
        "covratio": 3 * k / n if bkw else 3 * k / (n - k),
        "cooks_d": special.fdtri(k, n - k, 0.5),
        "leverage": 2 * k / n if bkw else 3 * k / n,
        "studentized": special.stdtrit(n - k - 1, 0.975),
        "cdr": beta_quantiles[0] / beta_quantiles[1],
        "pena": 0.9,
    }


def exceeds(measure: str, values: np.ndarray, cutoff: Values) -> np.ndarray:
    return np.abs(values - 1 if measure == "covratio" else values) > cutoff
