"""A write-up's account of each regression: its table, its fit, its paths and its interactions."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

from mediation_core.model.equations import Term
from mediation_core.model.system import INTERCEPT
from mediation_core.reporting import numbers
from mediation_core.reporting.details import Fit, Slope, Test
from mediation_core.reporting.document import Panel, Row, Table, Tables
from mediation_core.reporting.markup import Text, Words, joined, rich, verbatim
from mediation_core.reporting.wording import (
    Wording,
    capital,
    closed,
    counted,
    is_significant,
    verdict,
)

MOST_PLACES = 4  # past this many values of the moderators, the prose only counts
KINDS = {None: "Regression", "logit": "Logistic Regression", "probit": "Probit Regression"}


def paragraphs(say: Wording, tables: Tables) -> Iterator[list[Words]]:
    fits, slopes = say.details.regressions, say.details.conditional_paths
    where = tables.add(_tables(say, fits))
    if slopes:
        where += verbatim(", and the simple slopes in ") + tables.add(_slope_tables(say, slopes))
    sentences: list[Words] = [rich("The regression coefficients are in {where}.", where=where)]
    for fit in fits:
        sentences += _prose(say, fit)
        if sentences and not say.fit.is_simple:
            yield sentences
            sentences = []
    if sentences:
        yield sentences


def _prose(say: Wording, fit: Fit) -> Iterator[Words]:
    model, name, overall = say.model, say.names[fit.outcome], fit.overall
    # With nothing else in the regression, the test of the groups is its overall test.
    if overall and not fit.is_total and all(t.df1 < overall.df1 for t in fit.terms.values()):
        test = verbatim(", ") + _overall(say, fit) if _overall(say, fit) else []
        if fit.outcome in model.links:
            words = "The model for {name} had McFadden’s *R*² {r2}{test}."
        else:
            words = "The model for {name} explained {part} of its {kind}variance, *R*² {r2}{test}."
        part = numbers.percent(fit.r_squared).replace("<", "less than")
        kind, r2 = "within-cluster " * say.fit.design.within, say.share(fit.r_squared)
        yield rich(words, name=name, part=part, kind=kind, r2=r2, test=test)
    for term, found in fit.terms.items():
        if not math.isnan(found.f):
            yield _term(say, fit, term, found)
    steps = {step for chain in model.chains for step in itertools.pairwise(chain)}
    for slope in _ordered(say, fit) if not fit.is_total else ():
        if slope.column == INTERCEPT or len(model.columns[slope.column]) > 1:
            continue
        step = (model.variable(slope.column), fit.outcome)
        if step not in steps or step in model.chains:  # a direct effect is told with the others
            continue
        key, every = (slope.column, fit.outcome), say.details.conditional_paths
        if varying := [s for s in every if (s.column, s.outcome) == key]:
            subject = f"The path from {say.column(slope.column)} to {name}"
            yield at_each_place(say, subject, varying, partial(say.direction, *key))
        else:
            yield _path(say, slope)


def _term(say: Wording, fit: Fit, term: Term, test: Test) -> Text:
    name, clear = say.names[fit.outcome], test.p_value < say.alpha
    figures = say.test(test)
    if not math.isnan(test.r_squared_change):
        delta = "Δ" * bool(fit.overall and test.df1 < fit.overall.df1)
        size = say.share(test.r_squared_change)
        figures = rich("{delta}*R*² {size}, {f}", delta=delta, size=size, f=figures)
    if len(term) == 1:
        what = f"differences in {name}"
        if (*term, fit.outcome) in say.model.chains:
            what = f"{'total' if fit.is_total else 'direct'} effect on {name}"
        words = f"The omnibus test of the {what} across the groups of {say.names[term[0]]} was"
    else:
        words = f"The {' × '.join(say.names[v] for v in term)} interaction in predicting {name} was"
    return rich("{words} {n}significant, {f}.", words=words, n="not " * (not clear), f=figures)


def _path(say: Wording, slope: Slope) -> Text:
    model, (factor,) = say.model, say.model.columns[slope.column]
    symbol = "*a*" if say.fit.is_simple and factor.variable in model.causes else "*b*"
    figures = say.figures(slope, symbol)
    if slope.odds_ratio:
        figures += rich(", *OR* = {ratio}", ratio=say.with_limits(slope.odds_ratio, 1)[0])
    if not math.isnan(slope.beta):
        figures += rich(", β = {beta}", beta=numbers.fixed(slope.beta, say.decimals))
    others = [t[0] for t in model.terms[slope.outcome] if len(t) == 1 and t[0] != factor.variable]
    held = ""
    if others := [name for name in others if name not in model.covariates]:
        held = say.all_of(others) if len(others) < 3 else "the other predictors"
    if is_significant(slope):
        clause = say.direction(slope.column, slope.outcome, slope.estimate)
        words = f"With {held} held constant, {clause}" if held else capital(clause)
    else:
        words = f"The path from {say.column(slope.column)} to {say.names[slope.outcome]}"
        words += f", with {held} held constant," * bool(held) + f" was {verdict(slope)}"
    return rich("{words}, {figures}.", words=words, figures=figures)


def at_each_place(
    say: Wording,
    subject: str,
    lines: list,
    meaning: Callable[[float], str] | None,
    symbol: str = "*b*",
) -> Words:
    """A path or an effect at each of its moderators' values. `meaning` puts a sign into words."""
    if len(lines) > MOST_PLACES:
        return _at_many_places(say, subject, lines, meaning)
    sentences = []
    # A sentence for each run of like results, so that no figure follows another's verdict.
    for found, run in itertools.groupby(lines, verdict):
        alike = list(run)
        parts = [
            verbatim(closed(f"when {say.place(line.at)}", ",") + " ") + say.figures(line, symbol)
            for line in alike
        ]
        if len(parts) > 1:
            parts[-1] = verbatim("and ") + parts[-1]
        places, ending = joined(parts, "; " if len(parts) > 2 else ", "), ""
        if meaning and is_significant(alike[0]):
            where = {1: "in that case", 2: "in both cases"}.get(len(alike), "in each case")
            ending = f"; {where}, {meaning(alike[0].estimate)}"
        sentences.append(verbatim(f"{subject} was {found} ") + places + verbatim(f"{ending}."))
        subject = "It"
    return joined(sentences)


