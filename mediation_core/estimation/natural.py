"""Natural effects of one mediator, where M or Y may be binary and X may change the effect of M."""

import math

import numpy as np
from scipy.linalg import block_diag

from mediation_core.checks import NotDefinedError
from mediation_core.estimation import natural_kernels as kernels
from mediation_core.estimation.paths import Paths, weighted
from mediation_core.estimation.reweighting import NUDGE, Estimator
from mediation_core.model.system import MEANS, Arrow, Model

LINKS = {None: kernels.LINEAR, "logit": kernels.LOGIT, "probit": kernels.PROBIT}


class Natural(Estimator):
    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        super().__init__(data, model, units)
        self._centre = np.array([0, *data[:-1].mean(axis=1), 0])
        m = model.position(model.mediators[0])
        if model.mediators[0] in model.links:  # a whole number keeps 0 and 1 exact
            self._centre[1 + m] = 0
        self._design = np.vstack([np.ones(self.n), data]) - self._centre[:, None]
        self._links = np.array([LINKS[model.links.get(name)] for name in model.terms])
        factors = [model.columns[i][0] for i in model.positions[model.causes]]
        values = [{model.causes[0]: value} for value in model.contrast or ()]
        self._x = np.array([[model.code(factor, at) for factor in factors] for at in values])
        self._sizes = [1 + m, len(data)]  # of the two equations
        self.estimate = np.zeros(sum(self._sizes) + 10)
        self.estimate = self.whole()

    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        fits = np.tile(self.estimate, (len(counts), 1))
        tolerance = 1e-6 if exact else 1e-3  # the error left is about the square of the last step
        given = (self._design, self._centre, self.units, self._links, self._x)
        kernels.refit(*given, tolerance, counts, fits)
        return fits

    def completed(self, values: np.ndarray) -> np.ndarray:
        counts = np.ones(self.n)
        for fit in values:
            kernels.fill_means(self._design, self._centre, counts, self._links, self._x, fit)
        return values

    def nudged(self) -> np.ndarray:
        raw, roots = self._design + self._centre[:, None], []
        for size, link, start in zip(self._sizes, self._links, [0, self._sizes[0]], strict=True):
            found, eta = np.empty((2, self.n)), self.estimate[start : start + size] @ raw[:size]
            kernels.derivatives(link, eta, raw[size], np.ones(self.n), found)
            residuals, curvature = found
            scale = math.sqrt(residuals @ residuals / (self.n - size)) if not link else 1.0
            r = np.linalg.qr((raw[:size] * np.sqrt(curvature)).T, mode="r")
            roots.append(scale * np.linalg.inv(r).T if np.isfinite(r).all() else r)
        error_of_sd = self.estimate[-10] / math.sqrt(2 * (self.n - self._sizes[0]))
        steps = NUDGE * block_diag(*roots, [error_of_sd, *[0] * 9])
        return self.completed(self.estimate + np.vstack([steps, -steps]))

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
