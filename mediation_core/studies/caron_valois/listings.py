"""The paper's bootstrap, with the slips of its Listings 4 and 5 kept."""

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

import mediation_core as mc
from mediation_core.intervals.quantiles import quantile

POWER_RESAMPLES = 1000


def listed_resampling(
    data: np.ndarray, n_resamples: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """AS PRINTED, and invalid: Listing 4's indirect effect, from regressions with no intercepts.

    For samples of shape (R, 3, n): the estimates, their bootstrap values and jackknife values.
    """
    x, m, y = data.swapaxes(0, 1)
    products = np.array([x * x, x * m, m * m, x * y, m * y])

    def indirect(sums: np.ndarray) -> np.ndarray:
        xx, xm, mm, xy, my = sums
        return xm / xx * (xx * my - xm * xy) / (xx * mm - xm**2)

    n = data.shape[-1]
    counts = rng.multinomial(n, np.full(n, 1 / n), n_resamples).T.astype(float)
    whole = products.sum(axis=-1, keepdims=True)
    return indirect(whole), indirect(products @ counts), indirect(whole - products)


def corrections(
    estimate: np.ndarray, bootstrap: np.ndarray, jackknife: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The bias correction and the acceleration, which Listing 5 computes correctly."""
    z0 = ndtri((bootstrap < estimate).mean(axis=1))
    return z0, -stats.skew(jackknife, axis=1) / (6 * np.sqrt(jackknife.shape[1]))


def listed_tails(
    estimate: np.ndarray, bootstrap: np.ndarray, jackknife: np.ndarray, level: float
) -> np.ndarray:
    """AS PRINTED, and not BCa: Listing 5 divides outside Phi, so a "probability" can pass 1."""
    z0, acceleration = corrections(estimate, bootstrap, jackknife)
    shifted = z0 + ndtri([[(1 - level) / 2], [(1 + level) / 2]])
    return ndtr(shifted) / (1 - acceleration * shifted)


def listed_bootstrap(
    effect: mc.Effect, level: float, n_resamples: int = POWER_RESAMPLES
) -> np.ndarray:
    """AS PRINTED: Listings 4 and 5 as a method for `simulate`, but with a tail capped at 1."""
    estimate, bootstrap, jackknife = listed_resampling(effect.data, n_resamples, effect.new_rng())
    tails = listed_tails(estimate, bootstrap, jackknife, level)
    return quantile(np.sort(bootstrap, axis=1), np.minimum(tails, 1))
