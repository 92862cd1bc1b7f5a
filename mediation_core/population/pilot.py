"""Causes and errors that are drawn from a study's own data."""

from dataclasses import dataclass

import numpy as np

from mediation_core.model.system import Model


@dataclass(frozen=True, eq=False)
class StudyCauses:
    columns: np.ndarray

    def same(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        return np.broadcast_to(self.columns, (size, *self.columns.shape))

    def resampled(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.columns[:, rng.integers(self.columns.shape[1], size=(size, n))].swapaxes(0, 1)


@dataclass(frozen=True, eq=False)
class StudyErrors:
    """Errors correlate among equations at one depth, as those of parallel mediators do."""

    model: Model
    residuals: np.ndarray  # a row per equation, scaled up for the lost degrees of freedom

    def normal(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        depths, (count, rows) = self._depths(), self.residuals.shape
        covariance = self.residuals @ self.residuals.T / rows * (depths == depths[:, None])
        noise = rng.standard_normal((size, count, n))
        return np.einsum("ij,sjn->sin", np.linalg.cholesky(covariance), noise)

    def resampled(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        depths, (count, rows) = self._depths(), self.residuals.shape
        picks = rng.integers(rows, size=(size, count, n))[
            :, np.argmax(depths == depths[:, None], 1)
        ]
        return self.residuals[np.arange(count)[:, None], picks]

    def _depths(self) -> np.ndarray:
        depth = dict.fromkeys(self.model.exogenous, 0)
        for outcome in self.model.terms:
            depth[outcome] = 1 + max(map(depth.__getitem__, self.model.upstream[outcome]))
        return np.array([depth[outcome] for outcome in self.model.terms])
