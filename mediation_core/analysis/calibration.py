"""Simulate a fitted study again, as estimated and with each path of an effect set to zero."""

from collections.abc import Iterator, Mapping

import numpy as np

from mediation_core import _checks
from mediation_core._checks import NotDefinedError
from mediation_core.analysis import inference, regressions
from mediation_core.analysis.fitted import Fitted
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.samples import NEEDS_ROWS
from mediation_core.intervals.table import INTERVALS, TESTS
from mediation_core.population.generator import Generator
from mediation_core.population.pilot import StudyCauses, StudyErrors
from mediation_core.simulation.design import Condition, Methods


def generator_of(fit: Fitted, errors: str) -> Generator:
    """The study's own causes, with the other variables drawn from its regressions."""
    if errors not in ("residuals", "normal"):
        raise _checks.unknown("kind of errors", errors, ["residuals", "normal"])
    model, data = fit.model, _study_data(fit)
    slopes, intercepts = np.zeros((len(data), len(data))), np.zeros(len(data))
    residuals = []
    for outcome, predictors in model.predictors.items():
        i, found = model.position(outcome), regressions.regress(fit, outcome, predictors)
        slopes[i, predictors] = found.estimates[1:]
        left = data[i] - slopes[i] @ data
        intercepts[i] = left.mean()
        residuals.append((left - left.mean()) * np.sqrt(len(left) / found.df))
    causes = StudyCauses(data[: sum(len(model.positions[(v,)]) for v in model.exogenous)])
    drawn = StudyErrors(model, np.array(residuals))
    draw = drawn.normal if errors == "normal" else drawn.resampled
    return Generator(model, slopes, intercepts, causes.same, draw)


def scenarios(fit: Fitted, effect: Effect, errors: str) -> Iterator[Condition]:
    if not fit.has_rows:
        raise NotDefinedError(f"A summary cannot be calibrated. {NEEDS_ROWS}")
    fitted, means = generator_of(fit, errors), _study_data(fit).mean(axis=1)
    populations = {"as estimated": fitted}
    for label, arrow in fit.named(effect.formula.arrows).items():
        populations[f"{label} = 0"] = fitted.without(arrow, means)
    for i, (name, population) in enumerate(populations.items()):
        truth = population.truth(effect.formula)
        yield Condition(
            population.draw,
            effect.n,
            truth,
            identity=f"scenario {i}",
            columns={"scenario": name, "indirect": truth},
            model=fit.model,
            formula=effect.formula,
            robust=fit.samples.robust,
        )


def _study_data(fit: Fitted) -> np.ndarray:
    data = fit.samples.data[0]
    return data if fit.model.products else data - data.mean(axis=1, keepdims=True)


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
