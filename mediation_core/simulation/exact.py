"""What normal errors make exact: the power of joint significance, and the law of a fit.

The two t tests are not independent: the residual sum of squares of M is both the noise of the
test of a and the leverage of the test of b. Given that sum they are, so the power is the average
over it of the product of two conditional powers.
"""

import functools
from typing import Any

import numpy as np
from scipy.special import chdtri, gammaln, ndtr, stdtrit

from mediation_core.estimation.effect import Effect
from mediation_core.estimation.regressions import Regressions
from mediation_core.estimation.samples import Estimates
from mediation_core.intervals.causal_steps import baron_kenny
from mediation_core.intervals.normal import second_order_p, sobel_p
from mediation_core.model.system import SINGLE_MEDIATOR
from mediation_core.population.single import Population
from mediation_core.simulation.design import Plan

NODES, FEW_NODES = 160, 24  # the few are good to five decimals
NEGLECTED = 1e-14  # the mass left out in each tail
# Tests that cost less than drawing a sample's rows.
CHEAP = {"sobel": sobel_p, "second_order": second_order_p, "baron_kenny": baron_kenny}
FITS_AT_ONCE = 5000


def joint_significance_power(population: Population, n: int, level: Any, nodes: int = NODES) -> Any:
    """At one level, or at each of an array of them."""
    sd_m, sd_y = population.error_sds
    spread_x, weight_x = _binary_spread(n) if population.binary_x else _chi(n - 1, nodes)
    residual_m, weight_m = _chi(n - 2, nodes)
    residual_y, weight_y = _chi(n - 3, nodes)
    below = (1 + np.asarray(level)[..., None, None]) / 2

    def rejects(signal: np.ndarray, residual: np.ndarray, df: int) -> np.ndarray:
        threshold = stdtrit(df, below) * residual / np.sqrt(df)
        return ndtr(signal - threshold) + ndtr(-signal - threshold)

    given = residual_m[:, None]
    power_a = rejects(population.a * population.sd_x / sd_m * spread_x, given, n - 2) @ weight_x
    power_b = rejects(population.b * sd_m / sd_y * given, residual_y, n - 3) @ weight_y
    return np.minimum((power_a * power_b) @ weight_m, 1.0).tolist()


def is_cheap(population: object, method: object, se: str = "ols") -> bool:
    is_normal = isinstance(population, Population) and population.errors == "normal"
    return is_normal and se == "ols" and isinstance(method, str) and method in CHEAP


def power_of_fits(population: Population, n: int, plan: Plan) -> float:
    """The simulated power of the plan's one method, which `is_cheap`."""
    (method,), (level,), count = plan.methods.values(), plan.levels, 0
    rng = np.random.default_rng([plan.seed, n, plan.n_reps])
    for done in range(0, plan.n_reps, FITS_AT_ONCE):
        fits = draw_fits(population, min(FITS_AT_ONCE, plan.n_reps - done), n, rng)
        count += int(np.sum(CHEAP[str(method)](fits) < 1 - level))
    return count / plan.n_reps


def draw_fits(population: Population, size: int, n: int, rng: np.random.Generator) -> Effect:
    """The fits of `size` samples, without their rows, so that the cost does not grow with n.

    By Bartlett's decomposition, three rows of chi and normal variables have the same scatter.
    """
    x, m, y = rows = np.zeros((3, 3, size, 1))
    for i, row in enumerate(rows):
        row[:i] = rng.standard_normal((i, size, 1))
        row[i] = np.sqrt(rng.chisquare(n - 1 - i, (size, 1)))
    if population.binary_x:
        spreads, chances = _binary_spread(n)
        x[0] = rng.choice(spreads, (size, 1), p=chances)
    x *= population.sd_x
    m[:] = population.a * x + population.error_sds[0] * m
    y[:] = population.c_prime * x + population.b * m + population.error_sds[1] * y
    scatter = np.einsum("iksv,jksv->ijsv", rows, rows)
    fitted = Regressions(scatter, np.einsum("iisv->isv", scatter), n, SINGLE_MEDIATOR)
    return Effect(Estimates(fitted, n, 0, np.empty(0, np.uint64)))


_legendre = functools.cache(np.polynomial.legendre.leggauss)


def _chi(df: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for the root of a chi-squared variable."""
    low, high = np.sqrt(chdtri(df, [1 - NEGLECTED, NEGLECTED]))
    nodes, weights = _legendre(count)
    roots = low + (high - low) * (nodes + 1) / 2
    log_density = (df - 1) * np.log(roots) - roots**2 / 2
    weights = weights * np.exp(log_density - log_density.max())
    return roots, weights / weights.sum()


def _binary_spread(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The root sum of squares of n values of -1 and 1, in samples that have both."""
    reach = 4 * int(np.sqrt(n) + 1)
    ones = np.arange(max(1, n // 2 - reach), min(n, n // 2 + reach))
    log_chance = -gammaln(ones + 1) - gammaln(n - ones + 1)
    weights = np.exp(log_chance - log_chance.max())
    return 2 * np.sqrt(ones * (n - ones) / n), weights / weights.sum()