def _at_many_places(
    say: Wording, subject: str, lines: list, meaning: Callable[[float], str] | None
) -> str:
    up, down = sum(i.low > 0 for i in lines), sum(i.high < 0 for i in lines)
    signs = {"positive": up, "negative": down}
    counts = [
        f"{sign} at {'all' if k == len(lines) else counted(k)}" for sign, k in signs.items() if k
    ]
    how = f"significantly {' and '.join(counts)}" if counts else "not significant at any"
    kind = "combinations" if len(lines[0].at) > 1 else "values"
    probed = f"{counted(len(lines))} {kind} of {say.all_of(lines[0].at)} that were probed"
    ending = f"; there, {meaning(up - down)}" if meaning and bool(up) != bool(down) else ""
    return f"{subject} was {how} of the {probed}{ending}."


def _ordered(say: Wording, fit: Fit) -> list[Slope]:
    """The intercept, the causes and mediators, the moderators, the products, the covariates."""

    def rank(slope: Slope) -> int:
        if slope.column == INTERCEPT:
            return 0
        (name, _), *others = say.model.columns[slope.column]
        later = 4 if name in say.model.covariates else 2 if name in say.model.moderators else 1
        return 3 if others else later

    return sorted(fit.slopes, key=rank)


def _tables(say: Wording, fits: list[Fit]) -> Iterator[Table]:
    """One for each kind of regression, since their columns differ."""
    for link, alike in itertools.groupby(fits, lambda fit: say.model.links.get(fit.outcome)):
        panels, slopes = [], []
        for fit in alike:
            slopes += fit.slopes
            heading = f"Outcome: {say.names[fit.outcome]}" + " (total effect)" * fit.is_total
            rows = [_row(say, say.column(s.column), s) for s in _ordered(say, fit)]
            panels.append(Panel(heading, rows, _fit_line(say, fit)))
        title = f"{KINDS[link]} Coefficients"
        yield _table(say, title, "Predictor", panels, slopes, _note(say, link, slopes))


