"""From causes and errors to samples, one equation after another."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mediation_core.model.formula import Formula
from mediation_core.model.system import Arrow, Model

Draw = Callable[[int, int, np.random.Generator], np.ndarray]  # (size, n, rng) -> (size, k, n)


@dataclass(frozen=True, eq=False)
class Generator:
    model: Model
    slopes: np.ndarray  # of each column on every other; 0 where there is no arrow
    intercepts: np.ndarray  # by column
    causes: Draw  # the columns of the variables that have no equation
    errors: Draw  # one for each equation

    def draw(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.complete(self.causes(size, n, rng), self.errors(size, n, rng))

    def complete(self, causes: np.ndarray, errors: np.ndarray) -> np.ndarray:
        model, (size, given, n) = self.model, causes.shape
        data = np.empty((size, len(model.columns), n))
        data[:, :given], unused = causes, iter(errors.swapaxes(0, 1))
        for i in range(given, len(model.columns)):
            if len(model.columns[i]) > 1:
                data[:, i] = data[:, model.factors(i)].prod(axis=1)
            else:
                data[:, i] = next(unused) + self.intercepts[i]
                data[:, i] += np.einsum("j,sjn->sn", self.slopes[i, :i], data[:, :i])
        return data

    def slope(self, arrow: Arrow) -> float:
        return float(sum(w * self.slopes[arrow.target, column] for column, w in arrow.weights))

    def truth(self, formula: Formula) -> float:
        return 0.0 + formula.value(self.slope)

    def without(self, arrow: Arrow, means: np.ndarray) -> "Generator":
        """With that slope at 0, and its outcome's mean as it was."""
        (column, weight), slopes = arrow.weights[0], self.slopes.copy()
        others = self.slope(arrow._replace(weights=arrow.weights[1:]))
        slopes[arrow.target, column] = -others / weight
        intercepts = self.intercepts + (self.slopes - slopes) @ means
        return replace(self, slopes=slopes, intercepts=intercepts)
