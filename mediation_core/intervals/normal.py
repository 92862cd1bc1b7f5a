"""Symmetric intervals: an estimate plus or minus z standard errors."""

import numpy as np
from scipy.special import ndtr

from mediation_core.estimation.effect import Effect
from mediation_core.intervals.quantiles import Limits, normal_tails


def sobel(effect: Effect, level: float) -> Limits:
    return effect.estimate + normal_tails(level) * effect.se


def sobel_p(effect: Effect) -> np.ndarray:
    return 2 * ndtr(-np.abs(effect.estimate / effect.se))


def second_order(effect: Effect, level: float) -> Limits:
    """Aroian's standard error, which PROCESS's normal-theory test uses."""
    return effect.estimate + normal_tails(level) * second_order_se(effect)


def second_order_p(effect: Effect) -> np.ndarray:
    return 2 * ndtr(-np.abs(effect.estimate / second_order_se(effect)))


def second_order_se(effect: Effect) -> np.ndarray:
    return np.hypot(effect.se, effect.se_a * effect.se_b)


def jackknife(effect: Effect, level: float) -> Limits:
    """Centred on the mean of the leave-one-out estimates, as in MacKinnon et al. (2004)."""
    se = np.sqrt(effect.jackknife.shape[1] - 1) * effect.jackknife.std(axis=1)
    return effect.jackknife.mean(axis=1) + normal_tails(level) * se
