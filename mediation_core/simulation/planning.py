"""The sample size for a power.

A costly method mostly agrees with a cheap test, its guide, whose power is exact or quickly
simulated. The method's verdicts are regressed on the guide's, so only their disagreements add
Monte Carlo error (a control variate), and the guide's curve says how power changes with n.
"""

import bisect
import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mediation_core import checks
from mediation_core.estimation.effect import Effect
from mediation_core.intervals.causal_steps import joint_significance
from mediation_core.intervals.normal import sobel_p
from mediation_core.population.single import Population
from mediation_core.simulation.design import (
    MAX_N,
    AnyPopulation,
    At,
    Condition,
    Plan,
    conditions_of,
    plan_of,
)
from mediation_core.simulation.engine import every_outcome, tabulate
from mediation_core.simulation.exact import (
    FEW_NODES,
    NODES,
    is_cheap,
    joint_significance_power,
    power_of_fits,
)
from mediation_core.simulation.power import is_exact
from mediation_core.simulation.replicate import needs_paths_only

MAX_SIMULATED_N = 100_000
# In multiples of n_reps: the samples that the answer is as precise as, and those it may cost.
PRECISION, BUDGET = 5, 1.4
GUIDE_ALPHAS = np.array([0.15, 0.4, 0.75, 1.0, 1.35, 2.2])  # times the method's own
FEW_FAILURES = 0.05  # a share of the samples


@dataclass(frozen=True)
class SampleSize:
    """The result of `sample_size`.

    Attributes
    ----------
    n : int
        The sample size.
    power : float
        The power there.
    n_mcse : float
        The Monte Carlo standard error of `n`.
    exact : bool
        Whether nothing had to be simulated.
    """

    n: int
    power: float
    n_mcse: float
    exact: bool


def sample_size(
    population: AnyPopulation,
    *,
    power: float = 0.8,
    method: str | Callable = "percentile",
    effect: str | None = None,
    at: At = None,
    se: str = "ols",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: checks.Seed = None,
    executor: Executor | None = None,
) -> SampleSize:
    """The smallest sample that reaches a target power. The arguments are those of `power`.

    Where power has to be simulated, the answer for a `Population` is as precise as five times
    `n_reps` samples would make it. With normal errors that usually costs under two calls of
    `power`; with others, or with HC3, up to six. For a `PathPopulation` the cost is held to about
    two calls, and `n_mcse` says how precise that is.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.sample_size(mc.Population(0.59, 0.59), power=0.8, method="joint_significance").n
    36
    """
    target, name = checks.proportion("power", power), getattr(method, "__name__", str(method))
    plan = plan_of({name: method}, [level], n_reps, n_resamples, checks.seed_of(rng))
    (condition,) = conditions_of([population], MAX_N, effect, at, se)
    search = _Search(population, condition, plan, target, se, executor)
    if abs(condition.truth) < 1e-15:
        raise ValueError("The indirect effect is 0, so no sample size gives power to find it.")
    if target <= 1 - level:
        raise ValueError(f"power must exceed alpha = {1 - level:g}, not {target:g}.")
    if not isinstance(population, Population):
        return search.run(100)
    if method == "baron_kenny" and abs(population.total) < 1e-9 * abs(population.indirect):
        raise ValueError("The total effect is 0, so Baron and Kenny's first step fails at any n.")

    answers = is_exact(population, method, se)
    most, nodes = (MAX_N, NODES) if answers else (MAX_SIMULATED_N, FEW_NODES)

    def exact(size: int) -> float:
        return joint_significance_power(population, size, level, nodes)

    high = 32
    while exact(high) < target:
        if high == most:
            raise ValueError(f"The effect is so small that power={target} needs n above {most:,}.")
        high = min(4 * high, most)
    n = bisect.bisect_left(range(high), target, search.least, key=exact)
    return SampleSize(n, exact(n), 0.0, True) if answers else search.run(n)


