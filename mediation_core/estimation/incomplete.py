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

CONSTANT = 1e-10  # a standardized variable with less variance than this
MAX_INFORMATION = 10_000_000  # parameters times the entries of a matrix of moments


class Incomplete(Estimator):
    """`data` has the model's columns and then any auxiliary ones, with NaN where missing."""

    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        lacks, k = np.isnan(data).any(axis=1), model.n_partialled
        # Complete covariates go first, where their own parameters drop out of the information.
        places = np.r_[np.argsort(lacks[:k], kind="stable"), k : len(data)]
        data, self._places = data[places], np.argsort(places)[: len(model.columns)]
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
        self._free = self._parents | np.eye(len(seen), dtype=bool)
        given = min(map(model.position, model.terms))
        self._free[: 1 + np.argmax([*lacks[places][:given], True])] = False
        if self._free.sum() * self._free.size > MAX_INFORMATION:
            raise ValueError(
                f"missing='fiml' cannot get standard errors for {len(data)} columns, counting one "
                "for each group but the first. Use fewer covariates and auxiliary variables, or "
                "first drop the rows that lack a covariate with many groups."
            )
        self._moments = np.eye(len(seen))
        self._cells = max(self.n, self._observed.size * len(seen))
        (self._moments,) = self._em(np.ones((1, self.n_units), np.int32), exact=True)
        self._nudged = self._along_the_axes()
        self.estimate = self._in_own_units(self._moments[None])[0]
        if np.isnan(self._nudged).any():  # EM also stops on a ridge, which is no solution
            self.estimate[:] = np.nan

    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        return self._in_own_units(self._em(counts, exact))

    def paths(self, values: np.ndarray) -> Paths:
        return Moments(values, self.n, self.model)

    def nudged(self) -> np.ndarray:
        return self._nudged

    def _along_the_axes(self) -> np.ndarray:
        """Those of the observed information, which is the score's numerical slope."""
        free, p = self._free, len(self._places)
        failure = np.broadcast_to(np.nan, (2 * free.sum(), p * (p + 2)))
        if np.isnan(self._moments[0, 0]):
            return failure
        (sums,) = self._sums(np.ones((1, self.n_units), np.int32))
        best, work = _parameters(self._moments, self._parents), np.empty((3, *free.shape))

        def both_ways(steps: np.ndarray) -> np.ndarray:
            moved = np.tile(best, (2 * len(steps), 1, 1))
            moved[:, free] += np.vstack([steps, -steps])
            return moved

        def score(parameters: np.ndarray) -> np.ndarray:
            """That of the complete data, at their expected totals (Fisher's identity)."""
            totals = sums.sum(axis=0)
            if not kernels.expect(_moments(parameters), sums, self._observed, work, totals):
                totals[:] = np.nan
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

    def _sums(self, counts: np.ndarray) -> np.ndarray:
        sums = np.zeros((len(counts), len(self._observed), *self._parents.shape))
        kernels.fill_sums(self._data, self._starts, counts.take(self.units, axis=1), sums)
        return sums

    def _em(self, counts: np.ndarray, exact: bool) -> np.ndarray:
        sums, fits = self._sums(counts), np.tile(self._moments, (len(counts), 1, 1))
        known, first = sums.sum(axis=1), 1 + self.model.n_partialled
        # EM would leave a slope at its start if X, say, were constant wherever Y is observed.
        sizes = sums[:, :, 0, :1] * self._observed
        powers = np.array([sizes, sums[:, :, 0], sums.diagonal(0, 2, 3)])[..., first:]
        n, total, squares = powers.swapaxes(2, 3) @ self._observed[:, first:].astype(float)
        fits[(n * squares - total**2 <= CONSTANT * n**2).any(axis=(1, 2))] = np.nan
        # A complete covariate that a resample lacks becomes pure noise, which has no effect.
        complete = np.flatnonzero(self._observed[:, :first].all(axis=0))
        left = known[:, complete][:, :, complete] / known[:, :1, :1]
        for i, j in enumerate(complete):
            lacking = left[:, i, i] < CONSTANT
            left[:, i, i] += lacking
            known[:, j, j] += lacking * known[:, 0, 0]
            left -= left[:, :, [i]] * (left[:, [i]] / left[:, [i]][:, :, [i]])
        is_saturated = (self._parents == np.tri(len(self._parents), k=-1)).all()
        tolerance = 1e-10 if exact else 1e-6
        kernels.maximise(sums, known, self._observed, self._parents, is_saturated, tolerance, fits)
        return np.where(np.isnan(fits[:, :1, :1]), np.nan, fits)

    def _in_own_units(self, moments: np.ndarray) -> np.ndarray:
        at = self._places
        means, sd = moments[:, 0, 1 + at], self._sd[at]
        covariance = moments[:, 1 + at[:, None], 1 + at] - means[:, :, None] * means[:, None]
        scatter = (covariance * (self.n * np.outer(sd, sd))).reshape(len(moments), -1)
        return np.hstack([scatter, scatter[:, :: len(at) + 1], self._mean[at] + means * sd])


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
