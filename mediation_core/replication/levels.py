"""The sceptical z-value, its distribution when there is no effect, and the levels it must pass."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri

from mediation_core.replication.numbers import (
    Floats,
    Values,
    integral,
    one_of,
    one_sided,
    plain,
    positive,
    variance_ratio,
)

GOLDEN_RATIO = (1 + 5**0.5) / 2
CALIBRATIONS = ("golden", "nominal", "controlled")
CRITERIA = (*CALIBRATIONS, "two_trials")


def sceptical_z(z_o: Floats, z_r: Floats, c: ArrayLike) -> Floats:
    """The root z of (z_o²/z² − 1)(z_r²/z² − 1) = c, negative if the two signs differ.

    The usual closed form divides by c − 1. This one only adds positive terms, and squares no
    z-value, so it neither cancels nor overflows.
    """
    weaker = np.minimum(np.abs(z_o), np.abs(z_r))
    stronger = np.maximum(np.abs(z_o), np.abs(z_r))
    ratio = (weaker / np.where(stronger > 0, stronger, 1)) ** 2
    penalty = (1 + ratio) / 2 + np.sqrt(((1 - ratio) / 2) ** 2 + np.multiply(c, ratio))
    return np.sign(z_o) * np.sign(z_r) * weaker / np.sqrt(penalty)


def log_null_tail(z: Floats, c: ArrayLike) -> Floats:
    """log P(z_o > 0 and the sceptical z-value exceeds z), for z ≥ 0, when there is no effect."""
    root = np.sqrt(c)
    return _log_tail(np.minimum(z * np.sqrt(1 + root), 100) ** 2, 1 / (1 + root))


def _log_tail(peak: Floats, weight: Floats) -> Floats:
    # In polar coordinates the radius of (z_o, z_r) integrates exactly, which leaves the angle
    # from the diagonal. On the diagonal the tail is exp(-peak), with peak = z²(1 + √c); taking
    # that factor out keeps full precision however small the probability. weight is 1 / (1 + √c).
    def relative_tail(angle: Floats, peak: Floats, weight: Floats) -> Floats:
        sin, cos = np.sin(angle), np.cos(angle)
        return np.exp(peak * (1 - (weight + np.hypot(weight * sin, (1 - weight) * cos)) / cos**2))

    return np.log(integral(relative_tail, 0, np.pi / 2, peak, weight) / (2 * np.pi)) - peak


def threshold(alpha: ArrayLike, calibration: str, c: Floats) -> Floats:
    """What the sceptical z-value must reach (under "two_trials", what both z-values must)."""
    one_of("calibration", calibration, CRITERIA)
    alpha = one_sided("alpha", alpha)
    if calibration == "golden":
        return -ndtri(alpha) / np.sqrt(GOLDEN_RATIO)
    if calibration != "controlled":
        return -ndtri(alpha)
    weight, target = 1 / (1 + np.sqrt(c)), 2 * np.log(alpha)
    peak = find_root(
        lambda peak, weight, target: _log_tail(peak, weight) - target,
        (0, -target),
        args=(weight, target),
        tolerances={"xrtol": 1e-13},
    ).x
    return np.sqrt(peak * weight)


def success_level(
    alpha: ArrayLike = 0.025,
    *,
    calibration: str = "golden",
    c: ArrayLike | None = None,
    limiting_effect: ArrayLike | None = None,
) -> Values:
    """The level α_S that the nominal sceptical p-value must not exceed.

    Comparing the nominal p-value with this level is the same as comparing the recalibrated
    p-value of `sceptical_p` with `alpha`.

    Parameters
    ----------
    alpha : array_like
        The one-sided significance level of a single study.
    calibration : {"golden", "nominal", "controlled"}
        See `sceptical_p`.
    c : array_like, optional
        The variance ratio se_o² / se_r². The controlled level needs it; the others do not use it.
    limiting_effect : array_like, optional
        For the golden level: the relative effect size that even the largest replication of a
        just-significant original must exceed. The golden level proper has 1.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> round(success_level(), 4), round(success_level(limiting_effect=0.8), 4)
    (0.0617, 0.0746)
    >>> round(success_level(calibration="controlled", c=1), 4)
    0.0653
    """
    one_of("calibration", calibration, CALIBRATIONS)
    if limiting_effect is not None:
        if calibration != "golden":
            raise ValueError(f"limiting_effect belongs to the golden level, not {calibration!r}.")
        alpha = equivalent_level(limiting_effect, alpha=alpha)
    if c is None and calibration == "controlled":
        raise ValueError("The controlled level depends on the variance ratio: pass c.")
    ratio = variance_ratio(1 if c is None else c)
    return plain(ndtr(-threshold(alpha, calibration, ratio)) * np.ones_like(ratio))


def equivalent_level(limiting_effect: ArrayLike, *, alpha: ArrayLike = 0.025) -> Values:
    """The level α′ whose golden level allows another limiting relative effect size at `alpha`.

    Pass the result as ``alpha`` to any function of this module to work with that limit
    (Equation 9 of Held, Micheloud and Pawel).

    Parameters
    ----------
    limiting_effect : array_like
        The relative effect size that even the largest replication must exceed when the
        original's one-sided p-value is exactly `alpha`.
    alpha : array_like
        The one-sided significance level.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> round(equivalent_level(0.8), 3)
    0.033
    """
    k = 0.5 + np.hypot(0.5, 1 / positive("limiting_effect", limiting_effect))
    return plain(ndtr(ndtri(one_sided("alpha", alpha)) * np.sqrt(GOLDEN_RATIO / k)))
