"""What a moderated model predicts for each group of X."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mediation_core.analysis import conditional
from mediation_core.analysis.fitted import At, Fitted
from mediation_core.analysis.regressions import regress
from mediation_core.checks import NotDefinedError
from mediation_core.model.system import Value

COLUMNS = ["estimate", "se", "low", "high", "f", "df1", "df2", "p_value"]


def table(fit: Fitted, at: At, level: float) -> pd.DataFrame:
    model, values = fit.model, conditional.probes(fit, at)
    x = min(model.causes, key=lambda name: name not in {*model.groups, *model.two_valued})
    if not (groups := model.groups.get(x) or model.two_valued.get(x)):
        raise NotDefinedError(f"{x!r} is a quantity, and has no groups. See conditional_effects().")
    if fit.rows.design.within:
        raise NotDefinedError("With within=True each cluster has its own means.")
    if x in map(str, at or {}):
        raise ValueError(f"Leave {x!r} out of at=: the means are those of each of its groups.")
    values.pop(x, None)
    if len(groups) * math.prod(map(len, values.values())) > conditional.MAX_LINES:
        raise ValueError(f"at can give at most {conditional.MAX_LINES:,} means.")
    means, rows = fit.samples.data[0].mean(axis=1), {}

    def predictors(columns: tuple[int, ...], place: dict[str, Value]) -> list[float]:
        def value(column: int) -> float:
            (factor,) = model.columns[column]
            return model.code(factor, place) if factor.variable in place else means[column]

        return [1.0, *(math.prod(map(value, model.factors(i))) for i in columns)]

    for outcome in (name for name, terms in model.equations if (x,) in terms):
        found = regress(fit, outcome, model.predictors[outcome])
        centre, reach = model.centres.get(outcome, 0.0), stdtrit(found.df, (1 + level) / 2)
        for place in conditional.places(values):
            weights = np.array([predictors(found.predictors, {**place, x: g}) for g in groups])
            # The same regression in other terms: the first group's mean, and the gaps to it.
            gaps = np.vstack([weights[0], weights[1:] - weights[0]])
            equality = replace(
                found,
                predictors=(others := tuple(range(1, len(groups)))),
                estimates=gaps @ found.estimates,
                covariance=gaps @ found.covariance @ gaps.T,
            ).wald(others)
            for group, own in zip(groups, weights, strict=True):
                mean, se = centre + own @ found.estimates, math.sqrt(own @ found.covariance @ own)
                limits = mean - reach * se, mean + reach * se
                rows[outcome, *place.values(), group] = [mean, se, *limits, *equality.values()]
    index = pd.MultiIndex.from_tuples(list(rows), names=["outcome", *values, x])
    return pd.DataFrame(list(rows.values()), index, COLUMNS)
