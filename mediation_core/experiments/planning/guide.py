"""Cheap scores that predict whether a costly method will reject.

A logistic regression on them is fitted to the method's verdicts, and then averaged over many
further samples. It is a control variate: only what it fails to predict needs the method itself.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from mediation_core.estimation.effect import Effect, shared
from mediation_core.experiments.planning import kernels, quick
from mediation_core.intervals.causal_steps import joint_significance
from mediation_core.population.single import Population
from mediation_core.simulation.design import AnyPopulation, Condition, Plan
from mediation_core.simulation.engine import every_outcome

FEW_FAILURES = 0.05  # a share of the samples
LARGEST = 10.0  # of a score
RIDGE = 1e-3  # keeps the weights finite where the scores predict every verdict


@dataclass
class Guide:
    population: AnyPopulation
    condition: Condition
    plan: Plan
    executor: Executor | None
    n_scores: int

    def __post_init__(self) -> None:
        # Until it has seen the method, it tests the first score against the normal distribution.
        critical = ndtri((1 + self.plan.levels[0]) / 2)
        self.weights = 10 * np.array([-critical, 1, 0, 0, 0])[: 1 + self.n_scores]

    def learn(self, n: int, n_reps: int) -> float:
        """Fit the method's verdicts. Returns the share of their variance that is left."""
        try:
            results = self._outcomes([n], self.plan.methods, n_reps=n_reps)[0]
        except RuntimeError:  # a user's method raised; the plain search warns of that
            return 1.0
        usable = ~np.isnan(results[0, 2] + results[1, 0])
        rejected, scores = results[0, 2, usable], results[1:, 0, usable]
        if usable.mean() < 1 - FEW_FAILURES or rejected.min() == rejected.max():
            return 1.0
        design = np.vstack([np.ones(len(rejected)), scores])
        self.weights, penalty = np.zeros(len(design)), RIDGE * np.eye(len(design))
        for _ in range(50):  # Newton's method
            p = self._chances(scores)
            information = np.einsum("is,js->ij", design * p * (1 - p), design) + penalty
            step = np.linalg.solve(information, design @ (rejected - p) - penalty @ self.weights)
            self.weights += step
            if np.abs(step).max() < 1e-2:
                break
        return min(1.0, np.var(rejected - self._chances(scores)) / np.var(rejected))

    def rates(self, sizes: list[int], n_reps: int) -> np.ndarray:
        """The power that it predicts at each size, from samples other than the method's."""
        if isinstance(self.population, Population):
            chances = quick.read_fits(
                lambda fits, n: self._chances(_scores_of_fits(fits)[: self.n_scores]),
                self.population,
                sizes,
                n_reps,
                self.plan.seed,
                second_pass=self.n_scores > 1,
            )
        else:
            scores = self._outcomes(sizes, {}, n_reps=n_reps, seed=self.plan.seed + 1)[:, :, 0]
            chances = self._chances(scores.swapaxes(0, 1))
        return np.nansum(chances, axis=1) / np.maximum(np.isfinite(chances).sum(axis=1), 1)

    def _chances(self, scores: np.ndarray) -> np.ndarray:
        return expit(self.weights[0] + np.einsum("i,i...->...", self.weights[1:], scores))

    def _outcomes(self, sizes: list[int], methods: dict, **changes: Any) -> np.ndarray:
        scores = _single_scores if isinstance(self.population, Population) else _path_scores
        methods = methods | {f"score {i}": _Score(scores, i) for i in range(self.n_scores)}
        conditions = [replace(self.condition, n=n) for n in sizes]
        plan = replace(self.plan, methods=methods, **changes)
        return every_outcome(conditions, plan, executor=self.executor)[:, :, 0]


@dataclass(frozen=True)
class _Score:
    """One score, passed through the engine as both limits of an interval."""

    scores: Callable[[Effect], np.ndarray]
    index: int
    needs_paths_only = True

    def __call__(self, effect: Effect, level: float) -> tuple[np.ndarray, np.ndarray]:
        score = self.scores(effect)[self.index]
        return score, score


def _scores_of_fits(fits: np.ndarray) -> np.ndarray:
    """The weaker path's t with ordinary errors, that with HC3, and the jackknife's z and skew."""
    ordinary, robust = (np.abs(fits[:2] / fits[i : i + 2]).min(axis=0) for i in (3, 6))
    others = np.fmin([robust, *fits[9:] * np.sign(fits[9])], LARGEST)  # never NaN
    return np.array([np.minimum(ordinary, LARGEST), *others])


@shared
def _single_scores(effect: Effect) -> np.ndarray:
    fits = np.zeros((kernels.NUMBERS, len(effect.data)))
    kernels.fit_each(effect.samples.data, True, fits)
    return _scores_of_fits(fits)


@shared
def _path_scores(effect: Effect) -> np.ndarray:
    """Sobel's z, and for a single route that of joint significance."""
    z = np.abs(effect.estimate / effect.se)
    is_route = len(effect.formula.routes) == 1
    return np.minimum([z, -ndtri(joint_significance(effect) / 2) if is_route else z], LARGEST)
