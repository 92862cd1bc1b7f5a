"""A write-up's table of the indirect, direct and total effects."""

import itertools
import math

from mediation_core.reporting import numbers
from mediation_core.reporting.document import Panel, Row, Table
from mediation_core.reporting.markup import rich
from mediation_core.reporting.records import Line
from mediation_core.reporting.wording import Wording, capital, listed

ORDER = ("specific", "total indirect", "contrast", "index", "direct", "total")


def by_cause_and_outcome(say: Wording) -> dict[tuple[int, str], list[Line]]:
    found: dict[tuple[int, str], list[Line]] = {}
    model = say.model
    causes = [x for name in model.causes for x in model.positions[(name,)]]
    for line in sorted(
        say.fit.conditional + say.fit.effects,
        key=lambda i: (
            causes.index(i.entry.x),
            model.outcomes.index(i.entry.outcome),
            ORDER.index(i.entry.kind),
        ),
    ):
        # Without a direct path, the total would repeat an indirect effect.
        if line.entry.kind != "total" or 2 in map(len, line.entry.chains):
            found.setdefault((line.entry.x, line.entry.outcome), []).append(line)
    return found


def natural_names(say: Wording) -> dict[int, str]:
    """By their places among the five. Without a product or a link, both of a pair are the same."""
    if not (say.model.products or say.model.links):
        return {1: "natural indirect effect", 2: "natural direct effect", 4: "total effect"}
    return {
        1: "total natural indirect effect",
        2: "pure natural direct effect",
        0: "pure natural indirect effect",
        3: "total natural direct effect",
        4: "total effect",
    }


def label(say: Wording, line: Line) -> str:
    entry = line.entry
    if entry.kind == "specific":
        return f"Indirect through {say.route(entry)}"
    if entry.kind == "contrast":
        return f"Through {say.route(entry)} minus through {say.route(entry, 1)}"
    if entry.kind == "index":
        through = f", through {say.route(entry)}" * (len(say.model.mediators) > 1)
        return f"Index for {say.step(entry)}{through}"
    return capital(entry.kind)


def table(say: Wording) -> Table:
    fit, sizes = say.fit, say.details.standardized.values()
    has_limits = any(not math.isnan(size.low) for size in sizes)
    head = ["Effect", "Estimate", "*SE*", f"{say.level} CI", "*p*"]
    head += ["*OR*", f"{say.level} CI for *OR*"] * bool(fit.odds_ratios)
    head += ["Std."] * bool(sizes) + [f"{say.level} CI for std."] * has_limits

    def row(name: str, line: Line, ratio: Line | None = None) -> Row:
        cells = [name, *say.cells(line), say.p(line.p_value, line.p_floor)]
        if ratio:
            cells += say.with_limits([ratio.estimate, ratio.low, ratio.high], 1)
        size = say.standardized(line)
        cells += say.size(size) if size else [numbers.BLANK] * 2
        return cells[: len(head)]

    if fit.natural:
        ratios = dict(enumerate(fit.odds_ratios))
        names = {i: capital(name.removesuffix(" effect")) for i, name in natural_names(say).items()}
        rows = [row(name, fit.natural[i], ratios.get(i)) for i, name in names.items()]
        panels = [Panel("", rows)]
    else:
        blocks, panels = by_cause_and_outcome(say), []
        for (x, y), lines in blocks.items():
            ends = [f"{say.column(x)} → {say.names[y]}"] * (len(blocks) > 1)
            for varying, own in itertools.groupby(lines, lambda i: label(say, i) * bool(i.at)):
                rows = [row(say.place(i.at, "=") if i.at else label(say, i), i) for i in own]
                heading = ": ".join(ends + [varying] * bool(varying))
                panels.append(Panel(heading, rows))
    title = "Natural Effects" if fit.natural else "Indirect and Direct Effects"
    title += " in Percentage Points" * say.in_points
    return Table(title, [*map(rich, head)], panels, rich(_note(say)))


def _note(say: Wording) -> str:
    notes, kinds = ["*Note.*"], {size.kind for size in say.details.standardized.values()}
    errors = "bootstrap" if say.fit.method.resamples else "normal-theory"
    lines = say.fit.natural or say.fit.effects + say.fit.conditional
    rule = f"have {errors} standard errors, and their *p* is the smallest α at which the interval "
    rule += "excludes zero."
    # A total effect comes from a regression, or else is a sum of routes.
    kinds_by_t = {line.entry.kind for line in lines if line.df is not None}
    if by_t := [kind for kind in ORDER if kind in kinds_by_t]:
        mixed = any(line.df is None and line.entry.kind in by_t for line in lines)
        which = capital("some " * mixed + listed(by_t))
        notes.append(f"{which} effects are regression coefficients. The other effects {rule}")
    else:
        notes.append(f"The effects {rule}")
    if any(line.entry.kind == "index" for line in say.fit.effects + say.fit.conditional):
        notes.append("Index = index of moderated mediation.")
    if say.fit.odds_ratios:
        notes.append("*OR* = odds ratio of the two average probabilities.")
    if kinds:
        within = " within clusters" * say.fit.design.within
        meanings = {
            "partial": f"partially standardized (in standard deviations of the outcome{within})",
            "complete": f"completely standardized{within}",
        }
        both = f"{meanings['complete']}, or for a predictor with two values {meanings['partial']}"
        notes.append(f"Std. = {both if len(kinds) > 1 else meanings[kinds.pop()]}.")
    return " ".join(notes)
