"""How large a replication must be."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri

from mediation_core.replication import design
from mediation_core.replication.levels import CRITERIA, log_null_tail, sceptical_z, threshold
from mediation_core.replication.numbers import (
    Floats,
    Values,
    finite,
    one_of,
    one_sided,
    plain,
    positive,
    share_lost,
    target_power,
)

LARGEST_C = 1e20  # the search covers c from its reciprocal up to it


def relative_sample_size(
    z_o: ArrayLike,
    power: ArrayLike | None = None,
    *,
    minimum_effect: ArrayLike | None = None,
    shrinkage: ArrayLike = 0,
    predictive: bool = False,
    alpha: ArrayLike = 0.025,
    calibration: str = "golden",
) -> Values:
    """The relative sample size c = n_r / n_o for a target power or relative effect size.

    Parameters
    ----------
    z_o : array_like
        The original estimate over its standard error; its sign does not matter.
    power : array_like, optional
        The probability of success wanted, 0.5 or more; 0.8 if no target is given.
    minimum_effect : array_like, optional
        In place of `power`: the relative effect size (replication over original estimate) that
        should just count as a success.
    shrinkage, predictive
        As for `power`.
    alpha, calibration
        As for `minimum_z`.

    Returns
    -------
    float or ndarray
        For correlations, n_r = 3 + c (n_o − 3).

    Raises
    ------
    ValueError
        If no sample size reaches the target; the message says why. With arrays, such elements
        are NaN and the reason comes as a warning.

    Examples
    --------
    >>> round(relative_sample_size(2.5, power=0.8), 2)
    1.38
    >>> round(relative_sample_size(2.5, minimum_effect=0.6), 2)
    2.98
    >>> relative_sample_size(2.0, minimum_effect=0.6)
    Traceback (most recent call last):
    ValueError: No sample size is enough: ... a relative effect size above 0.931.
    """
    one_of("calibration", calibration, CRITERIA)
    size, alpha = np.abs(finite("z_o", z_o)), one_sided("alpha", alpha)
    shrinkage = share_lost(shrinkage)
    if minimum_effect is None:
        kept, margin = 1 - shrinkage, ndtri(target_power(0.8 if power is None else power))
    elif power is not None or predictive or shrinkage.any():
        raise ValueError("Give minimum_effect alone, without power, shrinkage or predictive.")
    else:
        kept, margin = positive("minimum_effect", minimum_effect), np.zeros(())

    def surplus(log_c: Floats, size: Floats, kept: Floats, margin: Floats, alpha: Floats) -> Floats:
        # The target is met once the poorest replication that must still succeed does so.
        c = np.exp(log_c)
        mean, sd = design.forecast(size, c, 1 - kept, predictive)
        z_r = np.maximum(mean - margin * sd, 0)
        if calibration == "two_trials":
            critical = -ndtri(alpha)
            return np.where(size >= critical, z_r, 0) - critical
        z = sceptical_z(size, z_r, c)
        if calibration == "controlled":
            return 2 * np.log(alpha) - log_null_tail(z, c)
        return z - threshold(alpha, calibration, c)

    args = np.broadcast_arrays(size, kept, margin, alpha)
    lowest, highest = np.array(-np.log(LARGEST_C)), np.array(np.log(LARGEST_C))
    root = find_root(surplus, (lowest, highest), args=args, tolerances={"xatol": 1e-12})
    c = np.where(root.success, np.exp(root.x), np.nan)
    c = np.where(surplus(lowest, *args) >= 0, 0.0, c)

    if (missing := np.isnan(c)).any():
        size, kept, _, alpha = (values.flat[np.argmax(missing)] for values in args)
        reason = obstacle(
            size, kept, alpha, calibration, predictive, for_power=minimum_effect is None
        )
        if c.ndim == 0:
            raise ValueError(f"No sample size is enough: {reason}")
        count = f"{missing.sum()} of the {c.size} cases, which are NaN"
        warnings.warn(f"No sample size is enough in {count}. In the first, {reason}", stacklevel=2)
    return plain(c)


def obstacle(
    size: float, kept: float, alpha: float, calibration: str, predictive: bool, *, for_power: bool
) -> str:
    """Why no replication of an original with |z| = size is large enough."""
    limit = design.minimum_effect(size, np.inf, alpha=alpha, calibration=calibration)
    if size == 0:
        return "the original estimate is zero."
    if np.isinf(limit):
        level = ndtr(-threshold(alpha, calibration, np.array(np.inf)))
        return (
            f"the original's one-sided p-value, {ndtr(-size):.3g}, is not below {level:.3g}, "
            f"so no replication can succeed under calibration={calibration!r}."
        )
    if kept <= limit:
        bar = f"success needs a relative effect size above {limit:.3g}"
        if for_power:
            bar += f", and the plan expects {kept:.3g}, so the power stays below 50%"
        return f"the original is so weak that, however large the replication, {bar}."
    if predictive:
        ceiling = ndtr((kept - limit) * size)
        return (
            f"the original estimate is so uncertain that predictive power cannot exceed "
            f"{np.floor(ceiling * 1e4) / 1e4:.2%}. Aim lower, or use conditional power."
        )
    return f"it would take more than {LARGEST_C:g} times the original's sample."
