"""Least squares on clusters. Each has its own sums, so a resample never returns to the rows."""

import numpy as np

from mediation_core.estimation import kernels
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.regressions import Moments
from mediation_core.estimation.reweighting import Estimator
from mediation_core.model.system import Model


class ClusterSums(Estimator):
    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        super().__init__(data, model, units)
        centred, p = data - data.mean(axis=1, keepdims=True), len(data)
        sums = np.zeros((self.n_units, p + 1, p))  # laid out as by kernels.weighted_sums
        for j in range(p):
            sums[:, p, j] = np.bincount(units, centred[j])
            for k in range(j + 1):
                sums[:, j, k] = np.bincount(units, centred[j] * centred[k])
        self._sums = np.column_stack([sums.reshape(self.n_units, -1), np.bincount(units)])
        self.estimate = self.whole()

    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        return self._condensed(counts @ self._sums)

    def left_out(self, n_threads: int) -> np.ndarray:
        return self._condensed(self._sums.sum(axis=0) - self._sums)

    def paths(self, values: np.ndarray) -> Paths:
        return Moments(values, self.n, self.model)

    def _condensed(self, totals: np.ndarray) -> np.ndarray:
        p, sizes = len(self.model.columns), totals[:, -1].astype(np.int64)
        kept = p - self.model.n_partialled
        values = np.zeros((kept + 2, kept, 1, len(sizes)))
        sums = np.ascontiguousarray(totals[:, :-1]).reshape(-1, p + 1, p)
        kernels.condense_each(sums, sizes, values[:kept], values[kept])
        # Resamples differ in size; bring their sums of squares to that of the sample.
        return (values.reshape(-1, len(sizes)) * (self.n - 1) / np.maximum(sizes - 1, 1)).T
