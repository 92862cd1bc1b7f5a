"""Work out what a write-up says beyond the printout."""

import contextlib
import itertools
import math
from dataclasses import replace
from importlib import metadata

import numpy as np
from scipy.special import stdtr, stdtrit, xlogy

from mediation_core.analysis import (
    conditional,
    descriptives,
    inference,
    natural,
    regressions,
    tables,
)
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.intervals.table import interval_method
from mediation_core.model.system import INTERCEPT, Factor, Value
from mediation_core.reporting.details import Details, Fit, Slope, Standardized, Test
from mediation_core.reporting.records import Curve, Results


def gather(fit: Fitted, found: Results, method: str) -> Details:
    pairs, level = descriptives.two_valued(fit), found.level
    scales = _scales(fit, pairs) if fit.has_rows else {}
    # An interval made from the paths' standard errors ignores the uncertainty of the SDs.
    resampling = method if _standardizes(fit, found, method) else "percentile"
    regions, advice = _regions(fit, method, level)
    is_stable = found.natural and not natural.proportion_caution(found.natural)
    if found.natural and not is_stable:
        advice.append("The text therefore gives no proportion mediated; natural_effects has it.")
    return Details(
        version=_version(),
        descriptives=descriptives.describe(fit, pairs) if fit.has_rows else None,
        two_valued=pairs,
        regressions=_regressions(fit, found, scales) if fit.has_rows else _reported(fit, found),
        conditional_paths=_conditional_paths(fit, level, scales),
        standardized=_standardized(fit, found, resampling),
        standardized_by=interval_method(resampling).title,
        n_resamples=fit.samples.n_resamples,
        regions=regions,
        proportion_mediated=(
            found.natural[1].estimate / found.natural[-1].estimate if is_stable else math.nan
        ),
        advice=advice,
    )


def _version() -> str:
    try:
        return metadata.version("mediation-core")
    except metadata.PackageNotFoundError:  # run from a folder that was never installed
        return ""


def _scales(fit: Fitted, pairs: dict[str, tuple[float, float]]) -> dict[tuple[Factor, bool], float]:
    """The unit of each factor as a predictor (False) and as an outcome (True)."""
    found = {}
    for i, (factor, *others) in enumerate(fit.model.columns):
        if not others:
            data = fit.samples.data[0, i]
            sd = fit.samples.fitted.sd(i).item() if fit.rows.design.fiml else data.std(ddof=1)
            # The SD of a variable with two values reflects only the sizes of its groups.
            found[factor, False] = (
                1.0 if factor.group is not None or factor.variable in pairs else float(sd)
            )
            found[factor, True] = math.nan if factor.variable in fit.model.links else float(sd)
    return found


def _scaled(fit: Fitted, slope: Slope, scales: dict) -> Slope:
    model = fit.model
    if model.links.get(slope.outcome) == "logit" and slope.column != INTERCEPT:
        with np.errstate(over="ignore"):
            ratios = np.exp([slope.estimate, slope.low, slope.high])
        return replace(slope, odds_ratio=tuple(ratios.tolist()))
    if slope.column == INTERCEPT:
        return slope
    own = set(model.columns[slope.column])
    larger = (set(model.columns[i]) for i in model.predictors[slope.outcome])
    held = {factor for column in larger if own < column for factor in column - own}
    # A slope at zero of an uncentred quantity is not that of the standardized variables.
    if not slope.at and any(
        scales[f, False] != 1 and f.variable not in model.centres for f in held
    ):
        return slope
    unit = math.prod(scales[factor, False] for factor in own) / scales[Factor(slope.outcome), True]
    return replace(slope, beta=slope.estimate * unit)


def _regressions(fit: Fitted, found: Results, scales: dict) -> list[Fit]:
    model, fits = fit.model, []
    terms = {":".join(term): term for term in model.positions}
    for name, regression in regressions.every_regression(fit).items():
        outcome, df, slopes = regression.outcome, regression.df, []
        errors = np.sqrt(regression.covariance.diagonal()).tolist()
        columns = (INTERCEPT, *regression.predictors)
        for i, b, se in zip(columns, regression.estimates.tolist(), errors, strict=True):
            if i != INTERCEPT or not fit.rows.design.within:  # each cluster has its own then
                margin = float(stdtrit(df, (1 + found.level) / 2)) * se
                p = float(2 * stdtr(df, -abs(b / se))) if se else math.nan
                slope = Slope(i, outcome, b, se, df, p, b - margin, b + margin)
                slopes.append(_scaled(fit, slope, scales))
        tests = {
            terms[term]: Test(f, df1, df2, p, change)
            for (of, term), change, f, df1, df2, p in found.term_tests.itertuples()
            if of == name and term in terms  # the write-up takes the products one by one
        }
        f, df1, df2, p = regression.wald(regression.predictors).values()
        overall, r_squared = Test(f, int(df1), df2, p), regression.r_squared
        one = Fit(outcome, name != outcome, slopes, tests, overall, r_squared, regression.mse)
        fits.append(_with_likelihood(fit, one) if outcome in model.links else one)
    return fits


