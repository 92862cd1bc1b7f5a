"""How large the replication of an indirect effect must be."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtrit

from mediation_core import checks
from mediation_core.analysis.result import Mediation
from mediation_core.replication.design import forecast, minimum_effect, minimum_z
from mediation_core.replication.fits import choose
from mediation_core.replication.numbers import Floats, one_sided, share_lost, target_power
from mediation_core.replication.rules import Route
from mediation_core.replication.sample_size import obstacle

FEWEST_DF = 10  # below this the normal approximation to the power is not to be trusted
LARGEST_N = 10**9


@dataclass(frozen=True)
class IndirectPlan:
    """The result of `plan_indirect`.

    Attributes
    ----------
    n : int
        The sample size of the replication.
    power : float
        The probability that every path replicates.
    paths : dict
        That probability for each path alone.
    """

    n: int
    power: float
    paths: dict[str, float]

    def __repr__(self) -> str:
        paths = ", ".join(f"{name}: {power:.3f}" for name, power in self.paths.items())
        return f"n = {self.n:,} gives power {self.power:.3f} (each path alone, {paths})"


def plan_indirect(
    original: Mediation,
    *,
    power: float | None = None,
    n: int | None = None,
    effect: str | None = None,
    shrinkage: ArrayLike = 0,
    predictive: bool = False,
    alpha: float = 0.025,
    calibration: str = "golden",
) -> IndirectPlan:
    """The sample size, or the power, of a replication in which every path must succeed.

    The paths' estimates are independent, so their powers multiply. Each comes from a normal
    approximation, for a replication with the same design, measures and model as the original.

    Parameters
    ----------
    original : Mediation
        A result of `mediate`, or of `from_summary` with ``n``.
    power : float, optional
        The probability of success wanted, 0.5 or more; 0.8 if `n` is not given either.
    n : int, optional
        In place of `power`: the sample size whose power you want.
    effect : str, optional
        With several mediators or groups, a specific indirect effect as named in ``fit.effects``.
    shrinkage : float, or one for each path
        The share by which *each path* is taken to be smaller than its original estimate. So 0.2
        takes 36% off a product of two paths.
    predictive : bool
        Average over the uncertainty of the original estimates.
    alpha : float
        The one-sided level.
    calibration : {"golden", "nominal", "controlled", "two_trials"}
        A calibration of the rule "paths" of `assess_indirect`, or its rule "two_trials".

    Returns
    -------
    IndirectPlan

    Raises
    ------
    ValueError
        If no sample size reaches `power`. The message names the path and the reason.

    Examples
    --------
    >>> import mediation_core as mc
    >>> first = mc.from_summary(a=0.50, se_a=0.18, b=0.45, se_b=0.10, n=120)
    >>> plan_indirect(first, power=0.8, shrinkage=0.2)
    n = 210 gives power 0.801 (each path alone, a: 0.802, b: 0.999)
    >>> round(plan_indirect(first, n=120).power, 2)
    0.81
    """
    chosen = choose("original", original, effect)
    if original.n is None:
        raise ValueError("A plan needs the original's sample size: pass n to from_summary.")
    if power is not None and n is not None:
        raise ValueError("Give power or n, not both: the plan finds the other.")
    route, n_o, lost = chosen.route, original.n, share_lost(shrinkage)
    if lost.shape not in ((), route.se.shape):
        raise ValueError(f"shrinkage must be one number, or one for each of {chosen.names}.")
    alpha = float(one_sided("alpha", checks.number("alpha", alpha)))

    def path_powers(n_r: int) -> Floats:
        return _path_powers(route, n_r - n_o, lost, predictive, alpha, calibration)

    fewest = int(n_o - np.min(route.df)) + FEWEST_DF
    if n is None:
        target = float(target_power(0.8 if power is None else checks.number("power", power)))
        sizes = range(fewest, LARGEST_N + 1)
        n = fewest + bisect_left(sizes, True, key=lambda size: path_powers(size).prod() >= target)
        if n > LARGEST_N:
            ceilings = path_powers(LARGEST_N)
            weakest = int(ceilings.argmin())
            size, kept = abs(route.z[weakest]), np.broadcast_to(1 - lost, ceilings.shape)[weakest]
            if kept <= minimum_effect(size, np.inf, alpha=alpha, calibration=calibration):
                reason = obstacle(size, kept, alpha, calibration, False, for_power=True)
            else:
                reason = f"the power of all the paths together stops at {ceilings.prod():.1%}."
            raise ValueError(
                f"No sample size is enough. The weakest path is {chosen.names[weakest]!r}: {reason}"
            )
    n = checks.count("n", n, fewest, LARGEST_N)
    powers = path_powers(n)
    return IndirectPlan(
        n, float(powers.prod()), dict(zip(chosen.names, powers.tolist(), strict=True))
    )


def _path_powers(
    route: Route, extra_n: int, lost: Floats, predictive: bool, alpha: float, calibration: str
) -> Floats:
    df = np.add(route.df, extra_n)
    c, nudge = df / route.df, 1.01
    needed_z = minimum_z(route.z, [c, c * nudge**2], alpha=alpha, calibration=calibration)
    possible = np.isfinite(needed_z).all(axis=0)
    needed_z = np.where(possible, needed_z, 1)
    tail = ndtr(-needed_z)
    bar, nudged_bar = np.where(tail > 0, -stdtrit(df, tail), needed_z)
    mean, sd = forecast(route.estimate / route.se, c, lost, predictive)
    # The spreads of the predictor and of the residuals will each be off by about 1 / √(2 df) of
    # themselves. That moves the t statistic and, through c, the bar. Leaving it out would
    # overstate the power of a small study by several points.
    slope = (nudged_bar - bar) / (nudge - 1)
    variance = sd**2 + ((mean - slope) ** 2 + (bar - slope) ** 2) / (2 * df)
    return np.where(possible, ndtr((mean - bar) / np.sqrt(variance)), 0)
