"""P-values for a pair of studies."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mediation_core.replication.levels import CALIBRATIONS, GOLDEN_RATIO, log_null_tail, sceptical_z
from mediation_core.replication.numbers import (
    Floats,
    Values,
    finite,
    one_of,
    one_sided,
    plain,
    positive,
    variance_ratio,
)


def sceptical_p(
    z_o: ArrayLike,
    z_r: ArrayLike,
    c: ArrayLike,
    calibration: str = "golden",
    *,
    two_sided: bool = False,
) -> Values:
    """The sceptical p-value of a replication. Success is a one-sided value of at most α.

    It is small only if both studies are convincing, and it grows as the replication's estimate
    shrinks. Arguments broadcast.

    Parameters
    ----------
    z_o, z_r : array_like
        Estimate over standard error, in the original study and in the replication.
    c : array_like
        The variance ratio se_o² / se_r², usually close to n_r / n_o.
    calibration : {"golden", "nominal", "controlled"}
        "golden": a just-significant original replicates only if its estimate does not shrink.
        "nominal": no recalibration, which is very strict. "controlled": the overall Type I
        error is exactly α² at this `c`.
    two_sided : bool
        The one-sided value is in the direction of the original estimate, and is above 0.5 if
        the replication points the other way. The two-sided value ignores the signs, so it can
        be small for two studies that contradict each other.

    Returns
    -------
    float or ndarray

    References
    ----------
    Held, L., Micheloud, C. and Pawel, S. (2022). The assessment of replication success based on
    relative effect size. The Annals of Applied Statistics, 16, 706–720.

    Examples
    --------
    >>> round(sceptical_p(2.5, 2.1, 1), 4), round(sceptical_p(2.5, 2.1, 1, "nominal"), 4)
    (0.0204, 0.0539)
    >>> sceptical_p(2.5, 2.1, [0.5, 2, 8]).round(3)
    array([0.014, 0.031, 0.069])
    """
    one_of("calibration", calibration, CALIBRATIONS)
    c = variance_ratio(c)
    z = sceptical_z(finite("z_o", z_o), finite("z_r", z_r), c)
    if calibration == "controlled":
        tail = np.minimum(np.exp(log_null_tail(np.abs(z), c) / 2), 0.5)
        return plain(2 * tail if two_sided else np.where(z < 0, 1 - tail, tail))
    if calibration == "golden":
        with np.errstate(over="ignore"):
            z = z * np.sqrt(GOLDEN_RATIO)
    return plain(2 * ndtr(-np.abs(z)) if two_sided else ndtr(-z))


def two_trials_p(z_o: ArrayLike, z_r: ArrayLike) -> Values:
    """The larger of the two one-sided p-values: at most α if both studies are significant.

    Parameters
    ----------
    z_o, z_r : array_like
        Estimate over standard error in each study. The original's sign sets the direction.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> two_trials_p(-2.5, [-2.1, 2.1]).round(3)
    array([0.018, 0.982])
    """
    return plain(ndtr(-np.minimum(*aligned(z_o, z_r))))


def harmonic_mean_p(z_o: ArrayLike, z_r: ArrayLike) -> Values:
    """The one-sided p-value of the harmonic mean χ² test, to be compared with α², not α.

    The test treats the two studies as exchangeable and gives them equal weight.

    Parameters
    ----------
    z_o, z_r : array_like
        Estimate over standard error in each study.

    Returns
    -------
    float or ndarray
        At most 1/4 if the signs agree. If they differ, the test says only that p exceeds 1/4,
        and 1 is returned.

    Examples
    --------
    >>> round(harmonic_mean_p(2.5, 2.1), 6), 0.025**2 > harmonic_mean_p(2.5, 2.1)
    (0.000325, True)
    """
    half_z = sceptical_z(finite("z_o", z_o), finite("z_r", z_r), 1)
    return plain(np.where(half_z < 0, 1, ndtr(-2 * np.minimum(np.abs(half_z), 100)) / 2))


def sceptical_prior(estimate: ArrayLike, se: ArrayLike, *, level: ArrayLike = 0.025) -> Values:
    """The standard deviation of the sufficiently sceptical prior.

    That is the normal prior, centred on zero, that pulls the original estimate in just far
    enough for the posterior's limit to touch zero.

    Parameters
    ----------
    estimate, se : array_like
        The original estimate and its standard error.
    level : array_like
        The one-sided level of that limit. Pass `success_level()` for the golden level.

    Returns
    -------
    float or ndarray
        NaN where the original is not significant at `level`: no sceptic is needed, and no such
        prior exists.

    Examples
    --------
    >>> sceptical_prior([0.3, 0.4, 0.8], 0.174).round(3)
    array([  nan, 0.284, 0.082])
    """
    se = positive("se", se)
    return plain(se * relative_prior_sd(finite("estimate", estimate) / se, _critical(level)))


def box_p(z_o: ArrayLike, z_r: ArrayLike, c: ArrayLike, *, level: ArrayLike = 0.025) -> Values:
    """Box's one-sided p-value for conflict between the replication and the sceptical prior.

    Parameters
    ----------
    z_o, z_r, c : array_like
        As for `sceptical_p`.
    level : array_like
        The one-sided level at which the prior is sufficiently sceptical. The replication
        succeeds at that level if the result is no larger.

    Returns
    -------
    float or ndarray
        NaN where the original is not significant at `level`, so that the prior does not exist.

    Examples
    --------
    >>> round(box_p(2.275, 2.626, 9.18), 2)
    0.31
    """
    original, replication = aligned(z_o, z_r)
    prior_sd = relative_prior_sd(original, _critical(level))
    return plain(ndtr(-replication / np.hypot(1, np.sqrt(variance_ratio(c)) * prior_sd)))


def relative_prior_sd(z_o: Floats, critical: Floats) -> Floats:
    """The sceptical prior's SD over se_o, 1 / √(z_o²/critical² − 1); NaN if there is none."""
    size = np.where(np.abs(z_o) > critical, np.abs(z_o), np.nan)
    return critical / np.sqrt(size - critical) / np.sqrt(size + critical)


def aligned(z_o: ArrayLike, z_r: ArrayLike) -> tuple[Floats, Floats]:
    """Both z-values, with the direction of the original taken as positive."""
    z_o, z_r = finite("z_o", z_o), finite("z_r", z_r)
    return np.abs(z_o), np.where(z_o < 0, -z_r, z_r)


def _critical(level: ArrayLike) -> Floats:
    return -ndtri(one_sided("level", level))
