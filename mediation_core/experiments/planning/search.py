"""The sample size for a power.

For a `Population` the power curve comes from quick fits: directly if the method needs only the
paths, and otherwise through a guide that has learnt to predict it.
"""

import contextlib
import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from mediation_core import checks
from mediation_core.experiments.planning import quick
from mediation_core.experiments.planning.curve import (
    MAX_SIMULATED_N,
    N_SIZES,
    Curve,
    NotReachedError,
    SampleSize,
)
from mediation_core.experiments.planning.guide import FEW_FAILURES, guide_for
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
from mediation_core.simulation.engine import tabulate
from mediation_core.simulation.exact import joint_significance_n, joint_significance_power
from mediation_core.simulation.power import is_exact
from mediation_core.simulation.runner import require_executor

# In multiples of n_reps: the samples that the answer is as precise as, and those it may cost.
PRECISION, BUDGET = 5.3, 1.3
# Shares of the verdicts' variance left by a guide. A pilot is too small to trust a lower one.
LEAST_LEFT, USELESS = 0.05, 0.7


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
    `n_reps` samples would make it. For a `PathPopulation` it is about as precise as `n_reps`
    samples, or more; see `n_mcse`. That usually costs under two calls of `power`. An answer below
    about 25, a target near 0 or 1, few samples or resamples, or a method that no classical test
    predicts can cost several times as much.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.sample_size(mc.Population(0.59, 0.59), power=0.8, method="joint_significance").n
    36
    """
    target, level = checks.proportion("power", power), checks.proportion("level", level)
    (condition,) = conditions_of([population], MAX_N, effect, at, se)
    # A path model's effect can be a difference, which rounding keeps from being exactly 0.
    if abs(condition.truth) <= (0 if isinstance(population, Population) else 1e-15):
        raise ValueError("The indirect effect is 0, so no sample size gives power to find it.")
    if target <= 1 - level:
        checks.level(level)  # warns if it looks like an alpha, the likely cause
        raise ValueError(f"power must exceed alpha = {1 - level:g}, not {target:g}.")
    n, least = 100, len(condition.model.columns) + 2
    if isinstance(population, Population):
        if method == "baron_kenny" and abs(population.total) < 1e-9 * abs(population.indirect):
            raise ValueError(
                "The total effect is 0, so Baron and Kenny's first step fails at any n."
            )
        if is_exact(population, method, se):
            n = joint_significance_n(population, target, checks.level(level), least, MAX_N)
            return SampleSize(n, joint_significance_power(population, n, level), 0.0, True)
        n = joint_significance_n(population, target, level, least, MAX_SIMULATED_N)
    methods = {getattr(method, "__name__", str(method)): method}
    n_reps = checks.count("n_reps", n_reps, 100)
    plan = plan_of(methods, [level], n_reps, n_resamples, checks.seed_of(rng))
    require_executor(executor)
    search = _Search(population, condition, plan, target, least, executor)
    return search.guided(n) or search.plain(n)


@dataclass(frozen=True)
class _Search:
    population: AnyPopulation
    condition: Condition
    plan: Plan
    target: float
    least: int
    executor: Executor | None

    @property
    def pilot_reps(self) -> int:
        """A target near 1 needs enough samples for some to miss."""
        return min(self.plan.n_reps, max(self.plan.n_reps // 10, round(50 / (1 - self.target))))

    def plain(self, n: int) -> SampleSize:
        failed: dict[int, float] = {}

        def rates(sizes: list[int], n_reps: int) -> np.ndarray:
            powers, failures = self.simulated(sizes, n_reps)
            if (failures == 1).any() and sizes[0] > 10 * self.least:
                raise ValueError(
                    f"Method {next(iter(self.plan.methods))!r} failed in every sample."
                )
            failed.update(zip(sizes, failures, strict=True))
            return powers

        share = PRECISION if isinstance(self.population, Population) else BUDGET
        n_reps = max(round(share * self.plan.n_reps / N_SIZES), self.pilot_reps)
        curve = Curve(rates, self.target, self.least)
        found = curve.read_off(curve.scout(n, self.pilot_reps), n_reps)
        if (lost := np.interp(found.n, *np.transpose(sorted(failed.items())))) > FEW_FAILURES:
            warnings.warn(
                f"At n={found.n:,} the method gives no answer in {lost:.0%} of samples, as when a "
                "group is empty. The power is among the rest, so plan for more participants.",
                stacklevel=3,
            )
        return found

    def simulated(self, sizes: list[int], n_reps: int) -> tuple[np.ndarray, np.ndarray]:
        """At each size, the method's power and the share of samples that failed."""
        (method,), robust = self.plan.methods.values(), self.condition.fitting.robust
        if not (isinstance(self.population, Population) and method in list(quick.P_VALUES)):
            conditions = [replace(self.condition, n=size) for size in sizes]
            table = tabulate(conditions, replace(self.plan, n_reps=n_reps), executor=self.executor)
            return table["rejection"].fillna(0).to_numpy(), table["failed"].to_numpy() / n_reps

        def p_values(fits: np.ndarray, n: int) -> np.ndarray:
            return quick.P_VALUES[str(method)](quick.as_effect(fits, n, robust))

        p = quick.read_fits(p_values, self.population, sizes, n_reps, self.plan.seed, robust)
        rejected, usable = (p < 1 - self.plan.levels[0]).sum(axis=1), np.isfinite(p).sum(axis=1)
        return rejected / np.maximum(usable, 1), 1 - usable / n_reps

    def guided(self, n: int) -> SampleSize | None:
        """A pilot teaches a guide where to look, and a run there answers. None if it is no use."""
        guide = guide_for(self.population, self.condition, self.plan, self.executor)
        if guide is None:
            return None
        curve = Curve(guide.rates, self.target, self.least)
        with contextlib.suppress(NotReachedError):  # the method itself has the last word on that
            n = curve.scout(n, self.pilot_reps)
            for _ in range(2):
                if (left := guide.learn(n, self.pilot_reps)) > USELESS:
                    return None
                start, n = n, curve.scout(n, 4 * self.pilot_reps)
                if abs(n - start) < 1 + 0.15 * start:
                    break
            for _ in range(2):
                for part in (0.5, 1, 0.9):  # each run says more exactly how much is needed
                    method_reps, guide_reps = self.allocate(left, guide.cost)
                    if (left := guide.learn(n, round(part * method_reps))) > USELESS:
                        return None
                taught = replace(curve, left=left, n_learnt=guide.n_learnt)
                found = taught.read_off(n, guide_reps // N_SIZES)
                if abs(found.n - n) <= 1 + 0.1 * n:  # what it has learnt holds only nearby
                    return found
                n = found.n
        return None

    def allocate(self, left: float, cost: float) -> tuple[int, int]:
        """The samples for the method and for its guide, in Neyman's proportions.

        They give a precision at the least cost, or the most precision for a cost.
        """
        left = max(left, LEAST_LEFT)
        for_method, for_guide = math.sqrt(left), math.sqrt((1 - left) * cost)
        both = for_method + for_guide
        is_single = isinstance(self.population, Population)
        scale = self.plan.n_reps * (PRECISION * both if is_single else BUDGET / both)
        least = self.pilot_reps
        return max(round(scale * for_method), least), max(round(scale * for_guide / cost), least)
