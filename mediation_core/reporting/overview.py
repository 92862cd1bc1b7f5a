"""How a result shows itself in a terminal and in a notebook."""

import re
import textwrap
from collections.abc import Iterable
from html import escape

from mediation_core.reporting.markup import printable
from mediation_core.reporting.numbers import number, p_text, typeset, with_relation
from mediation_core.reporting.records import Results, Variable

MOST_GROUPS = 12
WORDS = ("Taken as", "Values", "At")  # the headings of columns that are not numbers

Table = list[list[str]]  # the heading first


def as_text(fit: Results) -> str:
    title, tables, notes = _parts(fit)
    wrapped = "\n".join(textwrap.fill(note, 88) for note in notes)
    return printable("\n\n".join([title, *map(_text_table, tables), wrapped]))


def as_html(fit: Results) -> str:
    title, tables, notes = _parts(fit)
    notes = [re.sub(r"(?<=[=:] )-(?=\d)", "−", typeset(note)) for note in notes]
    return (
        '<div class="mc-result tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(title)}</strong></p>{''.join(map(_html_table, tables))}"
        f'<p style="font-size:0.9em">{"<br>".join(map(escape, notes))}</p></div>'
    )


def seed_caution(effects: list[str]) -> str:
    which = " and for ".join(effects) if len(effects) <= 3 else f"{len(effects)} of the effects"
    return (
        f"For {which}, a limit is so near zero that another seed could change the verdict; more "
        "resamples would steady it."
    )


def _parts(fit: Results) -> tuple[str, list[Table], list[str]]:
    model = fit.model
    through = (" then " if fit.in_series else " and ").join(model.mediators)
    size = "" if fit.n is None else f" (n = {fit.n:,})"
    title = f"Effect of {model.causes[0]} on {model.outcomes[0]} through {through}{size}"

    paths = [["Path", "Estimate", "SE", "t" if fit.n else "z", "p"]]
    for path in fit.paths:
        ends = f": {path.source} -> {path.target}" if fit.is_simple else ""
        values = [number(path.estimate), number(path.se), f"{path.t:z.2f}", p_text(path.p_value)]
        paths.append([f"{path.label}{ends}".replace("c_prime", "c'", bool(ends)), *values])

    effects = [["Effect", "Estimate", "95% low", "95% high", "p"]]
    for line in fit.effects:
        values = [number(value) for value in (line.estimate, line.low, line.high)]
        effects.append([line.label, *values, p_text(line.p_value, floor=line.p_floor)])

    notes = [*_design_notes(fit), *_test_notes(fit), *fit.cautions]
    if borderline := [line.label for line in fit.effects if line.borderline]:
        notes.append(seed_caution(borderline))
    variables = [["Variable", "Taken as", "Values", "Missing"]]
    variables += [[v.name, v.kind, _values(v), f"{v.n_missing:,}"] for v in fit.variables]
    return title, [*[variables] * fit.has_rows, paths, effects], notes


def _values(variable: Variable) -> str:
    if not variable.sizes:
        return f"{variable.low:.4g} to {variable.high:.4g}"
    sizes = [f"{group} ({size:,})" for group, size in variable.sizes.items()]
    rest = f" and {len(sizes) - MOST_GROUPS} more" if len(sizes) > MOST_GROUPS else ""
    return ", ".join(sizes[:MOST_GROUPS]) + rest


def _design_notes(fit: Results) -> Iterable[str]:
    model, method = fit.model, fit.method
    if not fit.has_rows:
        yield f"Interval for the indirect effect: {method.title}."
        return
    redrawn = f", {method.n_redrawn:,} redrawn as singular" if method.n_redrawn else ""
    yield (
        f"Indirect effects: {method.title}, {method.n_draws:,} resamples{redrawn}, "
        f"seed {method.seed}."
    )
    if fit.robust:
        yield "Standard errors are HC3."
    for x in filter(model.groups.__contains__, model.causes):
        reference, *others = model.groups[x]
        yield f"{x}: {', '.join(others)} against the reference, {reference}."
    if model.covariates:
        yield f"Covariates: {', '.join(model.covariates)}."
    if fit.n_dropped:
        rows = "1 row" if fit.n_dropped == 1 else f"{fit.n_dropped:,} rows"
        yield f"{rows} dropped for missing values."


def _test_notes(fit: Results) -> Iterable[str]:
    if not (tests := fit.classical):
        return
    sobel, joint = (with_relation(p_text(p)) for p in (tests.sobel_p, tests.joint_p))
    yield f"Sobel z = {tests.sobel_z:z.2f}, p {sobel}. Joint significance p {joint}."
    if tests.is_inconsistent:
        yield "Inconsistent mediation (suppression): the direct and indirect effects are opposed."
    elif tests.baron_kenny:
        yield f"Baron-Kenny mediation: {tests.baron_kenny}."
    if fit.effect_size:
        kind, value = fit.effect_size
        yield f"{kind.title()}ly standardized indirect effect: {number(value)}."


def _text_table(rows: Table) -> str:
    """Words go to the left and numbers to the right. A long list of groups runs on below."""
    words = [heading in WORDS or not i for i, heading in enumerate(rows[0])]
    if "Values" in rows[0]:
        rows = [
            [*row[:2], part, row[3]] if not i else ["", "", part, ""]
            for row in rows
            for i, part in enumerate(textwrap.wrap(row[2], 48))
        ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: list[str]) -> str:
        cells = zip(row, widths, words, strict=True)
        return "  ".join(c.ljust(w) if left else c.rjust(w) for c, w, left in cells).rstrip()

    return "\n".join(map(line, rows))


def _html_table(rows: Table) -> str:
    def cell(text: str, heading: str, tag: str) -> str:
        if heading in WORDS:
            return f'<{tag} style="text-align:left">{escape(text)}</{tag}>'
        number = escape(text if text == heading else text.replace("-", "−"))
        return f'<{tag} style="text-align:right;white-space:nowrap">{number}</{tag}>'

    def line(cells: list[str], scope: str, tag: str) -> str:
        label = escape(cells[0] if "Values" in rows[0] else typeset(cells[0]))
        values = "".join(cell(*pair, tag) for pair in zip(cells[1:], rows[0][1:], strict=True))
        return f'<tr><th scope="{scope}" style="text-align:left">{label}</th>{values}</tr>'

    return (
        '<div class="mc-table" style="overflow-x:auto" role="region" tabindex="0" '
        f'aria-label="{rows[0][0]}s"><table><thead>{line(rows[0], "col", "th")}</thead>'
        f"<tbody>{''.join(line(row, 'row', 'td') for row in rows[1:])}</tbody></table></div>"
    )
