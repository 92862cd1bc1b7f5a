"""Where one more observation would reverse a result, or be flagged as influential."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mediation_core import checks
from mediation_core.stability import measures
from mediation_core.stability.least_squares import LEVERAGE_GAP, LeastSquares, verdict
from mediation_core.stability.leave_one_out import summarize
from mediation_core.stability.regression import Regression, adjusted_points, read, require_deletable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GRID_POINTS = 121
MAX_GRID_POINTS = 2_000


@dataclass(frozen=True, repr=False, eq=False)
class Region:
    """A measure over a grid of possible new points. `region` describes the fields."""

    term: Hashable
    measure: str
    alpha: float
    values: pd.DataFrame
    flags: pd.DataFrame
    band: pd.DataFrame
    _points: pd.DataFrame = field(kw_only=True)

    def plot(self, *, band: bool = True, ax: "Axes | None" = None) -> "Figure":
        """Shade the flagged region behind the data, their line and its prediction band."""
        from mediation_core.stability.plots import plot_region

        return plot_region(self._points, self.flags, self.band, self.measure, self.alpha, band, ax)

    def __repr__(self) -> str:
        flags = self.flags.to_numpy()
        return f"Region of {self.measure}: {flags.sum():,} of {flags.size:,} new points flagged."


def region(
    model: Any,
    term: Hashable | None = None,
    *,
    measure: str = "p_value",
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    alpha: float = 0.05,
    cutoffs: str = "bkw",
) -> Region:
    """Map where one new point would reverse a regression's verdict or cross a cut-off.

    The new point has the mean of every other column of the model, and the mean weight.

    Parameters
    ----------
    model : fitted statsmodels OLS or WLS
    term : str, optional
        The predictor along the horizontal axis; needed if there are several.
    measure : str
        ``"p_value"``, or any other column of ``influence(model).flags``.
    x, y : number or array_like, optional
        The predictor and outcome values to try, in every combination. By default 121 of
        each, reaching well beyond the data.
    alpha : float
        The significance level. The prediction band covers 1 - alpha.
    cutoffs : {"bkw", "r"}
        As in `influence`.

    Returns
    -------
    Region
        ``values`` (rows y, columns x) is the p-value with the point added, or the point's own
        measure; ``flags`` says whether that reverses the verdict or crosses the cut-off.
        ``band`` holds the fitted line and its prediction limits. ``plot()`` draws them.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> data = mc.stability.exact_data(range(20), p_value=0.1, rng=1)
    >>> model = smf.ols("y ~ x", data).fit()
    >>> mc.stability.region(model, x=25, y=[0.0, 0.5]).flags[25].tolist()
    [False, True]
    """
    regression = read(model)
    fit, column = regression.fit, regression.column(term)
    alpha = checks.proportion("alpha", alpha)
    if measure not in measures.MEASURES:
        raise checks.unknown("measure", measure, measures.MEASURES)
    limits = measures.fixed_cutoffs(cutoffs, fit.n + 1, fit.k, alpha)
    if measure in ("hadi", "pena"):
        require_deletable(fit, regression.labels, with_tests=False)

    points = adjusted_points(regression, column)
    xs = _grid("x", x, points.iloc[:, 0].to_numpy(), 0.5)
    rows = np.tile(np.average(regression.x, axis=0, weights=regression.weights), (len(xs), 1))
    rows[:, column] = xs
    weight = regression.weights.mean()
    directions = np.sqrt(weight) * rows @ fit.r_inverse  # the new rows, in the basis q
    fitted = rows @ fit.coefficients
    distance = (directions**2).sum(axis=1)
    if distance.max() > 1 / LEVERAGE_GAP:
        raise ValueError("x reaches so far from the data that a new point has leverage 1.")
    spread = np.sqrt(fit.sse / fit.df * (1 + distance) / weight)
    margin = special.stdtrit(fit.df, 1 - alpha / 2) * spread
    band = pd.DataFrame({"fitted": fitted, "low": fitted - margin, "high": fitted + margin}, xs)
    ys = _grid("y", y, np.r_[points.iloc[:, 1], band["low"], band["high"]], 0.25)

    errors = np.sqrt(weight) * (ys[:, None] - fitted)
    before = summarize(regression, column)
    after = _with_point(regression, column, directions, errors, ys)
    if measure == "p_value":
        values = after.p_value
        unchanged = verdict(before.coefficient, before.p_value, alpha)
        flags = verdict(after.coefficient, values, alpha) != unchanged
    else:
        leverage = np.broadcast_to(distance / (1 + distance), errors.shape)
        found = measures.compare(after, before, leverage, errors / (1 + distance), fit.k)
        if measure in ("hadi", "pena"):
            by_x = [
                _among_all_rows(fit, measure, *new)
                for new in zip(directions, errors.T, strict=True)
            ]
            (limits if measure == "hadi" else found)[measure] = np.column_stack(by_x)
        values = found[measure]
        flags = measures.exceeds(measure, values, limits[measure])

    index, columns = pd.Index(ys, name="y"), pd.Index(xs, name="x")
    return Region(
        term=regression.names[column],
        measure=measure,
        alpha=alpha,
        values=pd.DataFrame(values, index, columns),
        flags=pd.DataFrame(flags, index, columns),
        band=band.rename_axis("x"),
        _points=points,
    )


def _grid(name: str, given: ArrayLike | None, seen: np.ndarray, margin: float) -> np.ndarray:
    if given is None:
        reach = margin * np.ptp(seen)
        return np.linspace(seen.min() - reach, seen.max() + reach, GRID_POINTS)
    values = np.atleast_1d(given)
    usable = values.dtype.kind in "iuf" and values.ndim == 1 and np.isfinite(values).all()
    if not (usable and 0 < len(values) <= MAX_GRID_POINTS):
        raise ValueError(f"{name} must be a list of 1 to {MAX_GRID_POINTS:,} finite numbers.")
    return values.astype(float)


def _with_point(
    regression: Regression, column: int, directions: np.ndarray, errors: np.ndarray, ys: np.ndarray
) -> measures.Summary:
    """The fit with each grid point added: the formulas for leaving a row out, run backwards."""
    fit, (centre, sst) = regression.fit, regression.total_squares()
    inflation = 1 + (directions**2).sum(axis=1)
    pull = directions @ fit.r_inverse[column]
    share = regression.weights.mean() * (ys[:, None] - centre) ** 2
    return measures.Summary(
        coefficient=fit.coefficients[column] + pull * errors / inflation,
        variance_factor=fit.variance_factors[column] - pull**2 / inflation,
        sse=fit.sse + errors**2 / inflation,
        sst=sst + share * (fit.n / (fit.n + 1) if regression.has_intercept else 1),
        df=fit.df + 1,
    )


def _among_all_rows(
    fit: LeastSquares, measure: str, direction: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """Hadi's cut-off or the new point's Peña's S, which involve every row, at one x."""
    inflation = 1 + direction @ direction
    shared = np.append(fit.q @ direction, inflation - 1) / inflation  # its row of the hat matrix
    leverage = np.append(fit.leverage - shared[:-1] ** 2 * inflation, shared[-1])
    answers = []
    for part in np.array_split(errors, min(len(errors), 1 + errors.size * fit.n // 2_000_000)):
        residuals = np.append(fit.residuals, 0) - np.outer(part, shared)
        residuals[:, -1] += part
        sse = fit.sse + part**2 / inflation
        if measure == "hadi":
            answers.append(
                measures.hadi_cutoff(measures.hadi(leverage, residuals, sse[:, None], fit.k))
            )
        else:
            movement = residuals**2 @ (shared / (1 - leverage)) ** 2
            answers.append(
                measures.relative_movement(movement, shared[-1], sse / (fit.df + 1), fit.k)
            )
    return np.concatenate(answers)
