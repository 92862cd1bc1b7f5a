"""A write-up's account of who was analysed: missing values, descriptives and correlations."""

import math
from collections.abc import Iterator
from itertools import compress

from mediation_core.model.system import Factor
from mediation_core.reporting import numbers
from mediation_core.reporting.details import Descriptives, Spread
from mediation_core.reporting.document import Panel, Table, Tables
from mediation_core.reporting.markup import Text, Words, joined, rich, verbatim
from mediation_core.reporting.wording import Wording, listed

MOST_PATTERNS = 10
CORRELATIONS_ACROSS, GROUPS_ACROSS = 6, 4  # more columns than these go on in another table
STARS = {"*": 0.05, "**": 0.01, "***": 0.001}


def paragraph(say: Wording, described: Descriptives, tables: Tables) -> Iterator[Words]:
    fit, design = say.fit, say.fit.design
    n, lost = fit.n or 0, fit.n_dropped
    nested = ""
    if design.cluster is not None:
        nested = f" in {design.n_clusters:,} clusters defined by {say.names[design.cluster]}"
    if lone := design.n_lone:
        nested += f", after {lone:,} with no other in the same cluster "
        nested += f"{'was' if lone == 1 else 'were'} set aside"
    if lost:
        given = n + lost + lone
        why = "they had no usable values" if design.fiml else "of missing values"
        yield (
            f"Of {say.count(given)}, {lost:,} ({numbers.percent(lost / given)}) "
            f"{'was' if lost == 1 else 'were'} excluded because {why}, leaving {n:,}{nested}."
        )
    incomplete = {v.name: v.n_missing for v in fit.variables if v.n_missing}
    if not lost:
        none = ", none with missing values" * (not incomplete and not lone)
        yield f"The analysis included {say.count(n)}{nested}{none}."
    if design.fiml and incomplete:
        amounts = listed(
            f"on {say.names[name]} for {count:,} ({numbers.percent(count / (n + lost))})"
            for name, count in incomplete.items()
        )
        found = fit.missing_patterns
        complete = int(found.iloc[:, -1][~found.iloc[:, :-1].any(axis=1)].sum())
        yield rich(
            "Values were missing {amounts}; {n} ({part}) had complete data (see {where}).",
            amounts=amounts,
            n=say.count(complete),
            part=numbers.percent(complete / (n + lost)),
            where=tables.add([_patterns(say)]),
        )
    if (x := described.split_by) and (sizes := say.variables[x].sizes):
        parts = [rich("{g} (*n* = {n})", g=say.value(g), n=f"{k:,}") for g, k in sizes.items()]
        parts[-1] = verbatim("and ") + parts[-1]
        groups = joined(parts, ", " if len(parts) > 2 else " ")
        yield rich("The levels of {x} were {groups}.", x=say.names[x], groups=groups)
    where = tables.add(_correlations(say, described))
    if split := list(_by_group(say, described)):
        what = f"the statistics for each level of {say.names[x]}" if x else "frequencies"
        where += verbatim(f", and {what} in ") + tables.add(split)
    yield rich("Means, standard deviations, and correlations are in {where}.", where=where)


def _patterns(say: Wording) -> Table:
    found = say.fit.missing_patterns
    counts = [
        (listed([say.names[name] for name in compress(found.columns, absent)] or ["None"]), count)
        for *absent, count in found.itertuples(index=False)
    ]
    total, rare = sum(count for _, count in counts), counts[MOST_PATTERNS:]
    if len(rare) > 1:
        counts[MOST_PATTERNS:] = [(f"{len(rare):,} other patterns", sum(n for _, n in rare))]
    rows = [[name, f"{n:,}", f"{100 * n / total:.1f}"] for name, n in counts]
    head: list[Words] = ["Variables missing", rich("*n*"), "%"]
    return Table("Patterns of Missing Values", head, [Panel("", rows)])


