"""The words and the table of an APA-style write-up."""

import math
from collections.abc import Hashable, Iterator, Mapping

from mediation_core import checks
from mediation_core.reporting import numbers
from mediation_core.reporting.document import Diagram, Document, Panel, Section, Table
from mediation_core.reporting.markup import Text, joined, rich
from mediation_core.reporting.overview import seed_caution
from mediation_core.reporting.records import Line, Path, Results
from mediation_core.reporting.report import Report

MOST_IN_WORDS = 4  # past this many effects of one kind, the paragraph names only the clear ones


class Writer:
    def __init__(self, fit: Results, names: Mapping[Hashable, str], decimals: int) -> None:
        if not isinstance(names, Mapping):
            raise ValueError(f"names must be a dict from columns to words, not {names!r}.")
        self.fit, self.model, self.decimals = fit, fit.model, decimals
        self.percent = f"{100 * fit.level:.10g}%"
        self.alpha = round(1 - fit.level, 15)  # 1 - .95 is a little more than .05
        self.words = {name: name for name in [*self.model.exogenous, *self.model.terms]}
        for column, word in names.items():
            if str(column) not in self.words:
                raise checks.unknown("column in this model called", column, self.words)
            self.words[str(column)] = str(word)
        self.x, self.y = self.words[self.model.causes[0]], self.words[self.model.outcomes[0]]
        self.mediators = [self.words[name] for name in self.model.mediators]
        self.groups = self.model.groups.get(self.model.causes[0], ())

    def report(self) -> Report:
        fit, direct = self.fit, (self.model.causes[0], self.model.outcomes[0])
        paths = [
            path for path in fit.paths if (self.model.variable(path.column), path.target) != direct
        ]
        sections: dict[str, list] = {"Paths": paths}
        paragraphs = [list(self.design())]
        if fit.is_simple:
            paragraphs[0].append(self.single_paths(*paths))
        for x in self.model.positions[self.model.causes]:
            indirect, contrasts, others = (
                [line for line in fit.effects if line.entry.x == x and line.entry.kind in kinds]
                for kinds in (("specific", "total indirect"), ("contrast",), ("direct", "total"))
            )
            group = self.model.columns[x][0].group
            versus = f": {group} against {self.groups[0]}" if len(self.groups) > 2 else ""
            sections[f"Indirect effect{'s' * (len(indirect) > 1)}{versus}"] = indirect
            sections[f"Differences between indirect effects{versus}"] = contrasts
            sections[f"Direct and total effects{versus}"] = others
            if versus:
                paragraphs.append([rich("*Relative effects*{versus}.", versus=versus)])
            paragraphs[-1] += self.findings(indirect, contrasts, others)
        if borderline := [line for line in fit.effects if line.borderline]:
            phrases = [
                f"the {self.describe(line)[1]}"
                + f" ({self.column(line.entry.x)})" * (len(self.groups) > 2)
                for line in borderline
            ]
            paragraphs[-1].append(rich("{text}", text=seed_caution(phrases)))
        paragraphs += [[rich("*Caution.* {text}", text=text)] for text in fit.cautions]

        panels = [Panel(rich("{k}", k=k), [*map(self.row, v)]) for k, v in sections.items() if v]
        title = rich(
            "Effect of {x} on {y} through {m}", x=self.x, y=self.y, m=_listed(self.mediators)
        )
        head = [rich(text) for text in ("Effect", "Estimate", "*SE*", f"{self.percent} CI", "*p*")]
        table = Table(title, head, panels, joined(list(self.note())))
        diagram = Diagram(title, [], self.model, fit.paths, self.words, self.decimals)
        prose = [Section("Mediation", list(map(joined, paragraphs)))]
        return Report(Document(prose, [table], diagram, []))

    def column(self, i: int) -> str:
        variable = self.model.variable(i)
        return self.words[variable] + self.model.names[i].removeprefix(variable)

    def describe(self, line: Line | Path) -> tuple[str, str]:
        """The name of an effect in the table and in a sentence."""
        if isinstance(line, Path):
            return f"{self.column(line.column)} → {self.words[line.target]}", ""
        if line.entry.kind not in ("specific", "contrast"):
            return line.entry.kind, f"{line.entry.kind} effect"
        through = [" → ".join(map(self.words.__getitem__, c[1:-1])) for c in line.entry.chains]
        if len(through) == 1:
            return f"through {through[0]}", f"effect through {through[0]}"
        one, other = through
        return f"({one}) − ({other})", f"effect through {one} minus that through {other}"

    def design(self) -> Iterator[Text]:
        fit, how = self.fit, ", in series" if self.fit.in_series else ", in parallel"
        yield rich(
            "We estimated the indirect effect of {x} on {y} through {m}{how}, {source}{n}.",
            x=self.x, y=self.y, m=_listed(self.mediators), how=how * (len(self.mediators) > 1),
            source="by least squares regression" if fit.has_rows else "from reported estimates",
            n=rich(" (*N* = {n})", n=f"{fit.n:,}") if fit.n else "",
        )  # fmt: skip
        if fit.has_rows:
            yield rich("{dropped}.", dropped=self.dropped())
        yield from self.adjustments()
        yield rich("Indirect effects were tested with {method}.", method=self.method_words())

    def adjustments(self) -> Iterator[Text]:
        if self.groups:
            first, *rest = (f"“{group}”" for group in self.groups)
            yield rich(
                "The reference group of {x} was {first}, with which we compared {rest}.",
                x=self.x, first=first, rest=_listed(rest),
            )  # fmt: skip
        if covariates := [self.words[name] for name in self.model.covariates]:
            yield rich("Every regression controlled for {names}.", names=_listed(covariates))
        if self.fit.design.robust:
            yield rich("The standard errors of the paths are heteroscedasticity-consistent (HC3).")

    def dropped(self) -> str:
        count, total = self.fit.n_dropped, self.fit.n_dropped + (self.fit.n or 0)
        if not count:
            return "No rows were dropped for missing values"
        verb = "was" if count == 1 else "were"
        return f"Of {total:,} rows, {count:,} {verb} dropped for missing values"

    def method_words(self) -> str:
        method = self.fit.method
        words = f"{self.percent} {method.title} confidence intervals"
        if not method.n_draws:
            return words
        draws = f"{method.n_draws:,} {'resamples' if method.resamples else 'draws'}"
        if method.n_redrawn:
            draws += f", after redrawing {method.n_redrawn:,} that could not be fitted"
        return f"{words} ({draws}, seed {method.seed})"

    def single_paths(self, a: Path, b: Path) -> Text:
        return rich(
            "The path from {x} to {m} was *a* = {a}, and that from {m} to {y}, holding {x} "
            "constant, was *b* = {b}.",
            x=self.x, m=self.mediators[0], y=self.y, a=self.figures(a), b=self.figures(b),
        )  # fmt: skip

    def findings(
        self, indirect: list[Line], contrasts: list[Line], others: list[Line]
    ) -> Iterator[Text]:
        *specific, whole = indirect
        simple = self.fit.is_simple
        yield rich(
            "The {name} effect was {symbol}{figures}, an interval that {verdict} zero.",
            name="total indirect" if specific else "indirect",
            symbol=rich("*ab* = ") if simple else "",
            figures=self.figures(whole),
            verdict="excludes" if whole.excludes_zero else "includes",
        )
        if self.fit.effect_size and self.fit.has_rows:
            kind, value = self.fit.effect_size
            yield rich("Its {k}ly standardized value was {v}.", k=kind, v=self.number(value))
        for lines, kind in [(specific, "specific indirect effects"), (contrasts, "differences")]:
            told = lines if len(lines) <= MOST_IN_WORDS else [i for i in lines if i.excludes_zero]
            if len(lines) > MOST_IN_WORDS:
                yield rich(
                    "Of the {n} {kind} (see the table), {k} had an interval that excludes zero, "
                    "without adjustment for their number.",
                    n=len(lines), kind=kind, k=len(told) or "none",
                )  # fmt: skip
            for line in told if len(told) <= MOST_IN_WORDS else []:
                yield rich(
                    "The {phrase} was {figures}.",
                    phrase=self.describe(line)[1],
                    figures=self.figures(line),
                )
        for line in others:
            symbol = rich("*c*′ = " if line.entry.kind == "direct" else "*c* = ") if simple else ""
            yield rich(
                "The {name} effect was {symbol}{figures}.",
                name=line.entry.kind, symbol=symbol, figures=self.figures(line),
            )  # fmt: skip

    def figures(self, line: Line | Path) -> Text:
        p = rich("*p* {p}", p=numbers.with_relation(self.p(line)))
        estimate = self.number(line.estimate)
        if line.df is None:
            return rich(
                "{b}, {level} CI {ci}, {p}", b=estimate, level=self.percent, ci=self.ci(line), p=p
            )
        test = rich("*z*") if math.isinf(line.df) else rich("*t*({df})", df=f"{line.df:.0f}")
        ratio = f"{line.estimate / line.se:z.2f}".replace("-", "−") if line.se else "∞"
        return rich(
            "{b}, *SE* = {se}, {test} = {t}, {p}",
            b=estimate,
            se=self.number(line.se),
            test=test,
            t=ratio,
            p=p,
        )

    def row(self, line: Line | Path) -> list[Text]:
        cells = [self.describe(line)[0], self.number(line.estimate), self.number(line.se)]
        cells += [self.ci(line), self.p(line)]
        return [rich("{text}", text=cell) for cell in cells]

    def p(self, line: Line | Path) -> str:
        floor = line.p_floor if isinstance(line, Line) else 0.0
        return numbers.p_text(line.p_value, alpha=self.alpha, floor=floor)

    def ci(self, line: Line | Path) -> str:
        return f"[{self.number(line.low)}, {self.number(line.high)}]"

    def number(self, value: float) -> str:
        return numbers.typeset_number(value, self.decimals)

    def note(self) -> Iterator[Text]:
        yield rich("*Note.* Estimates are unstandardized.")
        if self.fit.has_rows:
            yield rich("*N* = {n}. {dropped}.", n=f"{self.fit.n:,}", dropped=self.dropped())
        yield from self.adjustments()
        yield rich(
            "Indirect effects have {method}, *p* values that invert those intervals, and {se} "
            "standard errors; the other rows rest on {test} tests.",
            method=self.method_words(),
            se="bootstrap" if self.fit.method.resamples else "first-order",
            test=rich("*t*" if self.fit.n else "*z*"),
        )


def _listed(names: list[str]) -> str:
    return " and ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])}, and {names[-1]}"
