"""Full-information maximum likelihood for a linear model whose data have missing values.

The likelihood is that of one regression after another. The causes and covariates are free to
correlate, as are the errors of equations with the same predictors; auxiliary variables come last
and depend on everything. With nothing missing, its maximum is least squares.
"""

import numpy as np

from mediation_core.estimation import incomplete_kernels as kernels
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.regressions import Moments
from mediation_core.estimation.reweighting import NUDGE, Estimator
from mediation_core.model.system import Model

MAX_STEPS, MAX_STEPS_IN_A_RESAMPLE = 20_000, 2_000


class Incomplete(Estimator):
    """`data` has the model's columns and then any auxiliary ones, with NaN where missing."""

    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        seen = np.vstack([np.ones(data.shape[1], bool), ~np.isnan(data)])
        order = np.lexsort(seen)
        super().__init__(data, model, units[order])
        seen = seen[:, order]
        self._starts = np.flatnonzero(np.r_[True, np.diff(seen).any(axis=0), True])
        self._observed = np.ascontiguousarray(seen[:, self._starts[:-1]].T)
        self._mean, self._sd = np.nanmean(data, axis=1), np.nanstd(data, axis=1)
        standard = (data[:, order] - self._mean[:, None]) / self._sd[:, None]
        self._data = np.ascontiguousarray(np.vstack([np.ones(self.n), np.nan_to_num(standard)]))
        self._parents = _parents(model, len(seen))
        self._moments = np.eye(len(seen))
        (self._moments,) = self._em(np.ones((1, self.n_units), np.int32), exact=True)
        self.estimate = self._in_own_units(self._moments[None])[0]

    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        return self._in_own_units(self._em(counts, exact))

    def paths(self, values: np.ndarray) -> Paths:
        return Moments(values, self.n, self.model)

    def nudged(self) -> np.ndarray:
        """Along the axes of the observed information, which is the score's numerical slope."""
        free = self._parents | np.diag(np.arange(len(self._parents)) > 0)
        failure = np.full((2 * free.sum(), len(self.estimate)), np.nan)
        if np.isnan(self.estimate[0]):
            return failure
        sums = np.empty((len(self._observed), *free.shape))
        kernels.fill_sums(self._data, self._starts, np.ones(self.n), sums)
        best = _parameters(self._moments, self._parents)

        def both_ways(steps: np.ndarray) -> np.ndarray:
            moved = np.tile(best, (2 * len(steps), 1, 1))
            moved[:, free] += np.vstack([steps, -steps])
            return moved

        def score(parameters: np.ndarray) -> np.ndarray:
            """That of the complete data, at their expected totals (Fisher's identity)."""
            totals = kernels.expected_totals(_moments(parameters), sums, self._observed)
            variances, residual = parameters.diagonal(), np.eye(len(free)) - np.tril(parameters, -1)
            slopes = residual @ totals / variances[:, None]
            np.fill_diagonal(slopes, ((slopes * residual).sum(axis=1) - self.n) / (2 * variances))
            return slopes[free]

        sizes = 1e-5 * np.broadcast_to(best.diagonal()[:, None], free.shape)[free]
        up, down = np.split(np.array([score(i) for i in both_ways(np.diag(sizes))]), 2)
        information = (down - up) / (2 * sizes[:, None])
        if not np.isfinite(information).all():
            return failure
        curvatures, axes = np.linalg.eigh((information + information.T) / 2)
        if curvatures[0] < 1e-6:  # flat: the data do not determine some parameter
            return failure
        moved = both_ways(NUDGE * (axes / np.sqrt(curvatures)).T)
        return self._in_own_units(np.array([_moments(i) for i in moved]))

    def _em(self, counts: np.ndarray, exact: bool) -> np.ndarray:
        fits = np.tile(self._moments, (len(counts), 1, 1))
        stop = (1e-12, MAX_STEPS) if exact else (1e-6, MAX_STEPS_IN_A_RESAMPLE)
        given = (self._data, self._starts, self._observed, self._parents, self.units)
        kernels.refit(*given, *stop, counts, fits)
        return fits

    def _in_own_units(self, moments: np.ndarray) -> np.ndarray:
        p = len(self.model.columns)
        means, sd = moments[:, 0, 1 : p + 1], self._sd[:p]
        covariance = moments[:, 1 : p + 1, 1 : p + 1] - means[:, :, None] * means[:, None]
        scatter = (covariance * (self.n * np.outer(sd, sd))).reshape(len(moments), -1)
        return np.hstack([scatter, scatter[:, :: p + 1], self._mean[:p] + means * sd])


def _parents(model: Model, size: int) -> np.ndarray:
    parents = np.tri(size, k=-1, dtype=bool)
    for outcome, predictors in model.predictors.items():
        alike = [
            model.position(name) for name, its in model.predictors.items() if its == predictors
        ]
        parents[1 + model.position(outcome), 1:] &= np.isin(range(size - 1), [*predictors, *alike])
    return parents


def _parameters(moments: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Each variable's coefficients below the diagonal, and its error variance on it."""
    found = np.zeros_like(moments)
    for j, given in enumerate(parents):
        found[j, given] = np.linalg.solve(moments[np.ix_(given, given)], moments[j, given])
        found[j, j] = moments[j, j] - found[j] @ moments[j]
    return found


def _moments(parameters: np.ndarray) -> np.ndarray:
    on_errors = np.linalg.inv(np.eye(len(parameters)) - np.tril(parameters, -1))
    return on_errors * parameters.diagonal() @ on_errors.T
