"""Natural effects of one mediator, where M or Y may be binary and X may change the effect of M."""

import math

import numpy as np
from scipy.linalg import block_diag
from scipy.special import logit

from mediation_core.checks import NotDefinedError
from mediation_core.estimation import natural_kernels as kernels
from mediation_core.estimation.paths import Paths, weighted
from mediation_core.estimation.reweighting import NUDGE, Estimator
from mediation_core.model.system import MEANS, Arrow, Model

LINKS = {None: kernels.LINEAR, "logit": kernels.LOGIT, "probit": kernels.PROBIT}


class Natural(Estimator):
    """A fit holds the coefficients of M and of Y, the SD of M's error and that of Y, and then the
    four means of Y(x, M(x')) and their log-odds."""

    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        super().__init__(data, model, units)
        self._links = np.array([LINKS[model.links.get(name)] for name in model.terms])
        self._sizes = np.array([1 + model.position(name) for name in model.terms])
        # Newton's method gets quantities in [-1, 1], so that its steps mean the same in any units.
        rows = np.vstack([np.ones(self.n), data])
        self._centre = rows.mean(axis=1)
        self._centre[[0, *self._sizes[self._links > 0]]] = 0
        self._design = rows - self._centre[:, None]
        self._scale = np.maximum(np.abs(self._design).max(axis=1), 1e-300)
        self._design /= self._scale[:, None]
        factors = [model.columns[i][0] for i in model.positions[model.causes]]
        values = [{model.causes[0]: value} for value in model.contrast or ()]
        self._x = np.array([[model.code(factor, at) for at in values] for factor in factors])
        self._covariates = rows[: self._sizes[0] - len(factors)].copy()
        self._starts = [np.zeros(size + 1) for size in self._sizes]
        for i in np.flatnonzero(self._links).tolist():
            self._starts[i] = self._regress(i, np.ones((1, self.n)), exact=True)[0]
        self.estimate = self.whole()

    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        weights = counts.take(self.units, axis=1).astype(float)
        of_m, of_y = (self._regress(i, weights, exact) for i in range(2))
        y, (k_m, k_y) = self._design[-1], self._sizes
        n, total, squares = weights.sum(axis=1), weights @ y, weights @ y**2
        fits = np.zeros((len(counts), k_m + k_y + 10))
        fits[:, :k_m], fits[:, k_m:-10] = self._in_own_units(of_m), self._in_own_units(of_y)
        variances = np.array([of_m[:, -1], squares - total**2 / n]).T
        variances /= np.maximum(n[:, None] - [k_m, 1], 1)
        fits[:, -10:-8] = np.sqrt(np.maximum(variances, 0)) * self._scale[self._sizes]
        fits[np.isnan(fits).any(axis=1)] = np.nan
        return self.completed(fits, weights)

    def completed(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        covariates, (k_m, k_y), c = self._covariates, self._sizes, len(self._covariates)
        if c == 1:  # without covariates every row is alike
            covariates, weights = np.ones((1, 1)), np.ones((len(values), 1))
        elif weights is None:
            blocks = (values[block] for block in self.blocks(len(values)))
            return np.vstack([self.completed(i, np.ones((len(i), self.n))) for i in blocks])
        of_m, of_y, products = np.split(values[:, :-10], [k_m, 2 * k_m + 1], axis=1)
        for_m, for_y = self._x[:, [0, 1, 0, 1]], self._x[:, [0, 0, 1, 1]]
        worlds = np.repeat([of_m[:, None, :c], of_y[:, None, :c]], 4, axis=2)
        worlds[..., 0] += of_m[:, c:] @ for_m, of_y[:, c:k_m] @ for_y
        b, means = of_y[:, k_m:] + products @ for_y[: k_y - k_m - 1], np.zeros((len(values), 4))
        sigma = values[:, -10].copy()
        kernels.total_response(self._links, covariates, weights, *worlds, b, sigma, means)
        values[:, -8:-4] = means = means / weights.sum(axis=1, keepdims=True)
        values[:, -4:] = logit(np.clip(means, 1e-300, 1 - 1e-16))
        return values

    def nudged(self) -> np.ndarray:
        roots, work = [], np.empty((3, kernels.TILE))
        if np.isnan(self.estimate[0]):
            return np.full((2 * (len(self.estimate) - 9), len(self.estimate)), np.nan)
        once = np.ones((1, self.n))
        for i, (size, link) in enumerate(zip(self._sizes, self._links, strict=True)):
            fit, sums = self._regress(i, once, exact=True), np.zeros((size + 1, size + 1))
            kernels.accumulate(link, self._design, once[0], fit[0, :-1], work, sums)
            curvatures, axes = np.linalg.eigh(sums[:-1, :-1])
            variance = 1.0 if link else max(fit[0, -1], 0) / (self.n - size)
            roots.append((axes * np.sqrt(variance / curvatures)).T @ self._to_own_units(size))
        error_of_sd = self.estimate[-10] / math.sqrt(2 * (self.n - self._sizes[0]))
        steps = NUDGE * block_diag(*roots, [error_of_sd, *[0] * 9])
        return self.completed(self.estimate + np.vstack([steps, -steps]))

    def _regress(self, equation: int, weights: np.ndarray, exact: bool) -> np.ndarray:
        tolerance = 1e-6 if exact else 1e-2  # the error left is below the square of the last step
        link, n_covariates = self._links[equation], len(self._covariates) - 1
        fits = np.tile(self._starts[equation], (len(weights), 1))
        kernels.newton(link, self._design, weights, n_covariates, tolerance, fits)
        if (failed := np.isnan(fits[:, 0])).any():  # the start may have been too far out
            again = np.zeros_like(fits[failed])
            kernels.newton(link, self._design, weights[failed], n_covariates, tolerance, again)
            fits[failed] = again
        return fits

    def _to_own_units(self, size: int) -> np.ndarray:
        matrix = np.eye(size)
        matrix[:, 0] -= self._centre[:size]
        return matrix * self._scale[size] / self._scale[:size, None]

    def _in_own_units(self, fits: np.ndarray) -> np.ndarray:
        size = fits.shape[1] - 1
        return fits[:, :-1] @ self._to_own_units(size) + self._centre[size] * np.eye(size)[0]

    def paths(self, values: np.ndarray) -> Paths:
        return Coefficients(values, self.n, self.model)


class Coefficients(Paths):
    def __init__(self, values: np.ndarray, n: int, model: Model) -> None:
        self._values, self._n, self._model = values, n, model
        m, y = map(model.position, model.terms)
        self._first = {m: 1, y: m + 2, MEANS: len(values) - 8}

    def slope(self, arrow: Arrow) -> np.ndarray:
        return weighted(arrow, lambda column: self._values[self._first[arrow.target] + column])

    def df(self, arrow: Arrow) -> float:
        is_linear = (
            arrow.target != MEANS and self._model.variable(arrow.target) not in self._model.links
        )
        return self._n - 1 - len(arrow.predictors) if is_linear else math.inf

    def sd(self, column: int) -> np.ndarray:
        if self._model.variable(column) not in self._model.outcomes - self._model.links.keys():
            raise NotDefinedError(
                "A natural effect compares two given values of X, and for a binary outcome it is "
                "a difference of probabilities. Only a continuous outcome can standardize it, "
                "with standardize='partial'."
            )
        return self._values[-9]
