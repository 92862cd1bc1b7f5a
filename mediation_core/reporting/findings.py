"""A write-up's prose on the indirect, direct and total effects."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from mediation_core.model.catalogue import Entry
from mediation_core.reporting import effects, numbers
from mediation_core.reporting.markup import Text, Words, joined, rich, verbatim
from mediation_core.reporting.records import Curve, Line
from mediation_core.reporting.regressions import at_each_place
from mediation_core.reporting.wording import (
    Wording,
    capital,
    closed,
    counted,
    is_significant,
    listed,
    verdict,
)

MOST_IN_WORDS = 7  # past this many effects of one kind, the prose names only the clear ones
MOST_CONTRASTS = 3
SYMBOLS = {"specific": "*ab*", "direct": "*c*′", "total": "*c*"}
PLURALS = {
    "specific": "specific indirect effects",
    "contrast": "differences between indirect effects",
    "index": "indices of moderated mediation",
}


def paragraphs(say: Wording) -> Iterator[list[Words]]:
    if say.fit.natural:
        yield list(_natural(say))
        return
    blocks = effects.by_cause_and_outcome(say)
    for (x, y), lines in blocks.items():
        of = f" of {say.column(x)} on {say.names[y]}"
        sentences: list[Words] = []
        for kind, alike in itertools.groupby(lines, lambda line: line.entry.kind):
            entries = [list(own) for _, own in itertools.groupby(alike, lambda line: line.label)]
            ending = of if len(blocks) > 1 or not sentences else ""
            most = MOST_CONTRASTS if kind == "contrast" else MOST_IN_WORDS
            if len(entries) > most:
                clear = [own for own in entries if any(map(is_significant, own))]
                where = " at some value probed" * any(own[0].at for own in entries)
                sentences.append(
                    f"Of the {counted(len(entries))} {PLURALS[kind]}{ending}, "
                    f"{counted(len(clear))} {'were' if len(clear) > 1 else 'was'} "
                    f"significant{where}."
                )
                entries = clear if len(clear) <= most else []
            for own in entries:
                sentences += _effect(say, own, ending)
                ending = of * (len(blocks) > 1)
        yield sentences


def closing(say: Wording) -> Iterator[Words]:
    entries = {line.label: line.entry for line in say.fit.effects + say.fit.conditional}.values()
    routes = [entry for entry in entries if entry.kind == "specific"]
    indexed = [(e.chains, step[0]) for e in entries if e.kind == "index" for step in e.by]
    curved = [w for e in routes for w in e.moderators if (e.chains, w) not in indexed]
    if curved:
        yield (
            "There is no index of moderated mediation for a route with two paths moderated by "
            f"{listed(map(say.names.__getitem__, dict.fromkeys(curved)), 'or')}, because its "
            "indirect effect is not a linear function of the moderator."
        )
    if not say.fit.natural and any(say.is_relative(entry.x) for entry in routes):
        yield (
            "Each relative effect compares one group with the reference group, and the intervals "
            "were not adjusted for multiple comparisons."
        )
    elif len(routes) > 1:
        yield "The intervals were not adjusted for multiple comparisons."
    yield (
        "These estimates describe causal effects only if the assumed order of the variables is "
        "correct and no unmeasured variable confounds the paths."
    )


def subject_of(say: Wording, line: Line, of: str) -> str:
    """An effect's name in a sentence. `of` names its cause and outcome, where that is needed."""
    entry, relative = line.entry, "relative " * say.is_relative(line.entry.x)
    if entry.kind == "specific":
        return f"the {relative}indirect effect{of} through {say.route(entry)}"
    if entry.kind == "contrast":
        one, other = say.route(entry), say.route(entry, 1)
        return f"the difference between the indirect effects{of} through {one} and through {other}"
    return (
        _index(say, line, of) if entry.kind == "index" else f"the {relative}{entry.kind} effect{of}"
    )


def _effect(say: Wording, lines: list[Line], of: str) -> Iterator[Words]:
    """`lines` has one effect, or one effect at each value of its moderators."""
    line, entry = lines[0], lines[0].entry
    subject, symbol = subject_of(say, line, of), "index" if entry.kind == "index" else "*b*"
    if entry.kind == "contrast":
        yield _contrast(say, line, of)
    elif line.at:
        slopes = say.details.conditional_paths if entry.kind == "direct" else []
        own = [s for s in slopes if (s.column, s.outcome) == (entry.x, entry.outcome)]
        meaning = None if entry.kind == "index" else partial(_meaning, say, entry)
        yield at_each_place(say, capital(subject), own or lines, meaning, symbol)
        for curve in say.details.regions:
            if curve.label == entry.label:
                yield _region(say, subject, curve)
    else:
        symbol = SYMBOLS[entry.kind] if say.fit.is_simple else symbol
        yield _sentence(say, capital(subject), line, say.figures(line, symbol))


