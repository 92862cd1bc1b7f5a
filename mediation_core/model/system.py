"""A model: its equations, and the numbered columns of data that they need."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mediation_core.model.equations import Equation, Term

MAX_CHAINS = 255
INTERCEPT = -1  # its number among an equation's columns
# Natural effects are differences among the means of Y(x, M(x')), which an estimator gives as if
# they were the coefficients of this equation: number 2x + x', and four further on their log-odds.
MEANS = -2

Value = float | str  # of a quantity, or the name of a group
Chain = tuple[str, ...]  # the variables from a cause to an outcome


class Factor(NamedTuple):
    """A quantity, or the indicator of one of a variable's groups."""

    variable: str
    group: str | None = None


Column = tuple[Factor, ...]  # their product


class Arrow(NamedTuple):
    """A slope in the regression of column `target` on the columns `predictors`.

    It is a weighted sum of coefficients: one alone, or under moderation a1 + w a3.
    """

    weights: tuple[tuple[int, float], ...]  # (column, weight)
    target: int
    predictors: tuple[int, ...]

    @property
    def source(self) -> int:
        return self.weights[0][0]


@dataclass(frozen=True)
class Model:
    equations: tuple[Equation, ...]  # in causal order
    causes: tuple[str, ...]
    outcomes: tuple[str, ...]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the reference first
    two_valued: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    centres: Mapping[str, float] = field(default_factory=dict)  # subtracted from these variables
    links: Mapping[str, str] = field(default_factory=dict)  # "logit" or "probit", if binary
    contrast: tuple[Value, Value] | None = None  # the values of X that natural effects compare

    @cached_property
    def terms(self) -> dict[str, tuple[Term, ...]]:
        """The right side of each equation, by its outcome."""
        return dict(self.equations)

    @cached_property
    def exogenous(self) -> list[str]:
        """The variables that have no equation, the causes first."""
        used = [name for terms in self.terms.values() for term in terms for name in term]
        return [name for name in dict.fromkeys([*self.causes, *used]) if name not in self.terms]

    @cached_property
    def products(self) -> list[Term]:
        return list(dict.fromkeys(t for terms in self.terms.values() for t in terms if len(t) > 1))

    @cached_property
    def upstream(self) -> dict[str, set[str]]:
        """Everything that affects each variable, directly or not."""
        found: dict[str, set[str]] = {name: set() for name in self.exogenous}
        for outcome, terms in self.equations:
            found[outcome] = set().union(*({name, *found[name]} for t in terms for name in t))
        return found

    @cached_property
    def chains(self) -> list[Chain]:
        """Every way from a cause to an outcome, the shortest first."""
        found: list[Chain] = []
        growing: list[Chain] = [(x,) for x in self.causes]
        while growing:
            growing = [
                (*c, to) for c in growing for to, terms in self.equations if (c[-1],) in terms
            ]
            found += [chain for chain in growing if chain[-1] in self.outcomes]
            if len(found) > MAX_CHAINS * len(self.causes) or len(growing) > 100 * MAX_CHAINS:
                raise ValueError(f"A cause can have at most {MAX_CHAINS} routes to the outcomes.")
        return found

    @cached_property
    def mediators(self) -> list[str]:
        return [name for name in self.terms if any(name in c[1:-1] for c in self.chains)]

    @cached_property
    def moderators(self) -> list[str]:
        if self.contrast:
            return []
        steps = dict.fromkeys(step for chain in self.chains for step in itertools.pairwise(chain))
        found = {name for step in steps for rest in self.moderation(*step) for name in rest}
        return [name for name in dict.fromkeys(itertools.chain(*self.products)) if name in found]

    @cached_property
    def covariates(self) -> list[str]:
        return [name for name in self.exogenous if name not in (*self.causes, *self.moderators)]

    def moderation(self, source: str, outcome: str) -> list[Term]:
        """What multiplies `source` in each term of an equation that has it."""
        terms = (term for term in self.terms[outcome] if source in term)
        return [tuple(name for name in term if name != source) for term in terms]

    @cached_property
    def columns(self) -> list[Column]:
        """The columns of the data matrix. Each stands after all that it is computed from."""
        terms: list[Term] = [(name,) for name in [*self._in_every_equation, *self.exogenous]]
        for outcome, right in self.equations:
            terms += [*right, (outcome,)]
        return [column for term in dict.fromkeys(terms) for column in self._expand(term)]

    @cached_property
    def n_partialled(self) -> int:
        """The first columns are covariates of every equation, which the kernels remove at once."""
        return sum(len(self._expand((name,))) for name in self._in_every_equation)

    @cached_property
    def names(self) -> list[str]:
        def name(variable: str, group: str | None) -> str:
            plain = group is None or (variable in self.causes and len(self.groups[variable]) == 2)
            return variable if plain else f"{variable}[{group}]"

        return [":".join(name(*factor) for factor in column) for column in self.columns]

    @cached_property
    def positions(self) -> dict[Term, list[int]]:
        """The columns of each term: one, or several where it has groups."""
        found: dict[Term, list[int]] = {}
        for i, column in enumerate(self.columns):
            found.setdefault(tuple(factor.variable for factor in column), []).append(i)
        return found

    def position(self, variable: str) -> int:
        return self.positions[(variable,)][0]

    def factors(self, column: int) -> list[int]:
        """The columns whose product it is."""
        return [self.columns.index((factor,)) for factor in self.columns[column]]

    def variable(self, column: int) -> str:
        return self.columns[column][0].variable

    @cached_property
    def predictors(self) -> dict[str, tuple[int, ...]]:
        return {outcome: self._columns_of(terms) for outcome, terms in self.equations}

    def coefficient(self, column: int, outcome: str) -> Arrow:
        return Arrow(((column, 1.0),), self.position(outcome), self.predictors[outcome])

    def slope(self, source: int, outcome: str, at: Mapping[str, Value]) -> Arrow:
        """The change in `outcome` for a unit of column `source`, at given moderators."""
        (own,) = self.columns[source]
        weights = (
            (i, math.prod((self.code(f, at) for f in self.columns[i] if f != own), start=1.0))
            for i in self.predictors[outcome]
            if own in self.columns[i]
        )
        nonzero = tuple(pair for pair in weights if pair[1])
        return Arrow(nonzero, self.position(outcome), self.predictors[outcome])

    def change(self, outcome: str) -> Arrow:
        """What going from one value of X in `contrast` to the other adds to an equation."""
        low, high = ({self.causes[0]: value} for value in self.contrast or ())
        factors = ((i, self.columns[i][0]) for i in self.positions[self.causes])
        weights = ((i, self.code(x, high) - self.code(x, low)) for i, x in factors)
        nonzero = tuple(pair for pair in weights if pair[1])
        return Arrow(nonzero, self.position(outcome), self.predictors[outcome])

    def code(self, factor: Factor, at: Mapping[str, Value]) -> float:
        """What the data matrix holds for a value of a variable."""
        if factor.group is not None:
            return float(at[factor.variable] == factor.group)
        return float(at[factor.variable]) - self.centres.get(factor.variable, 0.0)

    def total(self, source: int, outcome: str) -> Arrow | None:
        """The slope without the mediators, if that is exactly the sum over all routes."""
        given = [(name,) for name in self.exogenous if name in self.upstream[outcome]]
        for name in self.terms.keys() & {outcome, *self.upstream[outcome]}:
            terms = self.terms[name]
            if max(map(len, terms)) > 1 or self.contrast or not set(given) <= set(terms):
                return None
        if (self.variable(source),) not in given:
            return None
        return Arrow(((source, 1.0),), self.position(outcome), self._columns_of(tuple(given)))

    def in_series(self, first: int, second: int) -> bool:
        """Whether one of two columns affects the other. Their errors are then uncorrelated."""
        one, other = self.variable(first), self.variable(second)
        return one in self.upstream[other] or other in self.upstream[one]

    @cached_property
    def _in_every_equation(self) -> list[str]:
        special = {*self.causes, *itertools.chain(*self.products)}
        return [
            name
            for name in self.exogenous
            if name not in special and all((name,) in terms for terms in self.terms.values())
        ]

    def _expand(self, term: Term) -> list[Column]:
        def factors(name: str) -> list[Factor]:
            return [Factor(name, group) for group in self.groups.get(name, (None, None))[1:]]

        return list(itertools.product(*map(factors, term)))

    def _columns_of(self, terms: tuple[Term, ...]) -> tuple[int, ...]:
        return tuple(sorted(i for term in terms for i in self.positions[term]))


SINGLE_MEDIATOR = Model(
    (Equation("M", (("X",),)), Equation("Y", (("X",), ("M",)))), causes=("X",), outcomes=("Y",)
)
