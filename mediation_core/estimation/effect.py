"""One effect over a batch of samples: what every interval method is given."""

import functools
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from mediation_core.checks import NotDefinedError
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.samples import Estimates
from mediation_core.model.catalogue import INDIRECT
from mediation_core.model.formula import Formula

Quantity = Callable[["Effect"], np.ndarray]


def shared(compute: Quantity) -> Quantity:
    """Compute an array once per effect, for all methods and levels, and make it read-only."""
    name = f"{compute.__module__}.{compute.__qualname__}"

    @functools.wraps(compute)
    def remembered(effect: "Effect") -> np.ndarray:
        if name not in effect.memory:
            values = compute(effect).view()
            values.flags.writeable = False
            effect.memory[name] = values
        return effect.memory[name]

    return remembered


class Effect:
    """An indirect effect in each of R samples: the argument of an interval method.

    `simulate` makes these and passes them to every method, yours included. Each attribute is
    computed on first use, shared between methods, and read-only.

    Attributes
    ----------
    estimate, se : array of shape (R,)
        The effect and its first-order (Sobel) standard error.
    a, b, se_a, se_b : array of shape (R,)
        The two paths and their standard errors.
    bootstrap, bootstrap_se : array of shape (R, n_resamples)
        The effect and its standard error in each resample.
    jackknife : array of shape (R, n)
        The effect with each row left out.
    data : array of shape (R, columns, n)
        The samples: with one mediator, X, M and Y.
    n : int
        The sample size.

    Examples
    --------
    >>> import mediation_core as mc
    >>> def two_se(effect: mc.Effect, level: float):
    ...     return effect.estimate - 2 * effect.se, effect.estimate + 2 * effect.se
    >>> mc.simulate(mc.Population(0.4, 0.4), n=50, methods=[two_se], rng=1).method[0]
    'two_se'
    """

    def __init__(self, samples: Estimates, formula: Formula = INDIRECT) -> None:
        # The built-in methods read these three. They are not part of the stable interface.
        self.samples, self.formula = samples, formula
        self.memory: dict[str, np.ndarray] = {}

    @property
    def n(self) -> int:
        if self.samples.n is None:
            raise NotDefinedError("It needs the sample size: pass n to from_summary.")
        return self.samples.n

    @property
    @shared
    def data(self) -> np.ndarray:
        return self.samples.data

    @property
    @shared
    def estimate(self) -> np.ndarray:
        return value(self.formula, self.samples.fitted)[:, 0]

    @property
    @shared
    def se(self) -> np.ndarray:
        return delta_se(self.formula, self.samples.fitted)[:, 0]

    @property
    @shared
    def bootstrap(self) -> np.ndarray:
        return value(self.formula, self.samples.resampled)

    @property
    @shared
    def bootstrap_se(self) -> np.ndarray:
        return delta_se(self.formula, self.samples.resampled)

    @property
    @shared
    def jackknife(self) -> np.ndarray:
        return value(self.formula, self.samples.jackknifed)

    @property
    @shared
    def a(self) -> np.ndarray:
        return self.samples.fitted.slope(self.formula.pair()[0])[:, 0]

    @property
    @shared
    def b(self) -> np.ndarray:
        return self.samples.fitted.slope(self.formula.pair()[1])[:, 0]

    @property
    @shared
    def se_a(self) -> np.ndarray:
        return self.samples.fitted.se(self.formula.pair()[0])[:, 0]

    @property
    @shared
    def se_b(self) -> np.ndarray:
        return self.samples.fitted.se(self.formula.pair()[1])[:, 0]

    def new_rng(self) -> np.random.Generator:
        """A generator for a method's own randomness; each call starts the same stream afresh."""
        return np.random.default_rng([int(self.samples.keys[0]), 1])


def value(formula: Formula, paths: Paths) -> np.ndarray:
    result = formula.value(paths.slope)
    if formula.standardize:
        result = result / paths.sd(formula.y)
    return result * paths.sd(formula.x) if formula.standardize == "complete" else result


def delta_se(formula: Formula, paths: Paths) -> np.ndarray:
    """The delta method. For ab it is Sobel's sqrt(b² se_a² + a² se_b²)."""
    formula.require_raw_units()
    gradient = formula.gradient(paths.slope)
    variance = sum(
        gradient[i] * gradient[j] * paths.covariance(i, j) * (1 if i == j else 2)
        for i, j in combinations_with_replacement(gradient, 2)
        if paths.correlated(i, j)
    )
    return np.sqrt(np.maximum(variance, 0))
