"""What a replication must show to succeed, and how likely it is to."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mediation_core.replication.evidence import relative_prior_sd
from mediation_core.replication.levels import log_null_tail, threshold
from mediation_core.replication.numbers import (
    Floats,
    Values,
    checked,
    finite,
    integral,
    one_sided,
    plain,
    share_lost,
    variance_ratio,
)


def minimum_z(
    z_o: ArrayLike, c: ArrayLike, *, alpha: ArrayLike = 0.025, calibration: str = "golden"
) -> Values:
    """The smallest z-value, in the original's direction, with which a replication succeeds.

    Parameters
    ----------
    z_o : array_like
        The original estimate over its standard error; its sign does not matter.
    c : array_like
        The variance ratio se_o² / se_r², usually close to n_r / n_o.
    alpha : array_like
        The one-sided significance level.
    calibration : {"golden", "nominal", "controlled", "two_trials"}
        A calibration of `sceptical_p`, or the rule that both studies be significant.

    Returns
    -------
    float or ndarray
        Infinite where the original is too weak for any replication to succeed.

    Examples
    --------
    >>> minimum_z([1.5, 2, 3], 1).round(2)
    array([ inf, 2.42, 1.8 ])
    """
    c = variance_ratio(c)
    critical = threshold(alpha, calibration, c)
    return plain(_needed_z(finite("z_o", z_o), c, critical, calibration))


def minimum_effect(
    z_o: ArrayLike, c: ArrayLike, *, alpha: ArrayLike = 0.025, calibration: str = "golden"
) -> Values:
    """The smallest relative effect size, replication over original estimate, that succeeds.

    Parameters
    ----------
    z_o, alpha, calibration
        As for `minimum_z`.
    c : array_like
        The variance ratio. ``numpy.inf`` gives the limiting relative effect size, which a
        replication of any size must exceed.

    Returns
    -------
    float or ndarray
        Infinite where the original is too weak for any replication to succeed.

    Examples
    --------
    >>> minimum_effect(1.96, [1, 4, np.inf]).round(2)
    array([1.27, 1.07, 1.  ])
    """
    size, c = np.abs(finite("z_o", z_o)), variance_ratio(c, infinite=True)
    critical = threshold(alpha, calibration, c)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        d = critical / size * np.hypot(1 / np.sqrt(c), _prior_sd(size, critical, calibration))
    return plain(np.where(np.isnan(d), np.inf, d))


def power(
    z_o: ArrayLike,
    c: ArrayLike,
    shrinkage: ArrayLike = 0,
    predictive: bool = False,
    *,
    alpha: ArrayLike = 0.025,
    calibration: str = "golden",
) -> Values:
    """The probability that a replication succeeds, given the original study.

    Parameters
    ----------
    z_o, c, alpha, calibration
        As for `minimum_z`.
    shrinkage : array_like
        Take the true effect to be the original estimate less this share of it.
    predictive : bool
        Average over the uncertainty of the original estimate. By default the power is
        conditional: the (shrunken) estimate is taken for the truth.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> power(2.5, [1, 2, 4]).round(2)
    array([0.71, 0.89, 0.98])
    >>> round(power(2.5, 2, shrinkage=0.2, predictive=True), 2)
    0.62
    """
    needed = minimum_z(z_o, c, alpha=alpha, calibration=calibration)
    mean, sd = forecast(finite("z_o", z_o), variance_ratio(c), share_lost(shrinkage), predictive)
    return plain(ndtr((mean - needed) / sd))


def type1_error(c: ArrayLike, *, alpha: ArrayLike = 0.025, calibration: str = "golden") -> Values:
    """The probability of success, over both studies, when there is no effect.

    It counts success in one direction, named in advance. Counting either direction doubles it.
    The benchmark is the α² of the two-trials rule.

    Parameters
    ----------
    c, alpha, calibration
        As for `minimum_z`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> f"{type1_error(1):.4%}, {type1_error(1, calibration='two_trials'):.4%}"
    '0.0515%, 0.0625%'
    """
    c = variance_ratio(c)
    critical = threshold(alpha, calibration, c)
    # The two-trials rule is the sceptical criterion with no penalty for a large replication.
    return plain(np.exp(log_null_tail(critical, 0 * c if calibration == "two_trials" else c)))


def project_power(
    c: ArrayLike,
    original_power: ArrayLike = 0.9,
    *,
    significant_only: bool = False,
    alpha: ArrayLike = 0.025,
    calibration: str = "golden",
) -> Values:
    """The probability of success, over both studies, when the effect is real.

    Parameters
    ----------
    c, alpha, calibration
        As for `minimum_z`.
    original_power : array_like
        The power of the original study at `alpha`, which fixes the size of the true effect.
    significant_only : bool
        Replicate only an original that is significant at `alpha`; any other counts as a failure.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> project_power([1, 2]).round(3)
    array([0.857, 0.924])
    >>> project_power([1, 2], calibration="two_trials").round(3)
    array([0.81 , 0.896])
    """
    c, z_alpha = variance_ratio(c), -ndtri(one_sided("alpha", alpha))
    must = "between 0 and 1, such as 0.9"
    chance = checked("original_power", original_power, lambda x: (x > 0) & (x < 1), must)
    mean_o = z_alpha + ndtri(chance)
    mean_r = np.sqrt(c) * mean_o
    critical = threshold(alpha, calibration, c)

    def success(tail: Floats, c: Floats, critical: Floats, mean_o: Floats) -> Floats:
        z_o = mean_o - ndtri(np.maximum(tail, 1e-300))
        return ndtr(np.sqrt(c) * mean_o - _needed_z(z_o, c, critical, calibration))

    # Integrate over the original's upper tail probability, in two parts. They meet where the
    # replication has an even chance, because for large c the integrand is nearly a step there.
    weakest = z_alpha if significant_only else critical
    even = np.hypot(critical, critical * np.sqrt(c) * relative_prior_sd(mean_r, critical))
    step, end = ndtr(mean_o - np.fmax(even, weakest)), ndtr(mean_o - weakest)
    args = c, critical, mean_o
    return plain(integral(success, 0, step, *args) + integral(success, step, end, *args))


def forecast(z_o: Floats, c: Floats, shrinkage: Floats, predictive: bool) -> tuple[Floats, Floats]:
    """The mean and SD of the replication's z-value, in the direction of the original."""
    with np.errstate(over="ignore"):
        return (1 - shrinkage) * np.abs(z_o) * np.sqrt(c), np.sqrt(1 + c * bool(predictive))


def _needed_z(z_o: Floats, c: Floats, critical: Floats, calibration: str) -> Floats:
    z_r = critical * np.hypot(1, np.sqrt(c) * _prior_sd(z_o, critical, calibration))
    return np.where(np.isnan(z_r), np.inf, z_r)


def _prior_sd(z_o: Floats, critical: Floats, calibration: str) -> Floats:
    if calibration == "two_trials":  # its sceptic is certain that the effect is zero
        return np.where(np.abs(z_o) >= critical, 0.0, np.nan)
    return relative_prior_sd(z_o, critical)
