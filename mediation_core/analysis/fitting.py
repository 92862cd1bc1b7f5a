"""The two ways in: `mediate` for data, `from_summary` for a paper's estimates."""

import math
import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mediation_core import _checks
from mediation_core.analysis.arguments import Names, as_list, as_table, check_roles
from mediation_core.analysis.fitted import Fitted, Rows
from mediation_core.analysis.preparation import Reading, prepare
from mediation_core.analysis.result import Mediation
from mediation_core.estimation.paths import ReportedPaths
from mediation_core.estimation.samples import Estimates, Samples, draw_keys
from mediation_core.estimation.threads import available_cores
from mediation_core.model.process import equations_of
from mediation_core.model.system import SINGLE_MEDIATOR, Model

MAX_PARALLEL, MAX_SERIAL = 10, 6
MAX_STORED = 60_000_000  # resamples times the entries of a scatter matrix


def mediate(
    data: pd.DataFrame | Mapping[Hashable, Any],
    *,
    x: Hashable,
    m: Names,
    y: Hashable,
    covariates: Names = None,
    serial: bool = False,
    categorical: Names = None,
    numeric: Names = None,
    reference: Hashable | None = None,
    se: str = "ols",
    n_resamples: int = 5000,
    rng: _checks.Seed = None,
    n_threads: int | None = None,
) -> Mediation:
    """Fit a linear mediation model by least squares.

    Rows with a missing value in any of the columns used are dropped and counted. The resamples
    are drawn when first needed, and every method and effect shares them.

    Parameters
    ----------
    data : DataFrame or dict of columns
    x : column name
        The cause: numbers, booleans, or text that names groups.
    m : column name, or a list of them
        The mediator or mediators.
    y : column name
        The outcome.
    covariates : list of column names, optional
        Numeric or categorical; they enter every regression.
    serial : bool
        Whether each mediator affects the later ones (PROCESS model 6) or not (model 4).
    categorical : list of column names, optional
        Columns among `x` and `covariates` whose numbers are codes for groups.
    numeric : list of column names, optional
        Columns that are quantities, though they have few values or a label for each.
    reference : optional
        The group of X that the others are compared with. By default it is the first category,
        or the first in sorted order.
    se : {"ols", "hc3"}
        Ordinary or heteroscedasticity-consistent standard errors for the paths.
    n_resamples : int
        The number of bootstrap resamples, and of Monte Carlo draws.
    rng : int, numpy Generator or None
        The same value gives the same result. The result's `seed` repeats any run.
    n_threads : int, optional
        By default one per core. The result does not depend on it.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> round(fit.indirect, 4)
    0.2413
    >>> low, high = fit.interval("product")
    >>> round(low, 3), round(high, 3)
    (0.007, 0.518)
    """
    data = as_table(data)
    if se not in ("ols", "hc3"):
        raise _checks.unknown("kind of se", se, ["ols", "hc3"])
    if serial not in (True, False):
        raise ValueError(f"serial must be True or False, not {serial!r}.")
    mediators = as_list("m", m)
    most = MAX_SERIAL if serial else MAX_PARALLEL
    if not 1 <= len(mediators) <= most:
        raise ValueError(f"m must name from 1 to {most} mediators, not {len(mediators)}.")
    n_resamples = _checks.count("n_resamples", n_resamples, 2, _checks.MAX_RESAMPLES)
    threads = available_cores() if n_threads is None else _checks.count("n_threads", n_threads, 1)
    seed = _checks.seed_of(rng)
    controls = as_list("covariates", covariates)
    check_roles(data, {"x": [x], "m": mediators, "y": [y], "covariates": controls})
    written = equations_of(
        6 if serial else 4, str(x), [*map(str, mediators)], str(y), [*map(str, controls)]
    )
    model = Model(tuple(written), (str(x),), (str(y),))
    names = {str(name): name for name in [x, *mediators, y, *controls]}
    reading = Reading(names, _kinds(model, categorical, numeric, reference), reference)
    matrix, model, rows = prepare(data, model, reading)
    stored = (len(model.columns) - model.n_partialled) ** 2
    _checks.count("n_resamples for this model", n_resamples, 2, MAX_STORED // stored)
    for caution in rows.cautions:
        warnings.warn(caution, stacklevel=2)
    keys = draw_keys(np.random.default_rng(seed), 1)
    samples = Samples(
        matrix[None], keys, n_resamples, model=model, robust=se == "hc3", n_threads=threads
    )
    if se == "hc3":  # fails now, not later, on a leverage of 1
        samples.fitted.se(model.coefficient(model.position(str(x)), str(y)))
    return Mediation(Fitted(samples, rows, seed))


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
    rng: _checks.Seed = None,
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
        arrow: (_checks.number(name, slope), _checks.positive(f"se_{name}", se))
        for name, (arrow, slope, se) in given.items()
        if arrow and (name in ("a", "b") or slope is not None or se is not None)
    }
    sds = {
        variable: _checks.positive(name, sd)
        for variable, name, sd in [(0, "sd_x", sd_x), (2, "sd_y", sd_y)]
        if sd is not None
    }
    n_covariates = _checks.count("n_covariates", n_covariates, 0)
    n = None if n is None else _checks.count("n", n, 5 + n_covariates)
    n_resamples = _checks.count("n_resamples", n_resamples, 2, _checks.MAX_RESAMPLES)
    paths = ReportedPaths(slopes, sds, math.inf if n is None else n - 1 - n_covariates)
    seed = _checks.seed_of(rng)
    estimates = Estimates(paths, n, n_resamples, draw_keys(np.random.default_rng(seed), 1))
    for caution in (cautions := _mismatch(a, b, c, c_prime)):
        warnings.warn(caution, stacklevel=2)
    return Mediation(Fitted(estimates, Rows(cautions=cautions), seed))


def _kinds(model: Model, categorical: Names, numeric: Names, reference: Any) -> dict[str, str]:
    kinds = dict.fromkeys(model.causes[:1] if reference is not None else (), "groups")
    for name in map(str, as_list("categorical", categorical)):
        if name not in model.exogenous:
            raise ValueError(f"categorical names {name!r}, which is neither x nor a covariate.")
        kinds[name] = "groups"
    for name in map(str, as_list("numeric", numeric)):
        if name not in model.upstream:
            raise _checks.unknown("column in this model (named in numeric=)", name, model.upstream)
        if kinds.setdefault(name, "quantity") != "quantity":
            raise ValueError(
                f"numeric names {name!r}, which categorical or reference makes groups."
            )
    return kinds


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
