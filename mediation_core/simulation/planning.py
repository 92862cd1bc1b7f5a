"""The sample size for a power.

A costly method mostly agrees with a cheap test, its guide, whose power is exact or quickly
simulated. The method's verdicts are regressed on the guide's, so only their disagreements add
Monte Carlo error (a control variate), and the guide's curve says how power changes with n.
"""

import bisect
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np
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
from mediation_core.simulation.exact import joint_significance_power
from mediation_core.simulation.power import is_exact
from mediation_core.simulation.replicate import needs_paths_only

MAX_SIMULATED_N = 100_000
SCOUTING_REPS = 1000
PRECISION = 5  # the answer is as precise as a power from this many times n_reps samples
GUIDE_ALPHAS = np.array([0.15, 0.4, 0.75, 1.0, 1.35, 2.2])  # times the method's own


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
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: checks.Seed = None,
    executor: Executor | None = None,
) -> SampleSize:
    """The smallest sample that reaches a target power. The arguments are those of `power`.

    Where power has to be simulated, the answer is as precise as five times `n_reps` samples would
    make it. For a bootstrap method that takes under twice `n_reps`, since the joint significance
    test, whose power is cheap to find, predicts most of its verdicts.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.sample_size(mc.Population(0.59, 0.59), power=0.8, method="joint_significance").n
    36
    """
    target, name = checks.proportion("power", power), getattr(method, "__name__", str(method))
    plan = plan_of({name: method}, [level], n_reps, n_resamples, checks.seed_of(rng))
    (condition,) = conditions_of([population], MAX_N, effect, at)
    search = _Search(population, condition, plan, target, executor)
    if abs(condition.truth) < 1e-15:
        raise ValueError("The indirect effect is 0, so no sample size gives power to find it.")
    if target <= 1 - level:
        raise ValueError(f"power must exceed alpha = {1 - level:g}, not {target:g}.")
    if not isinstance(population, Population):
        checks.count("n_reps", n_reps, 100)
        return search.run(100)
    if method == "baron_kenny" and abs(population.total) < 1e-9 * abs(population.indirect):
        raise ValueError("The total effect is 0, so Baron and Kenny's first step fails at any n.")

    def exact(size: int) -> float:
        return joint_significance_power(population, size, level)

    most, high = MAX_N if is_exact(population, method) else MAX_SIMULATED_N, 32
    while exact(high) < target:
        if high == most:
            raise ValueError(f"The effect is so small that power={target} needs n above {most:,}.")
        high = min(4 * high, most)
    n = bisect.bisect_left(range(high), target, search.least, key=exact)
    if is_exact(population, method):
        return SampleSize(n, exact(n), 0.0, True)
    checks.count("n_reps", n_reps, 100)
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
        (method,), n_reps = self.plan.methods.values(), self.plan.n_reps
        has_exact_guide = is_exact(self.population, "joint_significance")
        if has_exact_guide or not needs_paths_only(method):
            if not isinstance(self.population, Population):
                n = self.scout(self.guide, n, self.pilot_reps)
            if found := self.guided(n, has_exact_guide):
                return found
        n = self.scout(self.plan, n, min(n_reps, max(SCOUTING_REPS, self.pilot_reps)))
        step = max(1, round(0.08 * n))
        sizes = np.unique(np.maximum(self.least, n + step * np.arange(-2, 3)))
        rates = self.rates(self.plan, sizes.tolist(), n_reps)[:, 0]
        return _read_off(sizes, rates, n_reps, self.least, self.target)

    @property
    def guide(self) -> Plan:
        """It has its own seed, so that its samples are not the method's."""
        test = "sobel" if len(self.condition.formula.routes) > 1 else "joint_significance"
        return replace(self.plan, methods={test: test}, seed=self.plan.seed + 1)

    def rates(self, plan: Plan, sizes: Iterable[int], n_reps: int) -> np.ndarray:
        """A row for each size, and a column for each level."""
        conditions = [replace(self.condition, n=size) for size in sizes]
        table = tabulate(conditions, replace(plan, n_reps=n_reps), executor=self.executor)
        if (table["failed"] == n_reps).any() and conditions[0].n > 10 * self.least:
            raise ValueError(f"Method {next(iter(self.plan.methods))!r} failed in every sample.")
        return table["rejection"].fillna(0).to_numpy().reshape(len(conditions), -1)

    def scout(self, plan: Plan, n: int, n_reps: int) -> int:
        return _scout(
            lambda size: self.rates(plan, [size], n_reps).item(), n, self.least, self.target
        )

    def guided(self, n: int, exact: bool) -> SampleSize | None:
        """A pilot finds where to look, and one run there answers. None if the guide is no use."""
        variance, n_reps = self.target * (1 - self.target), self.plan.n_reps
        allowed = variance / (PRECISION * n_reps)
        pilot = self.step(n, self.pilot_reps, 0 if exact else n_reps // 2, 1.1 if exact else 1.2)
        if pilot and abs(pilot[0].n - n) > 0.15 * n:  # too far to trust the slope
            pilot = self.step(pilot[0].n, self.pilot_reps, 0 if exact else n_reps // 2, 1.1)
        if pilot is None or pilot[1] > 0.6 * variance:
            return None
        guide_reps = 0 if exact else 8 * n_reps
        left = allowed - (0 if exact else variance / (2 * guide_reps))
        reps = round(np.clip(1.2 * pilot[1] / left, 1.4 * n_reps, PRECISION * n_reps))
        final = self.step(pilot[0].n, reps, guide_reps, 1.04 if exact else 1.1)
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
        alphas = np.minimum(GUIDE_ALPHAS * (1 - self.plan.levels[0]), 0.99)
        both = replace(self.plan, methods={**self.plan.methods, "": _guide_p}, n_reps=n_reps)
        condition = replace(self.condition, n=n)
        results = every_outcome([condition], both, executor=self.executor, strict=False)[0, :, 0]
        rejected, p = results[0, 2], results[1, 0]
        if (usable := ~np.isnan(rejected + p)).mean() < 0.9:
            return None
        design = np.column_stack([np.ones(usable.sum()), p[usable, None] < alphas])
        weights = np.linalg.lstsq(design, rejected[usable], rcond=None)[0]
        left = np.var(rejected[usable] - design @ weights, ddof=len(weights))
        if isinstance(self.population, Population) and not guide_reps:
            curves = [joint_significance_power(self.population, size, 1 - alphas) for size in sizes]
        else:
            curves = list(self.rates(replace(self.guide, levels=[*1 - alphas]), sizes, guide_reps))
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


def _guide_p(effect: Effect, level: float) -> tuple[np.ndarray, np.ndarray]:
    """The guide's p-value, passed through the engine as both limits of an interval."""
    p = sobel_p(effect) if len(effect.formula.routes) > 1 else joint_significance(effect)
    return p, p


def _scout(power_at: Callable[[int], float], n: int, least: int, target: float) -> int:
    """Step from a first guess until the target is bracketed, then narrow to 8%."""
    low, high = least - 1, math.inf
    while high - low > max(1, 0.08 * low):
        low, high = (low, n) if power_at(n) >= target else (n, high)
        if math.isinf(high):
            if n == MAX_SIMULATED_N:
                raise ValueError(f"This method does not reach power={target} by n={n:,}.")
            n = min(math.ceil(1.5 * n), MAX_SIMULATED_N)
        else:
            n = max(round((low + high) / 2), round(high / 1.5), least)
            n = min(n, max(int(high) - 1, least))
    return max(round((low + high) / 2), least)


def _read_off(
    sizes: np.ndarray, rates: np.ndarray, n_reps: int, least: int, target: float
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
            f"n_reps={n_reps:,}; raise n_reps."
        )
    root = (ndtri(target) - line[1]) / line[0]
    root_error = np.sqrt([root, 1] @ covariance @ [root, 1]) / line[0]
    n = max(least, math.ceil(root**2))
    return SampleSize(n, float(ndtr(np.polyval(line, n**0.5))), float(2 * root * root_error), False)