def _slope_tables(say: Wording, every: list[Slope]) -> Iterator[Table]:
    for link, alike in itertools.groupby(every, lambda slope: say.model.links.get(slope.outcome)):
        slopes = list(alike)
        panels = [
            Panel(
                f"{say.column(column)} → {say.names[outcome]}",
                [_row(say, say.place(slope.at, "="), slope) for slope in own],
            )
            for (column, outcome), own in itertools.groupby(slopes, lambda s: (s.column, s.outcome))
        ]
        title = "Simple Slopes of the Moderated Paths" + f" in the {KINDS[link]}" * bool(link)
        yield _table(say, title, "Path", panels, slopes, [])


def _row(say: Wording, label: str, slope: Slope) -> Row:
    cells = [label, *say.cells(slope), say.ratio(slope), f"{slope.df:.0f}", say.p(slope.p_value)]
    cells.append(numbers.fixed(slope.beta, say.decimals))
    return [*cells, *say.with_limits(slope.odds_ratio or [math.nan] * 3, 1)]


def _table(
    say: Wording, title: str, stub: str, panels: list[Panel], slopes: list[Slope], note: Text
) -> Table:
    by_z, has_ratios = math.isinf(slopes[0].df), any(slope.odds_ratio for slope in slopes)
    columns = [
        *((name, True) for name in (stub, "*b*", "*SE*", f"{say.level} CI")),
        ("*z*" if by_z else "*t*", True),
        ("*df*", not by_z),
        ("*p*", True),
        ("β", not all(math.isnan(slope.beta) for slope in slopes)),
        ("*OR*", has_ratios),
        (f"{say.level} CI for *OR*", has_ratios),
    ]
    shown = [is_shown for _, is_shown in columns]
    head: list[Words] = [rich(name) for name, is_shown in columns if is_shown]
    panels = [
        Panel(p.heading, [[*itertools.compress(row, shown)] for row in p.rows], p.footing)
        for p in panels
    ]
    return Table(title, head, panels, note)


def _fit_line(say: Wording, fit: Fit) -> Text:
    if fit.overall is None:
        return []
    if fit.outcome in say.model.links:
        sizes = {"McFadden": fit.r_squared, "Cox–Snell": fit.cox_snell}
        sizes["Nagelkerke"] = fit.nagelkerke
        parts = [rich("−2 log likelihood = {d}", d=numbers.fixed(fit.deviance, say.decimals))]
        parts += [rich("{k} *R*² {r2}", k=kind, r2=say.share(r2)) for kind, r2 in sizes.items()]
    else:
        parts = [
            rich("*R* {r}", r=say.share(math.sqrt(max(fit.r_squared, 0)))),
            rich("*R*² {r2}", r2=say.share(fit.r_squared)),
            rich("*MSE* = {mse}", mse=numbers.alike([fit.mse], say.decimals)[0]),
        ]
    return joined([*filter(None, [*parts, _overall(say, fit)])], ", ")


def _overall(say: Wording, fit: Fit) -> Text:
    """For a binary outcome, the test that SPSS and PROCESS print; it needs independent cases."""
    design = say.fit.design
    if fit.overall and fit.outcome in say.model.links and not (design.cluster or design.robust):
        return say.test(fit.likelihood_ratio(fit.overall.df1), "likelihood ratio")
    return say.test(fit.overall) if fit.overall and not math.isnan(fit.overall.f) else []


def _note(say: Wording, link: str | None, slopes: list[Slope]) -> Text:
    if link:
        unit = "log odds; *OR* = odds ratio" if link == "logit" else "probits"
        return rich(f"*Note.* The coefficients are in {unit}.")
    notes = ["*Note.* *b* = unstandardized coefficient."]
    slopes = [slope for slope in slopes if slope.column != INTERCEPT]
    if not all(missing := [math.isnan(slope.beta) for slope in slopes]):
        factors = (factor for slope in slopes for factor in say.model.columns[slope.column])
        notes.append(
            "β = standardized coefficient"
            + "; for a predictor with groups or two values, only the outcome is standardized"
            * any(say.has_groups(factor.variable) for factor in factors)
            + "."
        )
        if any(missing):
            notes.append("β is omitted for a term that interacts with an uncentered quantity.")
    return rich(" ".join(notes))
