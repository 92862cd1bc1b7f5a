"""Every measure of replication at once, for one pair of studies or a table of them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mediation_core import checks
from mediation_core.replication.design import minimum_effect
from mediation_core.replication.evidence import aligned, harmonic_mean_p, sceptical_p, two_trials_p
from mediation_core.replication.numbers import Floats, checked, finite, one_sided, positive

ESTIMATES = ("estimate_o", "se_o", "estimate_r", "se_r")
CORRELATIONS = ("r_o", "n_o", "r_r", "n_r")


def assess(
    pairs: pd.DataFrame | None = None,
    *,
    estimate_o: ArrayLike | None = None,
    se_o: ArrayLike | None = None,
    estimate_r: ArrayLike | None = None,
    se_r: ArrayLike | None = None,
    r_o: ArrayLike | None = None,
    n_o: ArrayLike | None = None,
    r_r: ArrayLike | None = None,
    n_r: ArrayLike | None = None,
    alpha: float = 0.025,
    calibration: str = "golden",
) -> pd.DataFrame:
    """Assess replications by the sceptical p-value and by the usual comparisons.

    Give estimates and standard errors, or correlations and sample sizes. The suffix ``_o`` marks
    the original study and ``_r`` the replication. For an indirect effect use `assess_indirect`.

    Parameters
    ----------
    pairs : DataFrame, optional
        A row per pair. Each argument below may then be the name of a column, and one that is
        left out is read from the column of its own name.
    estimate_o, se_o, estimate_r, se_r : array_like or str
        Roughly normal estimates, in the same units, and their standard errors.
    r_o, n_o, r_r, n_r : array_like or str
        Correlations and sample sizes. They are analysed on Fisher's z scale; the prediction
        interval and the pooled estimate are turned back into correlations.
    alpha : float
        The one-sided level. Intervals have the level 1 − 2α.
    calibration : {"golden", "nominal", "controlled"}
        See `sceptical_p`.

    Returns
    -------
    DataFrame
        A row per pair, with the index of `pairs`. P-values are one-sided, in the direction of
        the original, except for ``p_q``.

        - ``z_o``, ``z_r``, ``p_o``, ``p_r``: each study alone.
        - ``c``, ``d``: the variance ratio and the relative effect size (NaN if the original
          estimate is zero); ``d_min``: the least ``d`` that succeeds.
        - ``p_sceptical``, and ``success``: whether it is at most `alpha`.
        - ``two_trials``: whether both studies are significant in the same direction.
        - ``p_harmonic``: the harmonic mean χ² test, to be compared with α².
        - ``prediction_low``, ``prediction_high``: where the original expects the replication's
          estimate; ``predicted``: whether it fell there.
        - ``q``, ``p_q``: Cochran's test that the two studies estimate the same effect.
        - ``pooled``, ``pooled_low``, ``pooled_high``, ``p_pooled``: fixed-effect meta-analysis.

    Examples
    --------
    >>> result = assess(r_o=0.377, n_o=36, r_r=0.150, n_r=306)
    >>> result[["c", "d", "p_sceptical", "success", "two_trials", "predicted"]].round(2)
          c     d  p_sceptical  success  two_trials  predicted
    0  9.18  0.38         0.06    False        True       True
    """
    level = one_sided("alpha", checks.number("alpha", alpha))
    values = (estimate_o, se_o, estimate_r, se_r, r_o, n_o, r_r, n_r)
    given = {k: v for k, v in zip(ESTIMATES + CORRELATIONS, values, strict=True) if v is not None}
    inputs, index = _gather(pairs, given)
    arrays = [_check(name, value) for name, value in inputs.items()]
    lengths = {len(array) for array in [*arrays, index] if np.ndim(array) == 1}
    if len(lengths) > 1 or any(array.ndim > 1 for array in arrays):
        shapes = ", ".join(f"{k} {v.shape}" for k, v in zip(inputs, arrays, strict=True))
        raise ValueError(f"Give one number, or one for each pair. The shapes are: {shapes}.")
    rows = lengths.pop() if lengths else 1
    first, spread_o, second, spread_r = (np.broadcast_to(array, rows) for array in arrays)
    if "r_o" in inputs:
        first, second = np.arctanh(first), np.arctanh(second)
        spread_o, spread_r = 1 / np.sqrt(spread_o - 3), 1 / np.sqrt(spread_r - 3)

    columns = _measures(first, spread_o, second, spread_r, level, calibration)
    if "r_o" in inputs:
        for name in ["prediction_low", "prediction_high", "pooled", "pooled_low", "pooled_high"]:
            columns[name] = np.tanh(columns[name])
    return pd.DataFrame(columns, index=index)


def _measures(
    original: Floats, se_o: Floats, repeat: Floats, se_r: Floats, alpha: Floats, calibration: str
) -> dict[str, Any]:
    z_o, z_r, c = original / se_o, repeat / se_r, (se_o / se_r) ** 2
    toward_o, toward_r = aligned(z_o, z_r)
    p_sceptical = sceptical_p(z_o, z_r, c, calibration)
    critical = -ndtri(alpha)
    se_difference = np.hypot(se_o, se_r)
    difference = np.abs(repeat - original) / se_difference
    pooled, se_pooled = (original + c * repeat) / (1 + c), se_o / np.sqrt(1 + c)
    return {
        "z_o": z_o,
        "z_r": z_r,
        "p_o": ndtr(-toward_o),
        "p_r": ndtr(-toward_r),
        "c": c,
        "d": repeat / np.where(original == 0, np.nan, original),
        "d_min": minimum_effect(z_o, c, alpha=alpha, calibration=calibration),
        "p_sceptical": p_sceptical,
        "success": p_sceptical <= alpha,
        "two_trials": two_trials_p(z_o, z_r) <= alpha,
        "p_harmonic": harmonic_mean_p(z_o, z_r),
        "prediction_low": original - critical * se_difference,
        "prediction_high": original + critical * se_difference,
        "predicted": difference <= critical,
        "q": difference**2,
        "p_q": 2 * ndtr(-difference),
        "pooled": pooled,
        "pooled_low": pooled - critical * se_pooled,
        "pooled_high": pooled + critical * se_pooled,
        "p_pooled": ndtr(-aligned(z_o, pooled / se_pooled)[1]),
    }


def _gather(pairs: pd.DataFrame | None, given: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """The four inputs by name, and the index of the result (None if nothing has one)."""
    if pairs is not None and not isinstance(pairs, pd.DataFrame):
        raise ValueError(
            f"pairs must be a DataFrame, not {type(pairs).__name__}. Give a single pair by "
            "keyword, or two mediation results to assess_indirect."
        )
    table = pd.DataFrame() if pairs is None else pairs
    forms = [
        form
        for form in (ESTIMATES, CORRELATIONS)
        if set(given) <= set(form) <= {*given, *table.columns}
    ]
    if len(forms) != 1:
        found = [name for name in ESTIMATES + CORRELATIONS if name in given or name in table]
        raise ValueError(
            f"Give either {', '.join(ESTIMATES)} or {', '.join(CORRELATIONS)}, as keywords or as "
            f"columns, and not both. Found: {', '.join(found) or 'none of them'}."
        )
    inputs = {name: given.get(name, name) for name in forms[0]}
    for name, value in inputs.items():
        if isinstance(value, str):
            if value not in table:
                raise ValueError(f"{name}={value!r} is not a column of pairs: {list(table)}.")
            inputs[name] = table[value]
    labelled = pd.Series | pd.DataFrame
    indexes = [item.index for item in [pairs, *inputs.values()] if isinstance(item, labelled)]
    if any(not index.equals(indexes[0]) for index in indexes):
        raise ValueError("The inputs have different indexes. Put them in one DataFrame first.")
    return inputs, indexes[0] if indexes else None


def _check(name: str, value: ArrayLike) -> Floats:
    kind = name.partition("_")[0]
    if kind == "r":
        must = "a correlation strictly between -1 and 1"
        return checked(name, value, lambda r: np.abs(r) < 1, must)
    if kind == "n":
        must = "a sample size above 3, since Fisher's z has the variance 1 / (n - 3)"
        return checked(name, value, lambda n: (n > 3) & (n < np.inf), must)
    return positive(name, value) if kind == "se" else finite(name, value)