def _correlations(say: Wording, described: Descriptives) -> Iterator[Table]:
    factors, fiml = described.correlated, say.fit.design.fiml

    def cell(i: int, j: int) -> str:
        if j >= i:
            return numbers.BLANK * (i == j)
        stars = [mark for mark, alpha in STARS.items() if described.p_values[i, j] < alpha]
        return numbers.bounded(described.correlations[i, j], say.decimals) + "".join(stars[-1:])

    for start in range(0, max(len(factors) - 1, 1), CORRELATIONS_ACROSS):
        across = range(start, min(start + CORRELATIONS_ACROSS, len(factors) - 1))
        rows = []
        for i, factor in list(enumerate(factors))[start:]:
            spread = described.overall[factor]
            own = [f"{spread.n:,}"] * fiml + numbers.alike(spread[1:], say.decimals)
            cells = [f"{i + 1}. {say.factor(factor)}", *own * (not start)]
            rows.append(cells + [cell(i, j) for j in across])
        head = ["Variable", *(["*n*"] * fiml + ["*M*", "*SD*"]) * (not start)]
        head += [str(j + 1) for j in across]
        title = "Means, Standard Deviations, and Correlations"
        if start:
            title = f"Correlations With Variables {start + 1} and Later"
        note = [] if start else _correlation_note(say, described)
        yield Table(title, [*map(rich, head)], [Panel("", rows)], note)


def _correlation_note(say: Wording, described: Descriptives) -> Text:
    design, notes = say.fit.design, [rich("*Note.*")]
    if design.fiml:
        notes.append(rich("Each statistic uses all the values observed for it."))
    else:
        notes.append(rich("*N* = {n}.", n=f"{say.fit.n:,}"))
    if any(map(say.compared, described.correlated)):
        notes.append(rich("Of two groups, the first named is coded 1 and the second 0."))
    if design.cluster is not None:
        notes.append(rich("The correlations ignore the clusters and were not tested."))
    used = {sum(p < alpha for alpha in STARS.values()) for p in described.p_values.flat}
    for mark, alpha in STARS.items():
        if len(mark) in used:
            notes.append(rich("{mark}*p* < {alpha}.", mark=mark, alpha=str(alpha)[1:]))
    return joined(notes)


def _by_group(say: Wording, described: Descriptives) -> Iterator[Table]:
    x = described.split_by
    factors = [factor for factor in described.overall if factor.variable != x]
    columns = {}
    for group, spreads in described.by_group.items():
        size = next(spread.n for factor, spread in spreads.items() if factor.variable == x)
        name = say.value(group)
        name = str(group) if name.startswith("“") else f"Coded {name}"
        columns[group] = rich("{name} (*n* = {n})", name=name, n=f"{size:,}"), spreads
    if x is None:
        factors = [factor for factor in factors if factor.group is not None]
        columns[""] = rich("*n* (%)"), described.overall

    def label(factor: Factor) -> str:
        group = say.group(factor)
        return say.names[factor.variable] + f": {group}" * (group is not None)

    def cell(factor: Factor, spread: Spread) -> str:
        if math.isnan(spread.mean):
            return numbers.BLANK
        if say.compared(factor):
            return f"{round(spread.n * spread.mean):,} ({numbers.percent(spread.mean)})"
        return "{} ({})".format(*numbers.alike(spread[1:], say.decimals))

    counts = ", or *n* (%) for a category" * any(map(say.compared, factors))
    for start in range(0, len(columns) if factors else 0, GROUPS_ACROSS):
        heads, shown = zip(*list(columns.values())[start : start + GROUPS_ACROSS], strict=True)
        rows = [[label(f), *(cell(f, s[f]) for s in shown)] for f in factors]
        title = "Descriptive Statistics by Group" if x else "Frequencies"
        title += f", From Group {start + 1} On" * bool(start)
        words = "*Note.* The columns are the levels of {x}. Entries are *M* (*SD*)" + f"{counts}."
        note = rich(words, x=say.names[x]) if x and not start else []
        yield Table(title, ["Variable", *heads], [Panel("", rows)], note)
