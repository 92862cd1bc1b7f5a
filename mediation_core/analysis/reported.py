"""A result from a paper's estimates, without the data."""

import math
import warnings

import numpy as np

from mediation_core import checks
from mediation_core.analysis.fitted import Fitted, Rows
from mediation_core.analysis.result import Mediation
from mediation_core.estimation.paths import ReportedPaths
from mediation_core.estimation.samples import Estimates, draw_keys
from mediation_core.model.system import SINGLE_MEDIATOR


def from_summary(
    *,
    a: float,
    se_a: float,
    b: float,
    se_b: float,
    c: float | None = None,
    se_c: float | None = None,
    c_prime: float | None = None,
    se_c_prime: float | None = None,
    n: int | None = None,
    n_covariates: int = 0,
    sd_x: float | None = None,
    sd_y: float | None = None,
    n_resamples: int = 100_000,
    rng: checks.Seed = None,
) -> Mediation:
    """Analyse a single-mediator model from its published estimates.

    The methods that resample rows are not available; they say so when asked.

    Parameters
    ----------
    a, se_a, b, se_b : float
        The two paths and their standard errors.
    c, se_c, c_prime, se_c_prime : float, optional
        The total and direct effects, for the Baron-Kenny steps.
    n : int, optional
        The sample size. With it the paths are tested by t and `empirical_m` is available;
        without it they are tested by z.
    n_covariates : int
        The number of other predictors in both regressions, for the degrees of freedom.
    sd_x, sd_y : float, optional
        The standard deviations of X and Y, for the standardized indirect effect.
    n_resamples : int
        The number of Monte Carlo draws.
    rng : int, numpy Generator or None

    Examples
    --------
    >>> import mediation_core as mc
    >>> low, high = mc.from_summary(a=0.2, se_a=0.1, b=0.4, se_b=0.1).interval("product")
    >>> round(low, 4), round(high, 4)
    (0.0014, 0.1807)
    """
    model = SINGLE_MEDIATOR
    given = {
        "a": (model.coefficient(0, "M"), a, se_a),
        "b": (model.coefficient(1, "Y"), b, se_b),
        "c_prime": (model.coefficient(0, "Y"), c_prime, se_c_prime),
        "c": (model.total(0, "Y"), c, se_c),
    }
    slopes = {
        arrow: (checks.number(name, slope), checks.positive(f"se_{name}", se))
        for name, (arrow, slope, se) in given.items()
        if arrow and (name in ("a", "b") or slope is not None or se is not None)
    }
    sds = {
        variable: checks.positive(name, sd)
        for variable, name, sd in [(0, "sd_x", sd_x), (2, "sd_y", sd_y)]
        if sd is not None
    }
    n_covariates = checks.count("n_covariates", n_covariates, 0)
    n = None if n is None else checks.count("n", n, 5 + n_covariates)
    n_resamples = checks.count("n_resamples", n_resamples, 2, checks.MAX_RESAMPLES)
    paths = ReportedPaths(slopes, sds, math.inf if n is None else n - 1 - n_covariates)
    seed = checks.seed_of(rng)
    estimates = Estimates(paths, n, n_resamples, draw_keys(np.random.default_rng(seed), 1))
    for caution in (cautions := _mismatch(a, b, c, c_prime)):
        warnings.warn(caution, stacklevel=2)
    return Mediation(Fitted(estimates, Rows(cautions=cautions), seed))


def _mismatch(a: float, b: float, c: float | None, c_prime: float | None) -> list[str]:
    """Least squares on one sample gives c - c' = ab exactly, so only rounding may part them."""
    if c is None or c_prime is None:
        return []
    half_a, half_b, *halves = (
        0.5 * 10.0 ** -len(np.format_float_positional(float(value), trim="0").split(".")[1])
        for value in (a, b, c, c_prime)
    )
    rounding = sum(halves) + (abs(a) + half_a) * (abs(b) + half_b) - abs(a * b)
    if abs(c - c_prime - a * b) <= rounding + 1e-6 * (abs(c) + abs(c_prime)):
        return []
    return [
        f"c - c_prime is {c - c_prime:.3g} but a * b is {a * b:.3g}, further apart than rounding "
        "explains. Check for swapped or mistyped values. They also differ if the regressions "
        "are logistic, use different participants, or have other mediators."
    ]
