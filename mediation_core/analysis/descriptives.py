"""Means, standard deviations and correlations of the values observed, in their own units."""

import itertools
import math

import numpy as np
from scipy.special import betainc

from mediation_core.analysis.fitted import Fitted
from mediation_core.model.system import Factor, Value
from mediation_core.reporting.details import Descriptives, Spread


def describe(fit: Fitted, pairs: dict[str, tuple[float, float]]) -> Descriptives:
    columns = _columns(fit)
    correlated = [
        factor
        for factor in columns
        if factor in fit.rows.values and len(fit.groups(factor.variable)) <= 2
    ]
    r, p = np.eye(len(correlated)), np.full((len(correlated),) * 2, np.nan)
    for (i, one), (j, other) in itertools.combinations(enumerate(correlated), 2):
        r[i, j], p[i, j] = r[j, i], p[j, i] = _correlation(columns[one], columns[other])
    if fit.rows.clusters is not None:
        p[:] = np.nan

    split_by = next((x for x in fit.model.causes if fit.groups(x) or x in pairs), None)
    members: dict[Value, np.ndarray] = {}
    if split_by:
        members |= {g: columns[Factor(split_by, g)] == 1 for g in fit.groups(split_by)}
        members |= {v: columns[Factor(split_by)] == v for v in pairs.get(split_by, ())}
    by_group = {
        group: {factor: _spread(values[among]) for factor, values in columns.items()}
        for group, among in members.items()
    }
    overall = {factor: _spread(values) for factor, values in columns.items()}
    return Descriptives(overall, correlated, r, p, split_by, by_group)


def two_valued(fit: Fitted) -> dict[str, tuple[float, float]]:
    found = {}
    for (name, group), values in fit.rows.values.items():
        if group is None and len(distinct := np.unique(values[~np.isnan(values)])) == 2:
            found[name] = float(distinct[0]), float(distinct[1])
    return found


def _columns(fit: Fitted) -> dict[Factor, np.ndarray]:
    """In the order of the model, with an indicator for each reference group too."""
    found: dict[Factor, np.ndarray] = {}
    values = fit.rows.values
    for name in (v.name for v in fit.rows.variables if v.role != "auxiliary"):
        if groups := fit.groups(name):
            others = {Factor(name, group): values[Factor(name, group)] for group in groups[1:]}
            found |= {Factor(name, groups[0]): 1 - np.sum([*others.values()], axis=0)} | others
        else:
            found[Factor(name)] = values[Factor(name)]
    return found


def _spread(values: np.ndarray) -> Spread:
    n = len(seen := values[~np.isnan(values)])
    mean, sd = seen.mean() if n else math.nan, seen.std(ddof=1) if n > 1 else math.nan
    return Spread(n, float(mean), float(sd))


def _correlation(one: np.ndarray, other: np.ndarray) -> tuple[float, float]:
    both = ~np.isnan(one + other)
    if both.sum() < 3 or not (np.ptp(one[both]) and np.ptp(other[both])):
        return math.nan, math.nan
    r = float(np.corrcoef(one[both], other[both])[0, 1])
    return r, float(betainc(both.sum() / 2 - 1, 0.5, 1 - r**2))  # the t test of r
