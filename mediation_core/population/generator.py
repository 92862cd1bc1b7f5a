"""From causes and errors to samples, one equation after another."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, ndtr

from mediation_core.model.formula import Formula
from mediation_core.model.system import Arrow, Model

DRAWS_FOR_A_MEAN = 1_000_000

Draw = Callable[[int, int, np.random.Generator], np.ndarray]  # (size, n, rng) -> (size, k, n)


@dataclass(frozen=True, eq=False)
class Generator:
    model: Model
    slopes: np.ndarray  # of each column on every other; 0 where there is no arrow
    intercepts: np.ndarray  # by column
    causes: Draw  # the columns of the variables that have no equation
    errors: Draw  # one for each equation

    def draw(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.complete(self.causes(size, n, rng), self._noise(size, n, rng))

    def complete(self, causes: np.ndarray, errors: np.ndarray) -> np.ndarray:
        model, (size, given, n) = self.model, causes.shape
        data = np.empty((size, len(model.columns), n))
        data[:, :given], unused = causes, iter(errors.swapaxes(0, 1))
        for i in range(given, len(model.columns)):
            if len(model.columns[i]) > 1:
                data[:, i] = data[:, model.factors(i)].prod(axis=1)
                continue
            value = next(unused) + self._predicted(i, data)
            data[:, i] = value > 0 if model.variable(i) in model.links else value
        return data

    def slope(self, arrow: Arrow) -> float:
        slopes = self.slopes
        if arrow.predictors != self.model.predictors[self.model.variable(arrow.target)]:
            slopes = np.linalg.inv(np.eye(len(slopes)) - slopes)  # a total: the sum over routes
        return float(sum(w * slopes[arrow.target, column] for column, w in arrow.weights))

    def truth(self, formula: Formula) -> float:
        if not formula.is_of_means:
            return 0.0 + formula.value(self.slope)
        return float(formula.value(lambda arrow: sum(w * self._means[i] for i, w in arrow.weights)))

    def without(self, arrow: Arrow, means: np.ndarray) -> "Generator":
        """With that slope at 0, and its outcome's mean as it was."""
        (column, weight), slopes = arrow.weights[0], self.slopes.copy()
        others = self.slope(arrow._replace(weights=arrow.weights[1:]))
        slopes[arrow.target, column] = -others / weight
        intercepts = self.intercepts + (self.slopes - slopes) @ means
        return replace(self, slopes=slopes, intercepts=intercepts)

    def _predicted(self, i: int, data: np.ndarray) -> np.ndarray:
        return self.intercepts[i] + np.einsum("j,sjn->sn", self.slopes[i, :i], data[:, :i])

    def _noise(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        """A binary variable is 1 where its equation and a logistic or normal error exceed 0."""
        errors = self.errors(size, n, rng)
        for j, link in enumerate(map(self.model.links.get, self.model.terms)):
            if link:
                errors[:, j] = (rng.logistic if link == "logit" else rng.normal)(size=(size, n))
        return errors

    @cached_property
    def _means(self) -> np.ndarray:
        """Those of Y(x, M(x')), from the same simulated people in all four worlds."""
        model, rng, totals = self.model, np.random.default_rng(0), np.zeros(4)
        x, (m, y) = model.positions[model.causes], map(model.position, model.terms)
        values = [{model.causes[0]: value} for value in model.contrast or ()]
        codes = [[[model.code(model.columns[i][0], at)] for i in x] for at in values]
        response = {"logit": expit, "probit": ndtr}.get(model.links.get(model.variable(y), ""))
        n = self.causes(1, 1000, rng).shape[2]  # a study's own causes come in their own number
        size = max(1, DRAWS_FOR_A_MEAN // 20 // n)
        for _ in range(20):
            causes, errors = self.causes(size, n, rng).copy(), self._noise(size, n, rng)
            for for_m, code in enumerate(codes):
                causes[:, x] = code
                data = self.complete(causes, errors)
                for for_y, code in enumerate(codes):
                    data[:, x] = code
                    data[:, m + 1 : y] = (data[:, x] * data[:, [m]])[:, : y - m - 1]
                    predicted = self._predicted(y, data)
                    totals[2 * for_y + for_m] += np.mean(
                        response(predicted) if response else predicted
                    )
        return totals / 20
