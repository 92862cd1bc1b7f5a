"""The exact power of joint significance, under normal errors.

The two t tests are not independent: the residual sum of squares of M is both the noise of the
test of a and the leverage of the test of b. Given that sum they are, so the power is the average
over it of the product of two conditional powers.
"""

import bisect
import functools

import numpy as np
from scipy.special import chdtri, gammaln, ndtr, stdtrit

from mediation_core.population.single import Population

NODES, FEW_NODES = 160, 24  # from n = 20 the few are good to five decimals
NEGLECTED = 1e-14  # the mass left out in each tail


def joint_significance_power(
    population: Population, n: int, level: float, nodes: int = NODES
) -> float:
    sd_m, sd_y = population.error_sds
    spread_x, weight_x = _binary_spread(n) if population.binary_x else _chi(n - 1, nodes)
    residual_m, weight_m = _chi(n - 2, nodes)
    residual_y, weight_y = _chi(n - 3, nodes)

    def rejects(signal: np.ndarray, residual: np.ndarray, df: int) -> np.ndarray:
        threshold = stdtrit(df, (1 + level) / 2) * residual / np.sqrt(df)
        return ndtr(signal - threshold) + ndtr(-signal - threshold)

    given = residual_m[:, None]
    power_a = rejects(population.a * population.sd_x / sd_m * spread_x, given, n - 2) @ weight_x
    power_b = rejects(population.b * sd_m / sd_y * given, residual_y, n - 3) @ weight_y
    return min(float((power_a * power_b) @ weight_m), 1.0)


def joint_significance_n(
    population: Population, target: float, level: float, least: int, most: int
) -> int:
    """The smallest n that has the target power."""

    def reaches(n: int) -> bool:
        rough = joint_significance_power(population, n, level, FEW_NODES)
        in_doubt = n < 20 or abs(rough - target) < 2e-5
        return (joint_significance_power(population, n, level) if in_doubt else rough) >= target

    low, high = least, 20
    while not reaches(high):
        if high == most:
            raise ValueError(f"The effect is so small that power={target} needs n above {most:,}.")
        low, high = high, min(4 * high, most)
    return bisect.bisect_left(range(high), True, low, key=reaches)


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
