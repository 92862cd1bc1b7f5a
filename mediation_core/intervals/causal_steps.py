"""Tests without an interval. Each returns the smallest alpha at which all its steps pass."""

import numpy as np

from mediation_core.checks import NotDefinedError
from mediation_core.estimation.effect import Effect


def joint_significance(effect: Effect) -> np.ndarray:
    """Every path of the route is significant."""
    paths = effect.samples.fitted
    steps = effect.formula.steps or effect.formula.route()
    return np.max([paths.p_value(path)[:, 0] for path in steps], axis=0)


def baron_kenny(effect: Effect) -> np.ndarray:
    """The total effect is significant too."""
    model, formula = effect.samples.model, effect.formula
    total = model.total(formula.x, model.variable(formula.y))
    if total is None:
        raise NotDefinedError("In this model no regression gives the total effect.")
    return np.maximum(joint_significance(effect), effect.samples.fitted.p_value(total)[:, 0])
