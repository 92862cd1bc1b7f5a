"""Whether the luck of the resampling could have decided a verdict."""

import math

import numpy as np

from mediation_core.analysis.inference import Interval
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.samples import Estimates, draw_keys
from mediation_core.intervals.table import METHODS
from mediation_core.model.system import Arrow

REPEATS = 40
MARGIN = 3  # Monte Carlo standard errors


def seed_could_decide(effect: Effect, method: str, level: float, limits: Interval) -> bool:
    """Whether a limit lies within three of its Monte Carlo standard errors of zero."""
    side = int(abs(limits.high) < abs(limits.low))
    # Far more than any method's error, so that a clear verdict costs nothing to confirm.
    generous = 2 * (limits.high - limits.low) / math.sqrt(effect.samples.n_resamples * (1 - level))
    if not uses_seed(method) or not abs(limits[side]) < generous:
        return False
    return abs(limits[side]) <= MARGIN * limit_errors(effect, method, level)[side]


def uses_seed(method: str) -> bool:
    return METHODS[method].source == "bootstrap" or METHODS[method].quantiles_of == "other draws"


def limit_errors(effect: Effect, method: str, level: float) -> np.ndarray:
    """The SD of each limit from seed to seed.

    Drawing again from the stored resamples stands in for a new seed, for any method and at a
    cost that does not grow with the rows of data.
    """
    samples, rng = effect.samples, effect.new_rng()
    limits = []
    for _ in range(REPEATS):
        again = _Reseeded(samples, rng, METHODS[method].source == "bootstrap")
        with np.errstate(invalid="ignore", divide="ignore"):
            limits.append(np.ravel(METHODS[method].limits(Effect(again, effect.formula), level)))
    return np.nanstd(limits, axis=0, ddof=1)


class _Reseeded(Estimates):
    def __init__(self, samples: Estimates, rng: np.random.Generator, resamples: bool) -> None:
        size, self._samples, self.model = samples.n_resamples, samples, samples.model
        super().__init__(samples.fitted, samples.n, size, draw_keys(rng, 1))
        self._picks = rng.integers(size, size=size if resamples else 0)

    @property
    def resampled(self) -> Paths:
        return _Redrawn(self._samples.resampled, self._picks)

    @property
    def jackknifed(self) -> Paths:
        return self._samples.jackknifed

    def drawn(self, keys: np.ndarray) -> Paths:
        return self._samples.drawn(keys)


class _Redrawn(Paths):
    """A selection, with repeats, from regressions that are already fitted."""

    def __init__(self, paths: Paths, picks: np.ndarray) -> None:
        self._paths, self._picks = paths, picks

    def slope(self, arrow: Arrow) -> np.ndarray:
        return self._paths.slope(arrow)[:, self._picks]

    def covariance(self, first: Arrow, second: Arrow) -> np.ndarray:
        return self._paths.covariance(first, second)[:, self._picks]

    def correlated(self, first: Arrow, second: Arrow) -> bool:
        return self._paths.correlated(first, second)

    def df(self, arrow: Arrow) -> float:
        return self._paths.df(arrow)

    def sd(self, column: int) -> np.ndarray:
        return self._paths.sd(column)[:, self._picks]