def _sentence(say: Wording, subject: str, line: Line, figures: Text) -> Text:
    size, is_index, meaning = say.standardized(line), line.entry.kind == "index", ""
    if size and not is_index:
        estimate, limits = say.size(size)
        is_beta = size.kind == "complete" or say.has_groups(say.model.variable(line.entry.x))
        if line.df is None or say.fit.natural or not is_beta:
            interval = f", {say.level} CI {limits}" * (not math.isnan(size.low))
            figures += verbatim(f" ({size.kind}ly standardized effect = {estimate}{interval})")
        else:
            figures += verbatim(f", β = {estimate}")
    if is_significant(line):
        meaning = _change(say, line) if is_index else _meaning(say, line.entry, line.estimate)
    ending = closed(f"; {meaning}" * bool(meaning), ".")
    return verbatim(f"{subject} was {verdict(line)}, ") + figures + verbatim(ending)


def _meaning(say: Wording, entry: Entry, sign: float) -> str:
    model, way = say.model, "overall"
    if entry.kind != "total" and len(entry.chains) > 1:
        way = "through the mediators together"
    elif entry.kind != "total":
        held = f"with the mediator{'s' * (len(model.mediators) > 1)} held constant"
        way = f"through {say.route(entry)}" if len(next(iter(entry.chains))) > 2 else held
    return f"{way}, {say.direction(entry.x, entry.outcome, sign, model.contrast)}"


def _index(say: Wording, line: Line, of: str) -> str:
    entry = line.entry
    others = {
        w
        for i in say.fit.conditional
        if (i.entry.kind, i.entry.chains) == ("specific", entry.chains)
        for w in i.at
    }
    kind = "conditional " if line.at else "partial " * (len(others) > 1)
    kind = "moderated " if len(entry.by) > 1 else kind
    through = f" through {say.route(entry)}" * (len(say.model.mediators) > 1)
    which = f" for the effect{of}{through}" * bool(of or through)
    return f"the index of {kind}moderated mediation by {say.step(entry)}{which}"


def _change(say: Wording, line: Line) -> str:
    (w, low, high), *others = line.entry.by
    if others:
        return ""
    way, name = "more positive" if line.estimate > 0 else "more negative", say.names[w]
    if say.has_groups(w):
        return (
            f"the indirect effect was {way} when {name} was {say.value(high)} than when it was "
            + say.value(low)
        )
    return f"the indirect effect became {way} as {name} increased"


def _contrast(say: Wording, line: Line, of: str) -> Text:
    way = "did not differ significantly from"
    if is_significant(line):
        way = f"was significantly more {'positive' if line.estimate > 0 else 'negative'} than"
    one, other = say.route(line.entry), say.route(line.entry, 1)
    words = f"The indirect effect{of} through {one} {way} that through {other}"
    return rich("{words}, {figures}.", words=words, figures=say.figures(line, "difference"))


def _region(say: Wording, subject: str, curve: Curve) -> str:
    assert curve.regions is not None  # only quantities have one
    name, last, found = say.names[curve.moderator], len(curve.regions) - 1, []
    for i, (start, end, sign, part) in enumerate(curve.regions.itertuples(index=False)):
        low, high = say.value(start), say.value(end)
        span = (
            f"above {low}" if i == last else f"between {low} and {high}" if i else f"below {high}"
        )
        if sign != "includes zero" and last:
            among = f"{numbers.percent(part)} of {say.unit}s"
            found.append(f"significantly {sign} for {name} {span} ({among})")
        elif sign != "includes zero":
            found.append(f"significantly {sign} over the whole observed range of {name}")
    held = closed(f", when {say.place(curve.at)}", ",") if curve.at else ""
    where = listed(found or [f"not significant anywhere in the observed range of {name}"])
    return f"A Johnson–Neyman analysis showed that{held} {subject} was {where}."


def _natural(say: Wording) -> Iterator[Words]:
    fit, model = say.fit, say.model
    of = f" of {say.all_of(model.causes)} on {say.all_of(model.outcomes)}"
    names = effects.natural_names(say)
    for i in (1, 2, 4):  # the two that add up to the total; the table has the other pair
        line, ending = fit.natural[i], f"{of} through {say.all_of(model.mediators)}" * (i == 1)
        figures = [say.figures(line)]
        for ratio in fit.odds_ratios[i : i + 1]:
            estimate, limits = say.with_limits([ratio.estimate, ratio.low, ratio.high], 1)
            figures.append(rich("(*OR* = {r}, {k} CI {ci})", r=estimate, k=say.level, ci=limits))
        yield _sentence(say, f"The {names[i]}{ending}", line, joined(figures))
    if not math.isnan(part := say.details.proportion_mediated):
        size = say.share(part).removeprefix("= ").replace("<", "less than")
        yield f"The proportion mediated was {size}."
    if len(names) > 3:
        control, treated = map(say.value, model.contrast or ())
        x, m = say.all_of(model.causes), say.all_of(model.mediators)
        yield (
            f"The total natural indirect effect is that of the change in {m} with {x} held at "
            f"{closed(treated, ',')} and the pure natural direct effect is that of {x} with {m} "
            f"held where it would be with {x} at {closed(control, '.')} The table also has the "
            "reverse pair."
        )
