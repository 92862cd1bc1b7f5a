"""Cheap scores that predict whether a costly method will reject.

A logistic regression on them is fitted to the method's verdicts, and then averaged over many
further samples. It is a control variate: only what it fails to predict needs the method itself.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import expit, ndtri

from mediation_core.estimation.effect import Effect, shared
from mediation_core.experiments.planning import kernels, quick
from mediation_core.intervals.causal_steps import joint_significance
from mediation_core.intervals.table import METHODS
from mediation_core.population.single import Population
from mediation_core.simulation.design import AnyPopulation, Condition, Plan
from mediation_core.simulation.engine import every_outcome

FEW_FAILURES = 0.05  # a share of the samples
LARGEST = 10.0  # of a score
SMALL_PART, COSTLY = 128, 0.04
RIDGE = 1e-3  # keeps the weights finite where the scores predict every verdict


def guide_for(
    population: AnyPopulation, condition: Condition, plan: Plan, executor: Executor | None
) -> "Guide | None":
    """One that would save work. The costs are rough timings, and only divide the samples."""
    (method,), robust = plan.methods.values(), condition.fitting.robust
    source = METHODS[str(method)].source if method in list(METHODS) else None
    guide = partial(Guide, population, condition, plan, executor)
    if not isinstance(population, Population):
        if source != "bootstrap" or robust or condition.model.contrast:
            return None  # its scores would cost nearly what the method does
        return guide(n_scores=2, cost=30 / plan.n_resamples)
    if method in list(quick.P_VALUES):
        return None
    if source in ("paths", "draws") and not robust:
        return guide(n_scores=1, cost=1 / 8)
    return guide(n_scores=4, cost=5 / plan.n_resamples if source == "bootstrap" else 1 / 20)


@dataclass
class Guide:
    population: AnyPopulation
    condition: Condition
    plan: Plan
    executor: Executor | None
    n_scores: int
    cost: float  # of a sample to the guide, where it costs the method 1

    def __post_init__(self) -> None:
        # Until it has seen the method, it takes the mean of its first two scores for a z.
        critical = ndtri((1 + self.plan.levels[0]) / 2)
        averaged = np.arange(self.n_scores) < 2
        self._weights = 10 * np.append(-critical, averaged / averaged.sum())
        self._answered, self.n_learnt = 1.0, 0
        self._seen: dict[int, np.ndarray] = {}  # by n: a row of verdicts, and one for each score

    def learn(self, n: int, n_reps: int) -> float:
        """Fit the method's verdicts in at least `n_reps` samples, those already seen included.

        Returns the share of their variance that is left.
        """
        seen = self._seen.get(n, np.empty((1 + self.n_scores, 0)))
        if (lacking := n_reps - seen.shape[1]) > 0:
            # A costly method gets small parts, so that even a pilot keeps several cores busy.
            parts = math.ceil(lacking / SMALL_PART) if self.cost < COSTLY else 1
            each, stream = math.ceil(lacking / parts), str(seen.shape[1])
            try:
                more = self._simulate([n] * parts, self.plan.methods, each, stream)
            except RuntimeError:  # a user's method raised; the plain search warns of that
                return 1.0
            self._seen[n] = seen = np.hstack([seen, *more])
        self.n_learnt, fitted = seen.shape[1], seen[:, np.isfinite(seen[1:]).all(axis=0)]
        failed, rejected, scores = np.isnan(fitted[0]), fitted[0] == 1, fitted[1:]
        n_answers = np.count_nonzero(~failed)
        if n_answers < (1 - FEW_FAILURES) * self.n_learnt or rejected.sum() in (0, n_answers):
            return 1.0
        self._weights, self._answered = _logistic_weights(scores, rejected), 1 - failed.mean()
        power = rejected.sum() / n_answers  # as ever, among the samples that did not fail
        unexplained = rejected - self._chances(scores) + power * failed
        return float(unexplained.var() / (power * (1 - power)))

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
            chances = self._chances(self._simulate(sizes, {}, n_reps, "guide").swapaxes(0, 1))
        means = np.nansum(chances, axis=1) / np.maximum(np.isfinite(chances).sum(axis=1), 1)
        return np.minimum(means / self._answered, 1)

    def _chances(self, scores: np.ndarray) -> np.ndarray:
        return expit(self._weights[0] + np.einsum("i,i...->...", self._weights[1:], scores))

    def _simulate(self, sizes: list[int], methods: dict, n_reps: int, stream: str) -> np.ndarray:
        """For each size, a row for each method's verdicts and then one for each score."""
        scores = _single_scores if isinstance(self.population, Population) else _path_scores
        passed = {f"<score {i}>": _Score(scores, i) for i in range(self.n_scores)}
        plan = replace(self.plan, methods=methods | passed, n_reps=n_reps)
        conditions = [
            replace(self.condition, n=n, stream=f"{self.condition.identity} {stream} {i}")
            for i, n in enumerate(sizes)
        ]
        found = every_outcome(conditions, plan, executor=self.executor)
        low, _, rejected = np.moveaxis(found[:, :, 0], 2, 0)
        return np.hstack([rejected[:, : len(methods)], low[:, len(methods) :]])


def _logistic_weights(scores: np.ndarray, rejected: np.ndarray) -> np.ndarray:
    """By Newton's method."""
    design = np.vstack([np.ones(len(rejected)), scores])
    weights, penalty = np.zeros(len(design)), RIDGE * np.eye(len(design))
    for _ in range(50):
        p = expit(weights @ design)
        information = np.einsum("is,js->ij", design * p * (1 - p), design) + penalty
        step = np.linalg.solve(information, design @ (rejected - p) - penalty @ weights)
        weights += step
        if np.abs(step).max() < 1e-2:
            break
    return weights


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
    slopes, ordinary, robust, (z, skew) = kernels.parts(fits)
    t, t_robust = (np.abs(slopes[:2] / se[:2]).min(axis=0) for se in (ordinary, robust))
    others = np.fmin([t_robust, np.abs(z), skew * np.sign(z)], LARGEST)  # never NaN
    return np.array([np.minimum(t, LARGEST), *others])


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
