"""The sample size for a power.

A rough search finds where to look, and n is read from a probit line through five sizes there.
For a `Population` the powers come from quick fits: directly if the method needs only the paths,
and otherwise through a guide that has learnt to predict it.
"""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from mediation_core import checks
from mediation_core.experiments.planning import quick
from mediation_core.experiments.planning.guide import FEW_FAILURES, Guide
from mediation_core.intervals.table import METHODS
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

MAX_SIMULATED_N = 100_000
# In multiples of n_reps: the samples that the answer is as precise as, and those it may cost.
PRECISION, BUDGET = 5.3, 1.3
# Shares of the verdicts' variance left by a guide. A pilot is too small to trust a lower one.
LEAST_LEFT, USELESS = 0.05, 0.7

Rates = Callable[[list[int], int], np.ndarray]  # (sizes, n_reps) -> the power at each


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
    `n_reps` samples would make it. That usually costs under two calls of `power`; a method of your
    own that no classical test predicts can cost six. For a `PathPopulation` the cost is held to
    about two calls, and `n_mcse` says how precise that is.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.sample_size(mc.Population(0.59, 0.59), power=0.8, method="joint_significance").n
    36
    """
    target, name = checks.proportion("power", power), getattr(method, "__name__", str(method))
    plan = plan_of({name: method}, [level], n_reps, n_resamples, checks.seed_of(rng))
    (condition,) = conditions_of([population], MAX_N, effect, at, se)
    search = _Search(population, condition, plan, target, executor)
    if abs(condition.truth) < 1e-15:
        raise ValueError("The indirect effect is 0, so no sample size gives power to find it.")
    if target <= 1 - level:
        raise ValueError(f"power must exceed alpha = {1 - level:g}, not {target:g}.")
    if not isinstance(population, Population):
        return search.run(100)
    if method == "baron_kenny" and abs(population.total) < 1e-9 * abs(population.indirect):
        raise ValueError("The total effect is 0, so Baron and Kenny's first step fails at any n.")

    answers = is_exact(population, method, se)
    most = MAX_N if answers else MAX_SIMULATED_N
    n = joint_significance_n(population, target, level, search.least, most)
    if answers:
        return SampleSize(n, joint_significance_power(population, n, level), 0.0, True)
    return search.run(n)


@dataclass(frozen=True)
class _Search:
    population: AnyPopulation
    condition: Condition
    plan: Plan
    target: float
    executor: Executor | None

    @property
    def least(self) -> int:
        return len(self.condition.model.columns) + 2

    @property
    def pilot_reps(self) -> int:
        """A target near 1 needs enough samples for some to miss."""
        return min(self.plan.n_reps, max(self.plan.n_reps // 10, round(50 / (1 - self.target))))

    def run(self, n: int) -> SampleSize:
        checks.count("n_reps", self.plan.n_reps, 100)
        if (guide := self.guide()) and (found := self.guided(*guide, n)):
            return found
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
        n = self.scout(rates, n, self.pilot_reps)
        found = self.read_off(rates, n, max(round(share * self.plan.n_reps / 5), self.pilot_reps))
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

    def guide(self) -> tuple[Guide, float] | None:
        """One that would save work, and about what a sample costs it beside the method."""
        (method,), robust = self.plan.methods.values(), self.condition.fitting.robust
        source = METHODS[str(method)].source if method in list(METHODS) else None
        with_scores = partial(Guide, self.population, self.condition, self.plan, self.executor)
        if not isinstance(self.population, Population):
            if source != "bootstrap" or robust or self.condition.model.contrast:
                return None  # its scores would cost nearly what the method does
            return with_scores(2), 30 / self.plan.n_resamples
        if method in list(quick.P_VALUES):
            return None
        if source == "bootstrap":
            return with_scores(4), 5 / self.plan.n_resamples
        if source in ("paths", "draws") and not robust:
            return with_scores(1), 1 / 8
        return with_scores(4), 1 / 20

    def guided(self, guide: Guide, cost: float, n: int) -> SampleSize | None:
        """A pilot teaches the guide where to look, and one run there answers. None if it fails."""
        try:
            n = self.scout(guide.rates, n, self.pilot_reps)
            for _ in range(2):
                if (left := guide.learn(n, self.pilot_reps)) > USELESS:
                    return None
                start, n = n, self.scout(guide.rates, n, 4 * self.pilot_reps)
                if abs(n - start) < 1 + 0.15 * start:
                    break
            left = max(left, LEAST_LEFT)
            # Neyman's allocation: the least cost for a precision, or the most precision for a cost.
            ours, its = math.sqrt(left), math.sqrt((1 - left) * cost)
            is_single = isinstance(self.population, Population)
            scale = PRECISION * (ours + its) if is_single else BUDGET / (ours + its)
            n_reps = max(round(self.plan.n_reps * scale * ours), self.pilot_reps)
            guide_reps = round(self.plan.n_reps * scale * its / cost / 5)
            if (left := guide.learn(n, n_reps)) > USELESS:
                return None
            found = self.read_off(guide.rates, n, guide_reps)
        except ValueError:
            return None
        if abs(found.n - n) > 1 + 0.1 * n:
            return None
        # read_off took the guide's chances for verdicts, which vary more by what is left.
        factor = math.sqrt(1 - left + left * 5 * guide_reps / n_reps)
        return replace(found, n_mcse=found.n_mcse * factor)

    def scout(self, rates: Rates, n: int, n_reps: int) -> int:
        """Step along a typical power curve, but never beyond the sizes that bracket the target."""
        low, high, goal = self.least - 1, MAX_SIMULATED_N + 1, ndtri(self.target)
        while high - low > 1:
            low, high = (low, n) if (rate := rates([n], n_reps)[0]) >= self.target else (n, high)
            guess = n * np.clip((goal + 3) / max(ndtri(rate) + 3, 0.01), 0.5, 2) ** 2
            if abs(guess - n) < 0.08 * n:
                return min(max(round(guess), self.least), MAX_SIMULATED_N)
            n = min(round(guess), MAX_SIMULATED_N)
            n = n if low < n < high else (low + high) // 2
        if low == MAX_SIMULATED_N:
            raise ValueError(f"This method does not reach power={self.target} by n={low:,}.")
        return high

    def read_off(self, rates: Rates, n: int, n_reps: int) -> SampleSize:
        """On the normal scale, power is nearly a straight line in the root of n."""
        spacing = np.clip(2.5 / math.sqrt(n_reps), 0.08, 0.2)  # few samples need a wider base
        sizes = np.unique(np.maximum(self.least, n + max(1, round(spacing * n)) * np.arange(-2, 3)))
        powers = rates(sizes.tolist(), n_reps)
        if sizes[0] == self.least and powers[0] >= self.target:
            return SampleSize(self.least, float(powers[0]), 0.0, False)
        powers = (powers * n_reps + 0.5) / (n_reps + 1)
        probits = ndtri(powers)
        errors = np.sqrt(powers * (1 - powers) / n_reps * 2 * np.pi) * np.exp(probits**2 / 2)
        line, covariance = np.polyfit(np.sqrt(sizes), probits, 1, w=1 / errors, cov="unscaled")
        if line[0] <= 2 * np.sqrt(covariance[0, 0]):
            raise ValueError(
                f"Power rises too slowly near n={n:,} to find the target with "
                f"n_reps={self.plan.n_reps:,}; raise n_reps."
            )
        root = (ndtri(self.target) - line[1]) / line[0]
        root_error = np.sqrt([root, 1] @ covariance @ [root, 1]) / line[0]
        n = max(self.least, math.ceil(root**2))
        power = ndtr(np.polyval(line, n**0.5))
        return SampleSize(n, float(power), float(2 * root * root_error), False)