@dataclass(frozen=True)
class _Search:
    population: AnyPopulation
    condition: Condition
    plan: Plan
    target: float
    se: str
    executor: Executor | None

    @property
    def least(self) -> int:
        return len(self.condition.model.columns) + 2

    @property
    def pilot_reps(self) -> int:
        """A target near 1 needs enough samples for some to miss."""
        return min(self.plan.n_reps, max(self.plan.n_reps // 10, round(50 / (1 - self.target))))

    @property
    def most_reps(self) -> float:
        return self.plan.n_reps * (PRECISION if isinstance(self.population, Population) else BUDGET)

    def run(self, n: int) -> SampleSize:
        (method,) = self.plan.methods.values()
        checks.count("n_reps", self.plan.n_reps, 100)
        has_exact_guide = is_exact(self.population, "joint_significance", self.se)
        can_be_guided = has_exact_guide or not needs_paths_only(method)
        if can_be_guided and not is_cheap(self.population, method, self.se):
            if not isinstance(self.population, Population):
                n = self.scout(lambda size: self.guide(size, self.pilot_reps, [1])[0], n)
            if found := self.guided(n, has_exact_guide):
                return found
        n = self.scout(lambda size: self.rates([size], self.pilot_reps)[0].item(), n)
        step, n_reps = max(1, round(0.08 * n)), max(round(self.most_reps / 5), self.pilot_reps)
        sizes = np.unique(np.maximum(self.least, n + step * np.arange(-2, 3)))
        rates, failed = self.rates(sizes.tolist(), n_reps)
        found = _read_off(sizes, rates, n_reps, self.least, self.target, self.plan.n_reps)
        _warn_of_failures(found.n, np.interp(found.n, sizes, failed))
        return found

    def rates(self, sizes: list[int], n_reps: int) -> tuple[np.ndarray, np.ndarray]:
        """At each size, the power and the share of samples that failed."""
        (method,), plan = self.plan.methods.values(), replace(self.plan, n_reps=n_reps)
        if isinstance(self.population, Population) and is_cheap(self.population, method, self.se):
            found = [power_of_fits(self.population, n, plan) for n in sizes]
            return np.array(found), np.zeros(len(sizes))
        conditions = [replace(self.condition, n=size) for size in sizes]
        table = tabulate(conditions, plan, executor=self.executor)
        if (table["failed"] == n_reps).any() and sizes[0] > 10 * self.least:
            raise ValueError(f"Method {next(iter(self.plan.methods))!r} failed in every sample.")
        return table["rejection"].fillna(0).to_numpy(), table["failed"].to_numpy() / n_reps

    def outcomes(self, n: int, **changes: Any) -> np.ndarray:
        conditions, plan = [replace(self.condition, n=n)], replace(self.plan, **changes)
        return every_outcome(conditions, plan, executor=self.executor)[0, :, 0]

    def alphas(self, multiples: ArrayLike = GUIDE_ALPHAS) -> np.ndarray:
        return np.minimum(np.multiply(multiples, 1 - self.plan.levels[0]), 0.99)

    def guide(self, n: int, n_reps: int, multiples: ArrayLike = GUIDE_ALPHAS) -> np.ndarray:
        """Its power at each alpha: exact, or from samples other than the method's."""
        if isinstance(self.population, Population) and not n_reps:
            return joint_significance_power(self.population, n, 1 - self.alphas(), FEW_NODES)
        p = self.outcomes(n, methods={"": _Guide()}, n_reps=n_reps, seed=self.plan.seed + 1)[0, 0]
        return (p[:, None] < self.alphas(multiples)).sum(axis=0) / max(1, np.isfinite(p).sum())

    def scout(self, power_at: Callable[[int], float], n: int) -> int:
        """Step along a typical power curve, but never beyond the sizes that bracket the target."""
        low, high, goal = self.least - 1, MAX_SIMULATED_N + 1, ndtri(self.target)
        while high - low > 1:
            low, high = (low, n) if (rate := power_at(n)) >= self.target else (n, high)
            guess = n * np.clip((goal + 3) / max(ndtri(rate) + 3, 0.01), 0.5, 2) ** 2
            if abs(guess - n) < 0.08 * n:
                return max(round(guess), self.least)
            n = min(round(guess), MAX_SIMULATED_N)
            n = n if low < n < high else (low + high) // 2
        if low == MAX_SIMULATED_N:
            raise ValueError(f"This method does not reach power={self.target} by n={low:,}.")
        return high

    def guided(self, n: int, exact: bool) -> SampleSize | None:
        """A pilot finds where to look, and one run there answers. None if the guide is no use."""
        variance, n_reps = self.target * (1 - self.target), self.plan.n_reps
        pilot = self.step(n, self.pilot_reps, 0 if exact else n_reps // 2, 1.1 if exact else 1.2)
        if pilot and abs(pilot[0].n - n) > 0.15 * n:  # too far to trust the slope
            pilot = self.step(pilot[0].n, self.pilot_reps, 0 if exact else n_reps // 2, 1.1)
        if pilot is None or pilot[1] > 0.7 * variance:
            return None
        guide_reps = 0 if exact else round(2 * self.most_reps)
        allowed = variance / (PRECISION * n_reps) - (0 if exact else variance / (2 * guide_reps))
        reps = np.clip(1.2 * pilot[1] / allowed, BUDGET * n_reps, self.most_reps)
        final = self.step(pilot[0].n, round(reps), guide_reps, 1.04 if exact else 1.1)
        if final is None or abs(final[0].n - pilot[0].n) > 1 + 0.1 * pilot[0].n:
            return None
        return final[0]

    def step(
        self, n: int, n_reps: int, guide_reps: int, reach: float
    ) -> tuple[SampleSize, float] | None:
        """The answer as seen from n, and the variance of the verdicts that the guide leaves."""
        sizes = [math.floor(n / reach), math.ceil(n * reach)]
        if sizes[0] < self.least or n > MAX_SIMULATED_N:
            return None
        try:
            results = self.outcomes(n, methods={**self.plan.methods, "": _Guide()}, n_reps=n_reps)
        except RuntimeError:  # a user's method raised; the plain search warns of that
            return None
        rejected, p = results[0, 2], results[1, 0]
        if (usable := ~np.isnan(rejected + p)).mean() < 1 - FEW_FAILURES:
            return None
        design = np.column_stack([np.ones(usable.sum()), p[usable, None] < self.alphas()])
        weights = np.linalg.lstsq(design, rejected[usable], rcond=None)[0]
        left = np.var(rejected[usable] - design @ weights, ddof=len(weights))
        curves = [self.guide(size, guide_reps) for size in sizes]
        # The height of the method's curve is its own; the slope is that of a guide as powerful.
        probits, roots = ndtri(np.clip(curves, 1e-6, 1 - 1e-6)), np.sqrt(sizes)
        slopes = (probits[1] - probits[0]) / (roots[1] - roots[0])
        here, goal = probits[0] + slopes * (math.sqrt(n) - roots[0]), ndtri(self.target)
        height = ndtri(np.clip(weights[0] + ndtr(here) @ weights[1:], 1e-6, 1 - 1e-6))
        slope = np.interp((height + goal) / 2, here, slopes)
        if not slope * math.sqrt(n) > 0.5 or abs(goal - height) > 1:
            return None
        root = math.sqrt(n) + (goal - height) / slope
        variance = left / len(design)
        variance += np.var(design @ weights) / (2 * guide_reps) if guide_reps else 0
        root_error = math.sqrt(2 * math.pi * variance) * math.exp(goal**2 / 2) / slope
        answer = max(self.least, math.ceil(root**2))
        power = ndtr(goal + slope * (math.sqrt(answer) - root))
        return SampleSize(answer, float(power), float(2 * root * root_error), False), float(left)


class _Guide:
    """The guide's p-value, passed through the engine as both limits of an interval."""

    needs_paths_only = True

    def __call__(self, effect: Effect, level: float) -> tuple[np.ndarray, np.ndarray]:
        p = sobel_p(effect) if len(effect.formula.routes) > 1 else joint_significance(effect)
        return p, p


def _warn_of_failures(n: int, share: float) -> None:
    if share > FEW_FAILURES:
        warnings.warn(
            f"At n={n:,} the method gives no answer in {share:.0%} of samples, as when a group is "
            "empty. The power is among the rest, so plan for more participants.",
            stacklevel=4,
        )


def _read_off(
    sizes: np.ndarray, rates: np.ndarray, n_reps: int, least: int, target: float, asked: int
) -> SampleSize:
    if sizes[0] == least and rates[0] >= target:
        return SampleSize(least, float(rates[0]), 0.0, False)
    rates = (rates * n_reps + 0.5) / (n_reps + 1)
    probits = ndtri(rates)
    errors = np.sqrt(rates * (1 - rates) / n_reps * 2 * np.pi) * np.exp(probits**2 / 2)
    line, covariance = np.polyfit(np.sqrt(sizes), probits, 1, w=1 / errors, cov="unscaled")
    if line[0] <= 2 * np.sqrt(covariance[0, 0]):
        raise ValueError(
            f"Power rises too slowly near n={sizes[len(sizes) // 2]:,} to find the target with "
            f"n_reps={asked:,}; raise n_reps."
        )
    root = (ndtri(target) - line[1]) / line[0]
    root_error = np.sqrt([root, 1] @ covariance @ [root, 1]) / line[0]
    n = max(least, math.ceil(root**2))
    return SampleSize(n, float(ndtr(np.polyval(line, n**0.5))), float(2 * root * root_error), False)
