"""The model's regressions in full, with the intercepts and covariates that the kernels drop."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import qr
from scipy.special import chdtrc, fdtrc, log_expit, log_ndtr, stdtr, xlogy

from mediation_core.analysis.fitted import Fitted
from mediation_core.model.equations import Term
from mediation_core.model.system import INTERCEPT, Arrow
from mediation_core.reporting.records import Design


@dataclass(frozen=True)
class Regression:
    outcome: str
    predictors: tuple[int, ...]
    estimates: np.ndarray  # the intercept first
    covariance: np.ndarray
    df: float
    r_squared: float  # McFadden's, for a binary outcome
    mse: float

    def wald(self, columns: list[int] | tuple[int, ...]) -> dict[str, float]:
        """The F test that these coefficients are all zero; χ² / df1 where df2 is infinite."""
        places = [1 + self.predictors.index(column) for column in columns]
        se, k = np.sqrt(self.covariance.diagonal()[places]), len(places)
        t, correlation = self.estimates[places] / se, self.covariance[np.ix_(places, places)]
        correlation = correlation / np.outer(se, se)
        # A few clusters cannot test many coefficients at once.
        has_rank = np.isfinite(t).all() and np.linalg.matrix_rank(correlation) == k
        f = t @ np.linalg.solve(correlation, t) / k if has_rank else np.nan
        p = chdtrc(k, k * f) if math.isinf(self.df) else fdtrc(k, self.df, f)
        return {"f": float(f), "df1": k, "df2": self.df, "p_value": float(p)}


def every_regression(fit: Fitted) -> dict[str, Regression]:
    """Each equation, then each outcome without the mediators where that gives the total effect."""
    model = fit.model
    found = {name: regress(fit, name, given) for name, given in model.predictors.items()}
    for entry in fit.catalogue.of_kind("total"):
        if total := model.total(entry.x, entry.outcome):
            found[f"{entry.outcome} (total)"] = regress(fit, entry.outcome, total.predictors)
    return found


def regress(fit: Fitted, outcome: str, predictors: tuple[int, ...]) -> Regression:
    data, design = fit.samples.data[0], fit.rows.design
    if design.fiml or outcome in fit.model.links:
        return _by_likelihood(fit, outcome, predictors)
    x, y = data[list(predictors)], data[fit.model.position(outcome)]
    return least_squares(outcome, predictors, x, y, design, fit.rows.clusters)


def least_squares(
    outcome: str,
    predictors: tuple[int, ...],
    x: np.ndarray,
    y: np.ndarray,
    design: Design,
    clusters: np.ndarray | None,
) -> Regression:
    means, n = x.mean(axis=1), len(y)
    q, r = qr(x.T - means, overwrite_a=True, mode="economic")
    rotated, inverse = q.T @ (y - y.mean()), np.linalg.inv(r)
    slopes, residuals = inverse @ rotated, y - y.mean() - q @ rotated
    # Each estimate is a weighted sum of the outcomes; these are the weights.
    weights = np.vstack([-means @ inverse, inverse]) @ q.T
    weights[0] += 1 / n
    df = n - len(x) - (design.n_clusters if design.within else 1)
    mse = residuals @ residuals / df if df > 0 else np.nan
    if clusters is not None:
        df, q = design.n_clusters - 1, np.column_stack([np.full(n, n**-0.5), q])
        shifts = weights @ q @ _without_each_cluster(q, residuals, clusters).T
        shifts *= math.sqrt(df / design.n_clusters)
    elif design.robust:
        shifts = weights * (residuals / (1 - 1 / n - np.einsum("ij,ij->i", q, q)))
    else:
        shifts = np.multiply(weights, math.sqrt(mse), out=weights)
    estimates = np.array([y.mean() - means @ slopes, *slopes])
    r_squared = 1 - residuals.var() / y.var()
    return Regression(outcome, predictors, estimates, shifts @ shifts.T, df, r_squared, mse)


def _without_each_cluster(q: np.ndarray, residuals: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    """How far the coefficients of the orthonormal columns `q` move."""
    sums = [[np.bincount(clusters, one * other) for other in (*q.T, residuals)] for one in q.T]
    inner, scores = np.split(np.moveaxis(np.array(sums), 2, 0), [len(q.T)], axis=2)
    return (np.linalg.pinv(np.eye(len(q.T)) - inner, 1e-10, hermitian=True) @ scores)[..., 0]


def _by_likelihood(fit: Fitted, outcome: str, predictors: tuple[int, ...]) -> Regression:
    paths, data, target = fit.samples.fitted, fit.samples.data[0], fit.model.position(outcome)
    arrows = [Arrow(((i, 1.0),), target, predictors) for i in (INTERCEPT, *predictors)]
    estimates = np.array([paths.slope(arrow).item() for arrow in arrows])
    covariance = np.array([[paths.covariance(i, j).item() for j in arrows] for i in arrows])
    if link := fit.model.links.get(outcome):
        y, eta = data[target], estimates[0] + estimates[1:] @ data[list(predictors)]
        fitted = np.mean((log_expit if link == "logit" else log_ndtr)((2 * y - 1) * eta))
        shares = np.array([y.mean(), 1 - y.mean()])
        r_squared, mse = 1 - fitted / xlogy(shares, shares).sum(), np.nan
    else:
        # Regressed on Y alone, a predictor's slope is its covariance over the variance of Y.
        shared = [paths.slope(Arrow(((target, 1.0),), i, (target,))).item() for i in predictors]
        r_squared, n = estimates[1:] @ shared, data.shape[1]
        mse = (1 - r_squared) * paths.sd(target).item() ** 2 * (n - 1) / n
    df = paths.df(arrows[0])
    return Regression(outcome, predictors, estimates, covariance, df, float(r_squared), mse)


def coefficients(fit: Fitted) -> pd.DataFrame:
    model, tables = fit.model, {}
    for name, found in every_regression(fit).items():
        skip = int(fit.rows.design.within)  # each cluster has its own intercept
        estimates, se = found.estimates[skip:], np.sqrt(found.covariance.diagonal()[skip:])
        t = estimates / se
        columns = {"estimate": estimates, "se": se, "t": t, "df": found.df}
        columns |= {"p_value": 2 * stdtr(found.df, -np.abs(t)), "r_squared": found.r_squared}
        terms = ["intercept", *(model.names[i] for i in found.predictors)][skip:]
        last = [False, *(model.variable(i) in model.covariates for i in found.predictors)][skip:]
        tables[name] = pd.DataFrame(columns, terms).iloc[np.argsort(last, kind="stable")]
    return pd.concat(tables, names=["outcome", "term"])


def fit_statistics(fit: Fitted) -> pd.DataFrame:
    rows = {
        name: {"r_squared": found.r_squared, "mse": found.mse, **found.wald(found.predictors)}
        for name, found in every_regression(fit).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("outcome")


def term_tests(fit: Fitted) -> pd.DataFrame:
    """Of each product, and each cause with three or more groups, that no larger product holds."""
    model, rows = fit.model, []
    wanted = [*((x,) for x in model.causes if len(fit.groups(x)) > 2), *model.products]
    for name, found in every_regression(fit).items() if wanted else ():
        present = [term for term in wanted if model.positions[term][0] in found.predictors]
        highest = [term for term in present if not any(set(term) < set(t) for t in present)]
        for terms in [*([term] for term in highest), *_on_one_path(fit, highest)]:
            columns, change = [i for term in terms for i in model.positions[term]], np.nan
            if found.outcome not in model.links:
                rest = tuple(i for i in found.predictors if i not in columns)
                without = regress(fit, found.outcome, rest).r_squared if rest else 0.0
                change = found.r_squared - without
            label = " + ".join(map(":".join, terms))
            rows.append([name, label, change, *found.wald(columns).values()])
    headings = ["outcome", "term", "r_squared_change", "f", "df1", "df2", "p_value"]
    return pd.DataFrame(rows, columns=headings).set_index(["outcome", "term"])


def _on_one_path(fit: Fitted, terms: list[Term]) -> list[list[Term]]:
    """The products of a cause or a mediator with several moderators, to be tested together."""
    sources = [*fit.model.causes, *fit.model.mediators]
    sets = ([term for term in terms if name in term] for name in sources)
    return [list(own) for own in dict.fromkeys(map(tuple, sets)) if len(own) > 1]
