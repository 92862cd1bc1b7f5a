"""The model's regressions in full, with the intercepts and covariates that the kernels drop."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from mediation_core.analysis.fitted import Fitted


@dataclass(frozen=True)
class Regression:
    outcome: str
    predictors: tuple[int, ...]
    estimates: np.ndarray  # the intercept first
    covariance: np.ndarray
    df: float
    r_squared: float


def every_regression(fit: Fitted) -> dict[str, Regression]:
    """Each equation, then each outcome without the mediators where that gives the total effect."""
    model = fit.model
    found = {name: regress(fit, name, given) for name, given in model.predictors.items()}
    for entry in fit.catalogue.of_kind("total"):
        if total := model.total(entry.x, entry.outcome):
            found[f"{entry.outcome} (total)"] = regress(fit, entry.outcome, total.predictors)
    return found


def regress(fit: Fitted, outcome: str, predictors: tuple[int, ...]) -> Regression:
    data = fit.samples.data[0]
    x, y = data[list(predictors)], data[fit.model.position(outcome)]
    means, n = x.mean(axis=1), len(y)
    df = n - len(x) - 1
    q, r = np.linalg.qr(x.T - means)
    # Each estimate is a weighted sum of the outcomes; these are the weights.
    weights = np.linalg.solve(r, q.T)
    slopes = weights @ (y - y.mean())
    residuals = y - y.mean() - q @ (r @ slopes)
    weights = np.vstack([1 / n - means @ weights, weights])
    if fit.samples.robust:
        shifts = weights * residuals / (1 - 1 / n - np.sum(q**2, axis=1))
    else:
        shifts = weights * np.sqrt(residuals @ residuals / df)
    estimates = np.array([y.mean() - means @ slopes, *slopes])
    r_squared = 1 - residuals.var() / y.var()
    return Regression(outcome, predictors, estimates, shifts @ shifts.T, df, r_squared)


def coefficients(fit: Fitted) -> pd.DataFrame:
    model, tables = fit.model, {}
    for name, found in every_regression(fit).items():
        se = np.sqrt(found.covariance.diagonal())
        t = found.estimates / se
        columns = {"estimate": found.estimates, "se": se, "t": t, "df": found.df}
        columns |= {"p_value": 2 * stdtr(found.df, -np.abs(t)), "r_squared": found.r_squared}
        terms = ["intercept", *(model.names[i] for i in found.predictors)]
        last = [False, *(model.variable(i) in model.covariates for i in found.predictors)]
        tables[name] = pd.DataFrame(columns, terms).iloc[np.argsort(last, kind="stable")]
    return pd.concat(tables, names=["outcome", "term"])
