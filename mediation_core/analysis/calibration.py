"""Simulate a fitted study again, as estimated and with each path of an effect set to zero."""

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np

from mediation_core import checks
from mediation_core.analysis import inference, regressions
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.estimation.choice import Fitting
from mediation_core.estimation.effect import Effect
from mediation_core.intervals.table import INTERVALS, TESTS
from mediation_core.model.formula import Formula
from mediation_core.model.system import Arrow
from mediation_core.population.generator import Generator
from mediation_core.population.paths import PathPopulation, PilotPopulation
from mediation_core.population.pilot import StudyCauses, StudyErrors
from mediation_core.simulation.design import Condition, Methods


def generator_of(fit: Fitted, errors: str, *, as_pilot: bool = False) -> Generator:
    """The study's own causes, with the other variables drawn from its regressions."""
    if errors not in ("residuals", "normal"):
        raise checks.unknown("kind of errors", errors, ["residuals", "normal"])
    model, data = fit.model, fit.samples.data[0] if as_pilot else _study_data(fit)
    slopes, intercepts = np.zeros((len(data), len(data))), np.zeros(len(data))
    residuals = []
    for outcome, predictors in model.predictors.items():
        i, found = model.position(outcome), regressions.regress(fit, outcome, predictors)
        slopes[i, predictors] = found.estimates[1:]
        left = data[i] - slopes[i] @ data
        intercepts[i] = found.estimates[0] if outcome in model.links else left.mean()
        residuals.append(
            (left - left.mean()) * np.sqrt(len(left) / (len(left) - len(found.estimates)))
        )
    causes = StudyCauses(data[: sum(len(model.positions[(v,)]) for v in model.exogenous)])
    drawn = StudyErrors(model, np.array(residuals))
    draw = drawn.normal if errors == "normal" else drawn.resampled
    return Generator(model, slopes, intercepts, causes.resampled if as_pilot else causes.same, draw)


def population_of(fit: Fitted) -> PathPopulation:
    fit.require_least_squares("fitted population")
    digest = hashlib.sha256(fit.samples.data.tobytes()).hexdigest()[:16]
    return PilotPopulation(generator_of(fit, "normal", as_pilot=True), digest)


def scenarios(fit: Fitted, effect: Effect, errors: str) -> Iterator[Condition]:
    fit.require_least_squares("calibration")
    fitted, means = generator_of(fit, errors), _study_data(fit).mean(axis=1)
    populations = {"as estimated": fitted}
    for label, arrows in _nulls(fit, effect.formula).items():
        null = fitted
        for arrow in arrows:
            null = null.without(arrow, means)
        populations[f"{label} = 0"] = null
    for i, (name, population) in enumerate(populations.items()):
        truth = population.truth(effect.formula)
        truth = 0.0 if i and abs(truth) < 1e-10 * abs(fitted.truth(effect.formula)) else truth
        yield Condition(
            population.draw,
            effect.n,
            truth,
            identity=f"scenario {i}",
            columns={"scenario": name, "indirect": truth},
            model=fit.model,
            formula=effect.formula,
            fitting=Fitting(fit.samples.robust),
        )


def _nulls(fit: Fitted, formula: Formula) -> dict[str, list[Arrow]]:
    """The slopes that each scenario sets to zero."""
    model, arrow = fit.model, formula.arrows[0]
    x, y = model.variable(formula.x), model.variable(formula.y)
    if formula.is_of_means and not formula.steps:
        (first, _), (second, _) = arrow.weights
        name = "direct" if first % 2 == second % 2 else "total"  # is M as under the same X in both?
    elif formula.is_slope and arrow.predictors != model.predictors[y]:
        name = fit.named([arrow])[arrow]  # a total effect, which is no coefficient of the model
    else:
        return {name: [i] for i, name in fit.named(formula.steps or formula.arrows).items()}
    arrows = [
        model.coefficient(i, outcome)
        for outcome in ([y] if name == "direct" else model.terms)
        for i in model.predictors[outcome]
        if any(factor.variable == x for factor in model.columns[i])
    ]
    return {name: arrows}


def _study_data(fit: Fitted) -> np.ndarray:
    data, model = fit.samples.data[0], fit.model
    return data if model.products or model.contrast else data - data.mean(axis=1, keepdims=True)


def usable_methods(effect: Effect, wanted: Methods | None) -> Methods:
    """Every method that is defined for the effect; or those wanted, if they all are."""
    if wanted is None:
        return [name for name in [*INTERVALS, *TESTS] if not _objection(effect, name)]
    if isinstance(wanted, Mapping):
        methods = list(wanted.values())
    else:
        wanted = methods = [wanted] if isinstance(wanted, str) or callable(wanted) else list(wanted)
    for method in methods:
        if isinstance(method, str) and (objection := _objection(effect, method)):
            raise objection
    return wanted


def _objection(effect: Effect, method: str) -> NotDefinedError | None:
    try:
        if method in TESTS:
            inference.p_value(effect, method)
        else:
            inference.interval(effect, method, 0.3)  # a level that any number of resamples allows
    except NotDefinedError as objection:
        return objection
    return None
