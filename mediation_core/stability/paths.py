"""A mediation model's paths, fitted to some of its rows or with each row left out."""

import numpy as np

from mediation_core.checks import NotDefinedError
from mediation_core.estimation.paths import Paths, weighted
from mediation_core.model.system import Arrow
from mediation_core.stability.least_squares import LeastSquares


def _of_each(arrow: Arrow, values: np.ndarray) -> np.ndarray:
    """A slope's share of something that has an entry for the intercept and each predictor."""
    return weighted(arrow, lambda column: values[1 + arrow.predictors.index(column)])


class Refitted(Paths):
    """`data` has a row for each column of the model, and a column per case."""

    def __init__(self, data: np.ndarray) -> None:
        self._data = data
        self._fits: dict[int, LeastSquares] = {}

    def equation(self, arrow: Arrow) -> LeastSquares:
        if arrow.target not in self._fits:
            outcome = self._data[arrow.target]
            design = np.vstack([np.ones_like(outcome), self._data[list(arrow.predictors)]])
            self._fits[arrow.target] = LeastSquares(design.T, outcome)
        return self._fits[arrow.target]

    def slope(self, arrow: Arrow) -> np.ndarray:
        return np.full((1, 1), _of_each(arrow, self.equation(arrow).coefficients))

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        products, factor = self._covariance_parts(first, second)
        return np.full((1, 1), products * factor / self.df(first))

    def _covariance_parts(self, first: Arrow, second: Arrow) -> tuple[float, float]:
        one, other = self.equation(first), self.equation(second)
        rows = [_of_each(arrow, one.r_inverse) for arrow in (first, second)]
        return one.residuals @ other.residuals, rows[0] @ rows[1]

    def df(self, arrow: Arrow) -> float:
        return self.equation(arrow).df

    def sd(self, column: int) -> np.ndarray:
        raise NotDefinedError("Stability is examined in raw units.")


class EachLeftOut(Refitted):
    """The same, as a batch with one sample per row left out."""

    def slope(self, arrow: Arrow) -> np.ndarray:
        change = self._pull(arrow) * self.equation(arrow).prediction_errors
        return super().slope(arrow) - change[:, None]

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        one, other = self.equation(first), self.equation(second)
        products, factor = self._covariance_parts(first, second)
        products_without = (
            one.sse_without if one is other else products - one.residuals * other.prediction_errors
        )
        factor_without = factor + self._pull(first) * self._pull(second) / one.slack
        return (products_without * factor_without / self.df(first))[:, None]

    def _pull(self, arrow: Arrow) -> np.ndarray:
        fit = self.equation(arrow)
        return fit.q @ _of_each(arrow, fit.r_inverse)

    def df(self, arrow: Arrow) -> float:
        return super().df(arrow) - 1
