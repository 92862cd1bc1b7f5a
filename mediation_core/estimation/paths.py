"""Estimated slopes, as an effect reads them, whatever the estimator."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from scipy.special import stdtr

from mediation_core.checks import NotDefinedError
from mediation_core.model.system import Arrow


def weighted(arrow: Arrow, of_column: Callable[[int], np.ndarray]) -> np.ndarray:
    """The arrow's weighted sum of anything that each coefficient has."""
    return reduce(add, (of_column(i) if w == 1 else w * of_column(i) for i, w in arrow.weights))


class Paths(ABC):
    """Arrays have a row per sample, and a column per version of it, such as a resample."""

    @abstractmethod
    def slope(self, arrow: Arrow) -> np.ndarray: ...

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        """Of two slopes that are `correlated`."""
        raise NotDefinedError(
            "It needs a standard error in each resample, which only ordinary least squares gives."
        )

    @abstractmethod
    def df(self, arrow: Arrow) -> float: ...

    @abstractmethod
    def sd(self, column: int) -> np.ndarray: ...

    def correlated(self, first: Arrow, second: Arrow) -> bool:
        return first.predictors == second.predictors

    def se(self, arrow: Arrow) -> np.ndarray:
        return np.sqrt(self.covariance(arrow, arrow))

    def p_value(self, arrow: Arrow) -> np.ndarray:
        return 2 * stdtr(self.df(arrow), -np.abs(self.slope(arrow) / self.se(arrow)))


class Spread(Paths):
    """A fit whose covariances are the spread of other versions of it, as in a jackknife."""

    def __init__(
        self, fitted: Paths, versions: Callable[[], Paths], factor: float, df: float | None = None
    ) -> None:
        self._fitted, self._versions, self._factor, self._df = fitted, versions, factor, df

    def slope(self, arrow: Arrow) -> np.ndarray:
        return self._fitted.slope(arrow)

    def correlated(self, first: Arrow, second: Arrow) -> bool:
        return True

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        one, other = (self._versions().slope(i) - self.slope(i) for i in (first, second))
        return self._factor * np.sum(one * other, axis=1, keepdims=True)

    def df(self, arrow: Arrow) -> float:
        return self._df or self._fitted.df(arrow)

    def sd(self, column: int) -> np.ndarray:
        return self._fitted.sd(column)


class ReportedPaths(Paths):
    """Slopes and their standard errors alone: from a paper's table, or arrays over samples."""

    def __init__(
        self, slopes: Mapping[Arrow, tuple[Any, Any]], sds: dict[int, float], df_null: float
    ) -> None:
        self.slopes, self._sds, self._df_null = slopes, sds, df_null

    def _reported(self, arrow: Arrow) -> tuple[Any, Any]:
        if arrow not in self.slopes:
            raise NotDefinedError(
                "This needs the total and direct effects: pass c, se_c, c_prime and se_c_prime "
                "to from_summary."
            )
        return self.slopes[arrow]

    def slope(self, arrow: Arrow) -> np.ndarray:
        return np.reshape(self._reported(arrow)[0], (-1, 1))

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        return np.reshape(self._reported(first)[1] ** 2 * (first == second), (-1, 1))

    def df(self, arrow: Arrow) -> float:
        return self._df_null - len(arrow.predictors)

    def sd(self, column: int) -> np.ndarray:
        if column not in self._sds:
            raise NotDefinedError("A standardized effect needs sd_x and sd_y in from_summary.")
        return np.full((1, 1), self._sds[column])
