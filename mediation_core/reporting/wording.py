"""The phrases that a write-up's prose and tables share: names, groups, directions and figures."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping

from mediation_core import checks
from mediation_core.model.catalogue import Entry
from mediation_core.model.system import INTERCEPT, Factor, Value
from mediation_core.reporting import numbers
from mediation_core.reporting.details import Details, Slope, Standardized, Test
from mediation_core.reporting.markup import Text, legible, rich
from mediation_core.reporting.records import Line, Results

PLAIN_EVENTS = ("1", "true", "yes")  # "a higher probability of relapse" needs no more
SMALL_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def closed(text: str, mark: str) -> str:
    """APA puts a comma or a full stop inside a closing quotation mark."""
    return f"{text[:-1]}{mark}”" if text.endswith("”") else text + mark


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    *others, last = items
    if len(others) < 2:
        return f" {conjunction} ".join([*others, last])
    return " ".join([*(closed(item, ",") for item in others), conjunction, last])


def counted(n: int) -> str:
    return SMALL_NUMBERS[n] if n < len(SMALL_NUMBERS) else f"{n:,}"


def capital(text: str) -> str:
    """For our own words only: a user's name keeps its case, and so never opens a sentence."""
    return text[:1].upper() + text[1:]


def is_significant(line: Line | Slope) -> bool:
    return line.low > 0 or line.high < 0


def verdict(line: Line | Slope) -> str:
    if not line.estimate:
        return "zero"
    sign = "positive" if line.estimate > 0 else "negative"
    return f"{sign} and significant" if is_significant(line) else f"{sign} but not significant"


