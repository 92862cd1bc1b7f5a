"""What only a write-up needs, beyond `Results`: again plain numbers, and nothing to estimate."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mediation_core.model.equations import Term
from mediation_core.model.system import Factor, Value
from mediation_core.reporting.records import Curve


class Spread(NamedTuple):
    """Of the values observed. For a group's indicator, the mean is its share."""

    n: int
    mean: float
    sd: float


@dataclass(frozen=True)
class Descriptives:
    overall: dict[Factor, Spread]  # every quantity, and every group of the other variables
    correlated: list[Factor]  # all but the variables with three or more groups
    correlations: np.ndarray
    p_values: np.ndarray  # NaN under clustering, where the usual test does not hold
    split_by: str | None  # the first cause that has groups or two values
    by_group: dict[Value, dict[Factor, Spread]]


@dataclass(frozen=True)
class Slope:
    """A coefficient, or a path at given values of its moderators."""

    column: int
    outcome: str
    estimate: float
    se: float
    df: float
    p_value: float
    low: float
    high: float
    beta: float = math.nan
    odds_ratio: tuple[float, ...] = ()  # with its limits
    at: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Test:
    f: float  # χ² / df1 where df2 is infinite
    df1: int
    df2: float
    p_value: float
    r_squared_change: float = math.nan


@dataclass(frozen=True)
class Fit:
    """One regression. A summary's have only their slopes."""

    outcome: str
    is_total: bool  # without the mediators
    slopes: list[Slope]
    terms: dict[Term, Test] = field(default_factory=dict)
    overall: Test | None = None
    r_squared: float = math.nan  # McFadden's, for a binary outcome
    mse: float = math.nan
    deviance: float = math.nan  # this and the next two are for a binary outcome
    cox_snell: float = math.nan
    nagelkerke: float = math.nan

    def likelihood_ratio(self, df: int) -> Test:
        """Against the intercept alone, whose deviance is this one over 1 - McFadden's R²."""
        chi_square = max(self.deviance * self.r_squared / (1 - self.r_squared), 0.0)
        return Test(chi_square / df, df, math.inf, float(chdtrc(df, chi_square)))


class Standardized(NamedTuple):
    kind: str  # "partial" or "complete"
    estimate: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Details:
    version: str
    descriptives: Descriptives | None
    two_valued: dict[str, tuple[float, float]]  # the quantities that have only two values
    regressions: list[Fit]
    conditional_paths: list[Slope]
    standardized: dict[tuple, Standardized]  # by an effect's label and its moderators' values
    standardized_by: str  # the title of the method of those intervals
    n_resamples: int
    regions: list[Curve]
    proportion_mediated: float  # NaN unless these are natural effects and it is stable
    advice: list[str]