def _with_likelihood(fit: Fitted, regression: Fit) -> Fit:
    y = fit.rows.values[Factor(regression.outcome)]
    shares = np.array([y.mean(), 1 - y.mean()])
    null = float(-2 * xlogy(shares, shares).sum())  # the deviance for each participant
    cox_snell = -math.expm1(-null * regression.r_squared)
    return replace(
        regression,
        deviance=len(y) * null * (1 - regression.r_squared),
        cox_snell=cox_snell,
        nagelkerke=cox_snell / -math.expm1(-null),
    )


def _reported(fit: Fitted, found: Results) -> list[Fit]:
    fits: dict[tuple[str, bool], Fit] = {}
    for path in found.paths:
        key, figures = (path.target, path.is_total), (path.p_value, path.low, path.high)
        slope = Slope(path.column, path.target, path.estimate, path.se, path.df, *figures)
        fits.setdefault(key, Fit(*key, [])).slopes.append(slope)
    return list(fits.values())


def _conditional_paths(fit: Fitted, level: float, scales: dict) -> list[Slope]:
    """The simple slopes of each moderated path; with X × M, that of M at each value of X."""
    model, found = fit.model, []
    steps = dict.fromkeys(step for chain in model.chains for step in itertools.pairwise(chain))
    values: dict[str, list[Value]] = conditional.probes(fit, None) if model.moderators else {}
    values |= {model.causes[0]: list(model.contrast)} if model.contrast else {}
    for source, outcome in sorted(steps, key=lambda step: model.position(step[1])):
        named = set(itertools.chain(*model.moderation(source, outcome)))
        moderators = {name: values[name] for name in values if name in named}
        for column in model.positions[(source,)] if moderators else ():
            for at in conditional.places(moderators):
                test: dict = tables.t_test(fit, model.slope(column, outcome, at), level)
                found.append(_scaled(fit, Slope(column, outcome, at=at, **test), scales))
    return found


def _standardizes(fit: Fitted, found: Results, method: str) -> bool:
    line = next(line for line in found.effects + found.conditional if line.method != "t")
    try:
        inference.interval(fit.effect(line.entry, "partial", line.at), method, found.level)
    except NotDefinedError:
        return False
    return True


def _standardized(fit: Fitted, found: Results, method: str) -> dict[tuple, Standardized]:
    model, sizes = fit.model, {}
    if model.outcomes[0] in model.links:
        return {}
    has_groups = any(len(fit.groups(x)) > 2 for x in model.causes)
    for line in found.natural or found.effects + found.conditional:
        kind = "partial" if has_groups else fit.effect_size(line.entry)
        with contextlib.suppress(NotDefinedError):  # a summary may lack the SDs, and has no rows
            effect, key = fit.effect(line.entry, kind, line.at), (line.label, *line.at.values())
            sizes[key] = Standardized(kind, float(effect.estimate[0]))
            if line.method != "t":
                limits = inference.interval(effect, method, found.level)
                sizes[key] = Standardized(kind, sizes[key].estimate, *limits)
    return sizes


def _regions(fit: Fitted, method: str, level: float) -> tuple[list[Curve], list[str]]:
    """Along each quantity that moderates an effect: in each group of another, or at its median."""
    model, values, wanted = fit.model, fit.rows.values, []
    levels: dict = {**model.groups, **model.two_valued}
    for entry in fit.catalogue.of_kind("specific", "direct"):
        for along in (w for w in entry.moderators if w not in levels):
            others = [w for w in entry.moderators if w != along]
            held = {w: levels.get(w) or [np.median(values[Factor(w)]).item()] for w in others}
            wanted += [(entry, at) for at in conditional.places(held)]
    if len(wanted) > conditional.MAX_CURVES:
        return [], [
            f"This model has {len(wanted)} Johnson–Neyman regions, too many for the text. Get "
            "those that you need from johnson_neyman()."
        ]
    try:
        return [conditional.curve(fit, entry, at, method, level) for entry, at in wanted], []
    except NotDefinedError as reason:
        return [], [f"The Johnson–Neyman regions are left out. {reason}"]