class Wording:
    def __init__(
        self, fit: Results, details: Details, names: Mapping[Hashable, str], decimals: int
    ) -> None:
        self.fit, self.details, self.model, self.decimals = fit, details, fit.model, decimals
        self.variables = {variable.name: variable for variable in fit.variables}
        known = [*self.model.exogenous, *self.model.terms, *self.variables, fit.design.cluster]
        self.names = {name: legible(word) for name, word in checks.words_for(known, names).items()}
        self.level = f"{100 * fit.level:.10g}%"
        self.alpha = round(1 - fit.level, 15)  # 1 - .95 is a little more than .05
        self.unit = "participant" if fit.design.cluster is None else "observation"
        self.in_points = self.model.outcomes[0] in self.model.links

    def all_of(self, variables: Iterable[str]) -> str:
        return listed(self.names[name] for name in variables)

    def count(self, n: int) -> str:
        return f"{n:,} {self.unit}{'s' * (n != 1)}"

    def value(self, value: Value) -> str:
        if isinstance(value, str):
            return value if re.fullmatch(r"-?[\d.]+", value) else f"“{value}”"
        if float(value).is_integer() and abs(value) < 1e9:
            return f"{value:z,.0f}".replace("-", "−")
        return numbers.alike([value], self.decimals)[0]

    def groups(self, variable: str, pair: tuple[Value, Value]) -> tuple[str, str]:
        """The words for the second of two groups, and then for the first."""
        (first, second), name = map(self.value, pair), self.names[variable]
        if not first.startswith("“") or not second.startswith("“"):
            return f"{self.unit}s coded {second} on {name}", f"those coded {first}"
        noun = "condition" if self.fit.design.within else "group"
        which = f" of {name}" * (self.model.causes != (variable,))
        return f"the {second} {noun}{which}", f"the {first} {noun}"

    def place(self, at: Mapping[str, Value], verb: str = "was") -> str:
        parts = [f"{self.names[name]} {verb} {self.value(value)}" for name, value in at.items()]
        return ", ".join(parts) if verb == "=" else listed(parts)

    def group(self, factor: Factor) -> str | None:
        """The group that its column codes as 1. A quantity has none."""
        if factor.variable in self.model.links:
            return list(self.variables[factor.variable].sizes)[1]
        return factor.group

    def compared(self, factor: Factor) -> tuple[str, str] | None:
        """The two groups whose difference is this factor's slope, the reference first."""
        if (group := self.group(factor)) is None:
            return None
        return next(iter(self.variables[factor.variable].sizes)), group

    def has_groups(self, variable: str) -> bool:
        return variable in self.model.groups or variable in self.details.two_valued

    def factor(self, factor: Factor) -> str:
        name, pair = self.names[factor.variable], self.compared(factor)
        return f"{name} ({pair[1]} vs. {pair[0]})" if pair else name

    def column(self, i: int) -> str:
        return (
            "Intercept" if i == INTERCEPT else " × ".join(map(self.factor, self.model.columns[i]))
        )

    def is_relative(self, i: int) -> bool:
        """Whether the column is one of several comparisons among a variable's groups."""
        return len(self.model.groups.get(self.model.variable(i), ())) > 2

    def more(self, outcome: str, sign: float) -> str:
        words, name = "higher" if sign > 0 else "lower", self.names[outcome]
        if (event := self.group(Factor(outcome))) is None:
            return f"{words} {name}"
        on = "" if event.lower() in PLAIN_EVENTS else f"{self.value(event)} on "
        return f"a {words} probability of {on}{name}"

    def direction(
        self, column: int, outcome: str, sign: float, contrast: tuple[Value, Value] | None = None
    ) -> str:
        """A clause that says which way an effect goes, and not that it is a cause."""
        (factor,), source = self.model.columns[column], self.model.variable(column)
        pair = self.compared(factor) or self.details.two_valued.get(source)
        if pair is None:
            way = "lower" if contrast and float(contrast[1]) < float(contrast[0]) else "higher"
            return f"{way} {self.names[source]} predicted {self.more(outcome, sign)}"
        other, reference = self.groups(source, contrast or pair)
        return f"{other} had {self.more(outcome, sign)} than {reference}"

    def route(self, entry: Entry, which: int = 0) -> str:
        return " and then ".join(self.names[name] for name in list(entry.chains)[which][1:-1])

    def step(self, entry: Entry) -> str:
        """What an index is the change over."""
        return listed(
            f"{self.names[w]} ({self.value(high)} vs. {self.value(low)})"
            if self.has_groups(w)
            else self.names[w]
            for w, low, high in entry.by
        )

    def standardized(self, line: Line) -> Standardized | None:
        return self.details.standardized.get((line.label, *line.at.values()))

    def cells(self, line: Line | Slope) -> tuple[str, str, str]:
        """An estimate, its SE and its interval. A probability is in percentage points."""
        scale = 100 if self.in_points and isinstance(line, Line) else 1
        values = [scale * value for value in (line.estimate, line.se, line.low, line.high)]
        estimate, se, low, high = numbers.alike(values, self.decimals)
        return estimate, se, f"[{low}, {high}]"

    def size(self, size: Standardized) -> tuple[str, str]:
        if math.isnan(size.low):
            return numbers.fixed(size.estimate, self.decimals), numbers.BLANK
        return self.with_limits(size[1:])

    def with_limits(self, values: Iterable[float], null: float = 0.0) -> tuple[str, str]:
        estimate, low, high = numbers.alike(list(values), self.decimals, null)
        return estimate, low if low == numbers.BLANK else f"[{low}, {high}]"

    def p(self, p: float, floor: float = 0.0) -> str:
        if math.isnan(p):
            return numbers.BLANK
        return numbers.p_text(p, alpha=self.alpha, floor=floor)

    def ratio(self, line: Line | Slope) -> str:
        return numbers.fixed(line.estimate / line.se if line.se else math.nan, 2)

    def figures(self, line: Line | Slope, symbol: str = "*b*") -> Text:
        """Everything that follows the words: the estimate, its test and its interval."""
        estimate, se, limits = self.cells(line)
        if self.in_points and isinstance(line, Line):
            text = rich("{b} percentage points", b=estimate)
        else:
            text = rich(symbol + " = {b}", b=estimate)
        text += rich(", *SE* = {se}", se=se) * (not math.isnan(line.se))
        if line.df is not None:
            test = "*z*" if math.isinf(line.df) else f"*t*({line.df:.0f})"
            p = numbers.with_relation(self.p(line.p_value))
            text += rich(f", {test} = {{t}}, *p* {{p}}", t=self.ratio(line), p=p)
        return text + rich(", {level} CI {limits}", level=self.level, limits=limits)

    def test(self, test: Test, kind: str = "Wald") -> Text:
        p = numbers.with_relation(self.p(test.p_value))
        if math.isinf(test.df2):
            chi = numbers.fixed(test.f * test.df1, 2)
            return rich(kind + " χ²({k}) = {chi}, *p* {p}", k=test.df1, chi=chi, p=p)
        f, df = numbers.fixed(test.f, 2), f"{test.df1}, {test.df2:.0f}"
        return rich("*F*({df}) = {f}, *p* {p}", df=df, f=f, p=p)

    def share(self, value: float) -> str:
        return numbers.share(value, self.decimals)
