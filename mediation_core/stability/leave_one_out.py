"""The influence table of a regression."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mediation_core.stability import measures
from mediation_core.stability.least_squares import TIE_DIGITS, verdict
from mediation_core.stability.regression import Regression, require_deletable, warn_of_repeats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class RowsLeftOut:
    """What each row does to a test. `influence` describes the fields."""

    estimate: float
    p_value: float
    alpha: float
    table: pd.DataFrame
    flags: pd.DataFrame
    reversers: list[Hashable]

    def plot_p_values(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the p-value without each row, against alpha and the p-value of all rows."""
        from mediation_core.stability.plots import plot_p_values

        reverses = self.flags["p_value"].to_numpy()
        return plot_p_values(self.table["p_value"], reverses, self.p_value, self.alpha, ax)


@dataclass(frozen=True, repr=False, eq=False)
class Influence(RowsLeftOut):
    """What each row does to one coefficient's test. `influence` describes the fields."""

    term: Hashable
    cutoffs: pd.Series
    _regression: Regression = field(kw_only=True)

    def plot(self, measure: str = "p_value", *, ax: "Axes | None" = None) -> "Figure":
        """Draw the data, mark the rows that `measure` flags, and fit with and without them."""
        from mediation_core.stability.plots import plot_influence

        return plot_influence(self._regression, self.term, self.flags, measure, ax)

    def __repr__(self) -> str:
        return describe(str(self.term), self)


def describe(name: str, found: RowsLeftOut) -> str:
    rows, n = found.reversers, len(found.table)
    outcome = "significant" if found.p_value <= found.alpha else "not significant"
    finding = f"{name}: p = {found.p_value:.3g}, {outcome} at {found.alpha:g}."
    if not rows:
        return f"{finding}\nNone of the {n:,} rows reverses this when left out."
    listed = ", ".join(map(repr, rows[:10])) + (" and more" if len(rows) > 10 else "")
    return f"{finding}\nReversers, {len(rows):,} of {n:,} rows: {listed}."


def by_strength(reverses: np.ndarray, z: np.ndarray, before: float) -> np.ndarray:
    """The positions of the reversers, those that carry the statistic `z` furthest first."""
    rows = np.flatnonzero(reverses)
    weakness = before * z[rows] if before else -np.abs(z[rows])
    return rows[np.argsort(weakness.round(TIE_DIGITS), kind="stable")]


def summarize(regression: Regression, column: int) -> measures.Summary:
    fit, (_, sst) = regression.fit, regression.total_squares()
    return measures.Summary(
        fit.coefficients[column], fit.variance_factors[column], fit.sse, sst, fit.df
    )


def regression_influence(regression: Regression, column: int, alpha: float, rule: str) -> Influence:
    fit, labels = regression.fit, regression.labels
    cutoffs = measures.fixed_cutoffs(rule, fit.n, fit.k, alpha)
    require_deletable(fit, labels)
    warn_of_repeats(labels)

    full, pull = summarize(regression, column), fit.pull(column)
    without = measures.Summary(
        coefficient=full.coefficient - pull * fit.prediction_errors,
        variance_factor=full.variance_factor + pull**2 / fit.slack,
        sse=fit.sse_without,
        sst=_total_squares_without(regression),
        df=fit.df - 1,
    )
    columns: dict[str, np.ndarray] = {}
    for name in ("p_value", "coefficient", "se", "r_squared"):
        columns[name] = getattr(without, name)
        columns[f"delta_{name}"] = getattr(full, name) - columns[name]
    columns |= measures.compare(full, without, fit.leverage, fit.residuals, fit.k)
    columns["pena"] = measures.pena(fit)
    if np.isnan(columns["cdr"][0]):
        warnings.warn("R² is 0, so the determination ratio (cdr) is undefined.", stacklevel=3)

    cutoffs["hadi"] = measures.hadi_cutoff(columns["hadi"])
    before = float(verdict(full.coefficient, full.p_value, alpha))
    flags = {"p_value": verdict(columns["coefficient"], columns["p_value"], alpha) != before}
    for name in list(measures.MEASURES)[1:]:
        flags[name] = measures.exceeds(name, columns[name], cutoffs[name])
    order = by_strength(flags["p_value"], columns["coefficient"] / columns["se"], before)
    return Influence(
        term=regression.names[column],
        estimate=float(full.coefficient),
        p_value=float(full.p_value),
        alpha=alpha,
        table=pd.DataFrame(columns, index=labels, copy=False),
        flags=pd.DataFrame(flags, index=labels, copy=False),
        cutoffs=pd.Series({name: float(cutoffs[name]) for name in flags}, name="cutoff"),
        reversers=labels[order].tolist(),
        _regression=regression,
    )


def _total_squares_without(regression: Regression) -> np.ndarray:
    weights, (centre, sst) = regression.weights, regression.total_squares()
    share = weights * (regression.y - centre) ** 2
    if regression.has_intercept:
        share /= 1 - weights / weights.sum()
    without = sst - share
    for row in np.flatnonzero(without < 1e-7 * sst):  # where the subtraction cancels
        _, without[row] = regression.total_squares(np.arange(len(weights)) != row)
    return without
