"""Power at a sample size."""

import dataclasses
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import pandas as pd

from mediation_core import checks
from mediation_core.population.single import Population
from mediation_core.simulation.design import AnyPopulation, At, Methods, conditions_of, plan_of
from mediation_core.simulation.engine import tabulate
from mediation_core.simulation.exact import joint_significance_power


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


def power_curve(
    population: AnyPopulation,
    *,
    n: int | Iterable[int],
    methods: Methods = "percentile",
    effect: str | None = None,
    at: At = None,
    se: str = "ols",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: checks.Seed = None,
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
    conditions = conditions_of([population], n, effect, at, se)
    plan = plan_of(methods, [level], n_reps, n_resamples, checks.seed_of(rng))
    simulated = {k: v for k, v in plan.methods.items() if not is_exact(population, v, se)}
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
            if label not in simulated and isinstance(population, Population):
                exact = joint_significance_power(population, size, level)
                found[size, label] = Power(exact, 0.0, True, 0, 0)
            rows.append({"n": size, "method": label, **dataclasses.asdict(found[size, label])})
    return pd.DataFrame(rows)


def power(
    population: AnyPopulation,
    *,
    n: int,
    method: str | Callable = "percentile",
    effect: str | None = None,
    at: At = None,
    se: str = "ols",
    level: float = 0.95,
    n_reps: int = 5000,
    n_resamples: int = 1000,
    rng: checks.Seed = None,
    executor: Executor | None = None,
) -> Power:
    """The chance that a method finds the indirect effect, testing at alpha = 1 - `level`.

    It is exact for "joint_significance" in a `Population` with normal errors, and simulated
    otherwise. `se="hc3"` plans for robust standard errors, as in `mediate`, and is always
    simulated. The other arguments are those of `simulate`.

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
        effect=effect,
        at=at,
        se=se,
        level=level,
        n_reps=n_reps,
        n_resamples=n_resamples,
        rng=rng,
        executor=executor,
    )
    return Power(**curve.drop(columns=["n", "method"]).to_dict("records")[0])


def is_exact(population: AnyPopulation, method: str | Callable, se: str = "ols") -> bool:
    is_normal = isinstance(population, Population) and population.errors == "normal"
    return is_normal and method == "joint_significance" and se == "ols"
