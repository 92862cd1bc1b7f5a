"""Read a fitted statsmodels regression, and refuse one that the formulas do not cover."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.analysis.result import Mediation
from mediation_core.stability.least_squares import LeastSquares

# With fewer, the cut-off of the determination ratio does not exist.
SPARE_ROWS = 3


@dataclass(frozen=True)
class Regression:
    """`fit` is on rows scaled by the root of their weights, which turns WLS into OLS."""

    x: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    names: list[Hashable]
    response: str
    labels: pd.Index
    has_intercept: bool
    fit: LeastSquares

    def column(self, term: Hashable | None) -> int:
        """The position of `term`, which may be left out when there is one predictor."""
        if term is None:
            varying = np.flatnonzero((self.x != self.x[0]).any(axis=0))
            if len(varying) == 1:
                return int(varying[0])
            listed = ", ".join(map(repr, self.names[:20]))
            raise ValueError(f"Say which coefficient to examine: term= one of {listed}.")
        if term not in self.names:
            raise checks.unknown("term", term, self.names)
        if self.names.count(term) > 1:
            raise ValueError(f"Several predictors are called {term!r}. Give each its own name.")
        return self.names.index(term)

    def total_squares(self, rows: np.ndarray | slice = slice(None)) -> tuple[float, float]:
        """The centre and the sum of squares in R²: about zero if there is no intercept."""
        y, weights = self.y[rows], self.weights[rows]
        centre = float(np.average(y, weights=weights)) if self.has_intercept else 0.0
        return centre, float(weights @ (y - centre) ** 2)

    def refit(self, keep: np.ndarray) -> LeastSquares:
        return LeastSquares(self.fit.x[keep], self.fit.y[keep])


def read(model: Any) -> Regression:
    _require_plain_least_squares(model)
    source = model.model
    if source.exog is None or source.endog is None:
        raise ValueError("This model no longer holds its data (remove_data). Fit it again.")
    x, y = np.asarray(source.exog, dtype=float), np.asarray(source.endog, dtype=float)
    if y.ndim != 1:
        raise ValueError(f"The outcome has {y.shape[1]} columns. Fit one outcome at a time.")
    n, k = x.shape
    weights = np.broadcast_to(np.asarray(source.weights, dtype=float), n)
    if not (np.isfinite(y).all() and np.isfinite(x).all()):
        raise ValueError("The data hold missing or infinite values. Fit with missing='drop'.")
    if not ((weights > 0) & np.isfinite(weights)).all():
        raise ValueError("Every weight must be positive. Drop the rows of weight 0 and fit again.")
    _require_rows(n, k)
    if k == source.k_constant:
        raise ValueError("The model has only an intercept. Add a predictor.")
    root = np.sqrt(weights)
    fit = LeastSquares(x, y) if (root == 1).all() else LeastSquares(x * root[:, None], y * root)
    require_testable(fit)
    names, response = list(source.exog_names), str(source.endog_names)
    return Regression(x, y, weights, names, response, _labels(source), bool(source.k_constant), fit)


def _require_rows(n: int, k: int) -> None:
    if n < k + SPARE_ROWS:
        raise ValueError(
            f"Too few rows: a regression with {k} coefficients needs at least {k + SPARE_ROWS}, "
            f"and this one has {n}."
        )


def require_testable(fit: LeastSquares) -> None:
    _require_rows(fit.n, fit.k)
    if fit.sse <= fit.negligible:
        raise ValueError(
            "The model is a perfect fit, so it has no standard errors or p-values. "
            "Check that the outcome is not constant or computed from the predictors."
        )


def _require_plain_least_squares(model: Any) -> None:
    wanted = "Pass a fitted statsmodels OLS or WLS model, such as smf.ols('y ~ x', data).fit()"
    if not any(kind.__module__.startswith("statsmodels.") for kind in type(model).__mro__):
        also = ""
        if isinstance(model, Mediation):
            also = " Only influence, reversal_set and replication_probability take those."
        raise ValueError(f"{wanted}, not a {type(model).__name__} object.{also}")
    from statsmodels.regression.linear_model import OLS, WLS

    if isinstance(model, WLS):
        raise ValueError("This model has not been fitted yet. Call .fit() on it.")
    source = getattr(model, "model", model)
    if type(source) not in (OLS, WLS):
        raise ValueError(f"{wanted}: the formulas do not hold for {type(source).__name__}.")
    if not hasattr(model, "cov_type"):
        raise ValueError(f"{wanted}: the formulas do not hold for a regularized fit.")
    if model.cov_type != "nonrobust":
        raise ValueError(
            f"This model has robust standard errors ({model.cov_type}), and these diagnostics "
            "are for the classical ones. Fit it again with a plain .fit()."
        )
    if not model.use_t:
        raise ValueError("These diagnostics use t tests. Fit the model without use_t=False.")


def _labels(source: Any) -> pd.Index:
    if source.data.row_labels is not None:
        return source.data.row_labels
    # Arrays have no labels: count positions as they were before incomplete rows were dropped.
    dropped = list(getattr(source.data, "missing_row_idx", []))
    positions = pd.RangeIndex(len(source.endog) + len(dropped))
    return positions.delete(dropped) if dropped else positions


def require_deletable(fit: LeastSquares, labels: pd.Index, *, with_tests: bool = True) -> None:
    """Refuse a fit that cannot be estimated, or cannot be tested, without one of its rows."""
    if (essential := np.isnan(fit.slack)).any():
        raise ValueError(
            f"Leverage is 1 in {_rows(labels[essential])}: without such a row the model cannot be "
            "fitted. It is the only member of a category, or holds a wildly extreme value. "
            "Merge the category, correct the value or leave the row out."
        )
    if with_tests and (only_misfit := np.isnan(fit.sse_without)).any():
        raise ValueError(
            f"Without {_rows(labels[only_misfit])} the model is a perfect fit, to within rounding, "
            "and has no p-value. Check that row, and that the outcome varies in the others."
        )


def warn_of_repeats(labels: pd.Index, stacklevel: int = 4) -> None:
    if not labels.is_unique:
        warnings.warn(
            "The data's index repeats labels, so a label does not identify one row. "
            "Use data.reset_index(drop=True) before fitting.",
            stacklevel=stacklevel,
        )


def _rows(labels: pd.Index) -> str:
    listed = ", ".join(map(repr, labels[:5].tolist())) + (", ..." if len(labels) > 5 else "")
    return f"row {listed}" if len(labels) == 1 else f"rows {listed}"


def adjusted_points(regression: Regression, column: int) -> pd.DataFrame:
    """The predictor, and the outcome as it would be with every other column at its mean."""
    x, name = regression.x, regression.names[column]
    if np.ptp(x[:, column]) == 0:
        raise ValueError(f"{name!r} is constant, so it has no axis. Choose a predictor as term=.")
    others = np.ptp(x, axis=0) > 0
    others[column] = False
    offsets = x[:, others] - np.average(x[:, others], axis=0, weights=regression.weights)
    outcome = regression.y - offsets @ regression.fit.coefficients[others]
    label = regression.response + ("\n(other predictors at their means)" if others.any() else "")
    return pd.DataFrame(np.column_stack([x[:, column], outcome]), columns=[str(name), label])
