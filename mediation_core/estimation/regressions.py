"""Least squares from scatter matrices, for any number of samples or resamples at once."""

import math

import numpy as np

from mediation_core.estimation import kernels
from mediation_core.estimation.paths import Paths, weighted
from mediation_core.model.system import INTERCEPT, Arrow, Model

# Scatter matrices of more bytes than this are swept a block at a time, and the result not kept.
LARGE, BLOCK = 100_000_000, 4096


class Regressions(Paths):
    """`scatter` and `squares` cover the model's last columns; any before are partialled out."""

    def __init__(self, scatter: np.ndarray, squares: np.ndarray, n: int, model: Model) -> None:
        self.n, self.model, self.first = n, model, len(model.columns) - len(scatter)
        self._squares = squares
        self._swept = {tuple(range(self.first)): scatter}
        self._scatter = scatter

    def swept(self, predictors: tuple[int, ...]) -> np.ndarray:
        """Every regression on these columns, as `kernels.sweep` lays it out."""
        if predictors not in self._swept:
            done = max((p for p in self._swept if predictors[: len(p)] == p), key=len)
            matrix = self._swept[done].copy()
            for pivot in predictors[len(done) :]:
                kernels.sweep(matrix.reshape(*matrix.shape[:2], -1), pivot - self.first)
            self._swept[predictors] = matrix
        return self._swept[predictors]

    def slope(self, arrow: Arrow) -> np.ndarray:
        scatter = self._scatter
        if scatter.nbytes < LARGE or scatter.shape[-1] <= BLOCK:
            slopes = self.swept(arrow.predictors)[:, arrow.target - self.first]
            return weighted(arrow, lambda column: slopes[column - self.first])
        blocks = (scatter[..., i : i + BLOCK].copy() for i in range(0, scatter.shape[-1], BLOCK))
        parts = (Regressions(block, self._squares, self.n, self.model) for block in blocks)
        return np.hstack([part.slope(arrow).copy() for part in parts])

    def correlated(self, first: Arrow, second: Arrow) -> bool:
        return not self.model.in_series(first.target, second.target)

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        if first.predictors != second.predictors:
            return self._across_equations(first, second)
        swept, k = self.swept(first.predictors), self.first
        residual = swept[first.target - k, second.target - k]
        if first.target == second.target:
            residual = np.maximum(residual, 0)  # rounding can take a perfect fit below 0
        inverse = weighted(first, lambda i: weighted(second, lambda j: swept[i - k, j - k]))
        return inverse * residual / -self.df(first)

    def _across_equations(self, *arrows: Arrow) -> np.ndarray:
        """The errors' covariance, times the overlap of the weights that two slopes give to rows."""

        def combinations(arrow: Arrow) -> np.ndarray:
            """Of the columns: that which gives the weights, and that which gives the residuals."""
            swept, target = self.swept(arrow.predictors), arrow.target - self.first
            kept = [i - self.first for i in arrow.predictors[self.first :]]
            found = np.zeros((2, *swept.shape[1:]))
            found[0, kept] = -weighted(arrow, lambda i: swept[kept, i - self.first])
            found[1, kept], found[1, target] = -swept[kept, target], 1
            return found

        one, other = map(combinations, arrows)
        overlap, errors = np.einsum("kisv,ijsv,kjsv->ksv", one, self._scatter, other)
        return overlap * errors / math.sqrt(math.prod(map(self.df, arrows)))

    def df(self, arrow: Arrow) -> float:
        return self.n - 1 - len(arrow.predictors)

    def sd(self, column: int) -> np.ndarray:
        return np.sqrt(np.maximum(self._squares[column - self.first], 0) / (self.n - 1))


class Moments(Regressions):
    """Slopes alone. `values` holds a scatter matrix, sums of squares and means, flattened."""

    def __init__(self, values: np.ndarray, n: int, model: Model) -> None:
        p = math.isqrt(len(values) + 1) - 1
        scatter, squares, self._means = np.split(values, [p * p, p * p + p])
        super().__init__(scatter.reshape(p, *squares.shape), squares, n, model)

    def slope(self, arrow: Arrow) -> np.ndarray:
        if arrow.source != INTERCEPT:
            return super().slope(arrow)
        given = list(arrow.predictors)
        slopes = self.swept(arrow.predictors)[given, arrow.target]
        return self._means[arrow.target] - np.sum(slopes * self._means[given], axis=0)

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        return Paths.covariance(self, first, second)

    def df(self, arrow: Arrow) -> float:
        return math.inf


class RobustRegressions(Regressions):
    """The same slopes with HC3 covariances, which need the centred rows themselves."""

    def __init__(
        self, scatter: np.ndarray, squares: np.ndarray, rows: np.ndarray, model: Model
    ) -> None:
        super().__init__(scatter, squares, rows.shape[-1], model)
        self._rows = rows
        self._shifts: dict[tuple[int, tuple[int, ...]], np.ndarray] = {}

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        return np.sum(self._shift(first) * self._shift(second), axis=1, keepdims=True)

    def _shift(self, arrow: Arrow) -> np.ndarray:
        """How far each row moves the slope; HC3 adds up the squares of these."""
        key, kept = (arrow.target, arrow.predictors), arrow.predictors[self.first :]
        if key not in self._shifts:
            outcome = self._rows[:, arrow.target]
            q, r = np.linalg.qr(self._rows[:, arrow.predictors].swapaxes(1, 2))
            residual = outcome - np.einsum("sij,sj->si", q, np.einsum("sij,si->sj", q, outcome))
            remainder = 1 - 1 / self.n - np.sum(q**2, axis=2)
            if remainder.min() < 1e-10:
                raise ValueError(
                    "HC3 standard errors are undefined here: one row alone determines a "
                    "coefficient (its leverage is 1), as the only member of a group does. "
                    "Merge that group with another, or use se='ols'."
                )
            pulls = np.linalg.inv(r)[:, self.first :] @ q.swapaxes(1, 2)
            self._shifts[key] = pulls * (residual / remainder)[:, None]
        return weighted(arrow, lambda column: self._shifts[key][:, kept.index(column)])
