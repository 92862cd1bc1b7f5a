"""Hall's (1992) transformation, fed with the SD and skewness of the bootstrap distribution.

Let an estimate have skewness g, and let its standard error rise by c times itself for each
standard error that the estimate rises. Then T = (estimate - truth) / se has mean -c and skewness
g - 6c, and T + (c - g/6) T² + g/6 has neither. A mean has c = g/2, which gives Hall's g/3. A
product of normal estimates has c = g/3, which gives g/6.
"""

import numpy as np

from mediation_core.estimation.effect import Effect, shared
from mediation_core.intervals.quantiles import Limits, normal_tails
from mediation_core.intervals.studentized import restore_skew


def hall(effect: Effect, level: float) -> Limits:
    sd, skew = bootstrap_shape(effect)
    return effect.estimate - critical_t(normal_tails(level)[::-1], skew) * sd


def critical_t(z: np.ndarray, skew: np.ndarray) -> np.ndarray:
    """The T at which the product's cubic, T + gT²/6 + g²T³/108 + g/6, equals z."""
    centred = z - skew / 6
    root = np.cbrt(1 + skew * centred / 2)
    return 3 * centred / (root**2 + root + 1)  # 6(root - 1)/g, in a form that holds at g = 0


def hall_for_a_mean(effect: Effect, level: float) -> Limits:
    """With a mean's g/3, which overcorrects a product. Checkpoints of version 1.0 hold this."""
    sd, skew = bootstrap_shape(effect)
    return effect.estimate - restore_skew(normal_tails(level)[::-1], skew, 1) * sd


@shared
def bootstrap_shape(effect: Effect) -> np.ndarray:
    """Two rows: the SD of the resamples, and their skewness g1."""
    centred = effect.bootstrap - effect.bootstrap.mean(axis=1, keepdims=True)
    sd = np.sqrt(np.mean(centred * centred, axis=1))
    z = centred / sd[:, None]
    return np.array([sd, np.mean(z * z * z, axis=1)])
