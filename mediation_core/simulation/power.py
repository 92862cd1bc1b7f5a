"""Power at a sample size, and the sample size for a power."""

import bisect
import dataclasses
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from mediation_core import _checks
from mediation_core.population.single import Population
from mediation_core.simulation.design import MAX_N, MIN_N, Methods, conditions_of, plan_of
from mediation_core.simulation.engine import tabulate
from mediation_core.simulation.exact import joint_significance_power

MAX_SIMULATED_N = 100_000
SCOUTING_REPS = 1000


@dataclass(frozen=True)
class Power:
    """The result of `power`.

    Attributes
    ----------
    power, mcse : float
        The chance of rejecting, and its Monte Carlo standard error.
    exact : bool
        Whether nothing had to be simulated.
    n_reps, failed : int
        The samples drawn, and those where the method gave no answer. The power is among the rest.
    """

    power: float
    mcse: float
    exact: bool
    n_reps: int
    failed: int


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


def power_curve(
    population: Population,
    *,
    n: int | Iterable[int],
    methods: Methods = "percentile",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: _checks.Seed = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`power` for several sample sizes and methods, which share their samples.

    Returns a row for each n and method, with the fields of `Power` as columns.

    Examples
    --------
    >>> import mediation_core as mc
    >>> curve = mc.power_curve(mc.Population(0.39, 0.39), n=[50, 100], methods="joint_significance")
    >>> curve[["n", "power"]].round(2)
         n  power
    0   50   0.55
    1  100   0.93
    """
    conditions = conditions_of([population], n)
    plan = plan_of(methods, [level], n_reps, n_resamples, _checks.seed_of(rng))
    simulated = {k: v for k, v in plan.methods.items() if not _is_exact(population, v)}
    found = {}
    if simulated:
        table = tabulate(
            conditions, dataclasses.replace(plan, methods=simulated), executor=executor
        )
        for row in table.itertuples():
            found[row.n, row.method] = Power(
                row.rejection, row.rejection_mcse, False, row.n_reps, row.failed
            )
    rows = []
    for size in (condition.n for condition in conditions):
        for label in plan.methods:
            if label not in simulated:
                exact = joint_significance_power(population, size, level)
                found[size, label] = Power(exact, 0.0, True, 0, 0)
            rows.append({"n": size, "method": label, **dataclasses.asdict(found[size, label])})
    return pd.DataFrame(rows)


def power(
    population: Population,
    *,
    n: int,
    method: str | Callable = "percentile",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: _checks.Seed = None,
    executor: Executor | None = None,
) -> Power:
    """The chance that a method finds the indirect effect, testing at alpha = 1 - `level`.

    It is exact for "joint_significance" under normal errors, and simulated otherwise. The other
    arguments are those of `simulate`.

    Examples
    --------
    >>> import mediation_core as mc
    >>> result = mc.power(mc.Population(0.39, 0.39), n=74, method="joint_significance")
    >>> round(result.power, 2), result.exact
    (0.8, True)
    """
    curve = power_curve(
        population,
        n=[n],
        methods={getattr(method, "__name__", str(method)): method},
        level=level,
        n_reps=n_reps,
        n_resamples=n_resamples,
        rng=rng,
        executor=executor,
    )
    return Power(**curve.drop(columns=["n", "method"]).to_dict("records")[0])


def sample_size(
    population: Population,
    *,
    power: float = 0.8,
    method: str | Callable = "percentile",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: _checks.Seed = None,
    executor: Executor | None = None,
) -> SampleSize:
    """The smallest sample that reaches a target power.

    Where power has to be simulated, a rough search is followed by `n_reps` samples at each of
    five sizes around its answer, and n is read from a probit line in the root of n through those.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.sample_size(mc.Population(0.59, 0.59), power=0.8, method="joint_significance").n
    36
    """
    target, level = _checks.proportion("power", power), _checks.proportion("level", level)
    _require_reachable(population, target, method, level)
    sizes = range(MIN_N, MAX_N + 1)
    position = bisect.bisect_left(
        sizes, target, key=lambda size: joint_significance_power(population, size, level)
    )
    is_exact = _is_exact(population, method)
    most = MAX_N if is_exact else MAX_SIMULATED_N
    if MIN_N + position > most:
        raise ValueError(f"The effect is so small that power={target} needs n above {most:,}.")
    n = sizes[position]
    if is_exact:
        return SampleSize(n, joint_significance_power(population, n, level), 0.0, True)

    methods = {getattr(method, "__name__", str(method)): method}
    plan = plan_of(methods, [level], n_reps, n_resamples, _checks.seed_of(rng))
    _checks.count("n_reps", n_reps, 100)

    def simulated(sizes: Iterable[int], reps: int) -> np.ndarray:
        conditions, repeated = (
            conditions_of(population, sizes),
            dataclasses.replace(plan, n_reps=reps),
        )
        rates = tabulate(conditions, repeated, executor=executor)["rejection"].to_numpy()
        if np.isnan(rates).any():
            raise ValueError(f"Method {next(iter(methods))!r} failed in every sample.")
        return rates

    # A target near 1 needs enough samples for some to miss.
    scouting = min(n_reps, max(SCOUTING_REPS, round(50 / (1 - target))))
    n = _scout(lambda size: simulated([size], scouting)[0], n, target)
    around = sorted({max(MIN_N, n + step * max(1, round(0.08 * n))) for step in range(-2, 3)})
    return _read_off(np.array(around), simulated(around, n_reps), n_reps, target)


def _is_exact(population: Population, method: str | Callable) -> bool:
    return method == "joint_significance" and population.errors == "normal"


def _require_reachable(
    population: Population, target: float, method: str | Callable, level: float
) -> None:
    conditions_of([population], MIN_N)
    if population.indirect == 0:
        raise ValueError("The indirect effect is 0, so no sample size gives power to find it.")
    if target <= 1 - level:
        raise ValueError(f"power must exceed alpha = {1 - level:g}, not {target:g}.")
    if method == "baron_kenny" and abs(population.total) < 1e-9 * abs(population.indirect):
        raise ValueError("The total effect is 0, so Baron and Kenny's first step fails at any n.")


def _scout(power_at: Callable[[int], float], n: int, target: float) -> int:
    """Step from a first guess until the target is bracketed, then narrow to 8%."""
    low, high = MIN_N - 1, math.inf
    while high - low > max(1, 0.08 * low):
        low, high = (low, n) if power_at(n) >= target else (n, high)
        if math.isinf(high):
            if n == MAX_SIMULATED_N:
                raise ValueError(f"This method does not reach power={target} by n={n:,}.")
            n = min(math.ceil(1.5 * n), MAX_SIMULATED_N)
        else:
            n = max(round((low + high) / 2), round(high / 1.5), MIN_N)
            n = min(n, max(int(high) - 1, MIN_N))
    return max(round((low + high) / 2), MIN_N)


def _read_off(sizes: np.ndarray, rates: np.ndarray, n_reps: int, target: float) -> SampleSize:
    if sizes[0] == MIN_N and rates[0] >= target:
        return SampleSize(MIN_N, float(rates[0]), 0.0, False)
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
    n = max(MIN_N, math.ceil(root**2))
    return SampleSize(n, float(ndtr(np.polyval(line, n**0.5))), float(2 * root * root_error), False)
