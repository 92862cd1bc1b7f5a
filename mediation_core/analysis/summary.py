"""Gather everything that a printout or a write-up says about a fit."""

import contextlib
import math
from dataclasses import replace

from mediation_core.analysis import conditional, inference, natural, regressions, seeds, tables
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.intervals.table import interval_method
from mediation_core.reporting.records import ClassicalTests, Line, Method, Results

MANY_DROPPED = 0.1


def results(fit: Fitted, method: str, level: float) -> Results:
    samples, resamples = fit.samples, interval_method(method).source == "bootstrap"
    lines = [_with_borderline(fit, line, level) for line in tables.effects(fit, method, level)]
    varying = conditional.moderated_lines(fit, method, level)
    varying = [_with_borderline(fit, line, level) for line in varying]
    five = natural.lines(fit, method, level) if fit.model.contrast else []
    five = [_with_borderline(fit, line, level) for line in five]
    notes = [*fit.rows.cautions, *(line.note for line in lines + varying)]
    notes.append(tables.redraw_caution(fit, [method]))
    return Results(
        model=fit.model,
        is_simple=fit.is_simple,
        has_rows=fit.has_rows,
        design=fit.rows.design,
        n=samples.n,
        n_dropped=len(fit.rows.dropped),
        level=level,
        method=Method(
            interval_method(method).title,
            resamples,
            samples.n_resamples if seeds.uses_seed(method) else 0,
            samples.n_redrawn if resamples else 0,
            fit.seed,
        ),
        variables=fit.rows.variables,
        paths=tables.paths(fit, level),
        effects=lines,
        conditional=varying,
        natural=five,
        odds_ratios=natural.odds_ratios(fit, method, level),
        term_tests=regressions.term_tests(fit),
        missing_patterns=fit.rows.missing_patterns(),
        classical=_classical_tests(fit) if fit.is_simple and not five else None,
        effect_size=_effect_size(fit),
        cautions=list(filter(None, dict.fromkeys(notes))),
        advice=list(
            filter(None, [_missing_advice(fit), natural.proportion_caution(five) if five else ""])
        ),
    )


def require_every_interval(found: Results) -> None:
    for line in found.effects + found.conditional:
        if math.isnan(line.low):
            advice = " A report needs a method that suits every effect, such as 'percentile'."
            raise NotDefinedError(line.note + advice * (not found.is_simple))


def _with_borderline(fit: Fitted, line: Line, level: float) -> Line:
    if line.method == "t":
        return line
    effect, limits = fit.effect(line.entry, at=line.at), inference.Interval(line.low, line.high)
    return replace(line, borderline=seeds.seed_could_decide(effect, line.method, level, limits))


def _missing_advice(fit: Fitted) -> str:
    lost, model, design = len(fit.rows.dropped), fit.model, fit.rows.design
    share = lost / max(lost + len(fit.rows.used) + design.n_lone, 1)
    if share <= MANY_DROPPED or design.fiml:
        return ""
    remedy = "missing='fiml' uses their other values, and is unbiased under weaker assumptions"
    if model.products or model.contrast or design.within:
        remedy = "missing='fiml' is not offered for this model; consider multiple imputation"
    return f"{share:.0%} of the rows were dropped. {remedy}."


def _classical_tests(fit: Fitted) -> ClassicalTests:
    effect, steps = fit.effect(), ""
    with contextlib.suppress(NotDefinedError):
        steps = tables.baron_kenny(fit, effect, 0.05)
    z = effect.estimate[0] / effect.se[0] if effect.se[0] else 0.0
    sobel, joint = (inference.p_value(effect, test) for test in ("sobel", "joint_significance"))
    direct = [path for path in tables.paths(fit) if path.label == "c_prime" and path.p_value < 0.05]
    opposed = joint < 0.05 and any(path.estimate * z < 0 for path in direct)
    return ClassicalTests(float(z), sobel, joint, steps, opposed)


def _effect_size(fit: Fitted) -> tuple[str, float] | None:
    try:
        kind = fit.effect_size()
        return kind, float(fit.effect(standardize=kind).estimate[0])
    except NotDefinedError:
        return None
