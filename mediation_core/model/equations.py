"""An equation, and its notation: `y ~ x * w + age`. Nothing in it is evaluated."""

import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple

Term = tuple[str, ...]  # a variable, or a product of several

MAX_TERMS = 500
_TOKEN = re.compile(r"`(?:[^`]|``)*`|[~+*:()`]|[^\s~+*:()`]+")


class Equation(NamedTuple):
    outcome: str
    terms: tuple[Term, ...]

    def __str__(self) -> str:
        right = " + ".join(":".join(map(spelt, term)) for term in self.terms)
        return f"{spelt(self.outcome)} ~ {right}"


def spelt(name: str) -> str:
    """A name as an equation has it: in backticks, unless it is a plain word."""
    return name if name.replace(".", "_").isidentifier() else f"`{name.replace('`', '``')}`"


def parse(text: str) -> Equation:
    if not isinstance(text, str) or _TOKEN.findall(text).count("~") != 1:
        raise ValueError(f"An equation is text with one ~, such as 'm ~ x + age', not {text!r}.")
    tokens = _TOKEN.findall(text)
    if tokens.index("~") != 1:
        raise _unreadable(text, "one name must stand before the ~")
    return Equation(_name(tokens[0], text), parse_terms(tokens[2:], text))


def parse_terms(tokens: list[str] | str, text: str) -> tuple[Term, ...]:
    left = (_TOKEN.findall(tokens) if isinstance(tokens, str) else tokens)[::-1]

    def joined(operators: str) -> list[Term]:
        """Operands joined by the first operator; the later ones bind more tightly."""
        if not operators:
            return operand()
        terms = joined(operators[1:])
        while left and left[-1] == operators[0]:
            left.pop()
            others = joined(operators[1:])
            if operators[0] != "+":
                products = [one + other for one in terms for other in others]
                terms, others = (terms + others if operators[0] == "*" else []), products
            if len(terms := terms + others) > MAX_TERMS:
                raise _unreadable(text, f"it makes more than {MAX_TERMS} terms")
        return terms

    def operand() -> list[Term]:
        token = left.pop() if left else ""
        if token != "(":
            return [()] if token == "1" else [(_name(token, text),)]  # 1 is the intercept
        terms = joined("+*:")
        if not left or left.pop() != ")":
            raise _unreadable(text, "a bracket is not closed")
        return terms

    if left.count("(") > 50:
        raise _unreadable(text, "it has too many brackets")
    terms = joined("+*:")
    if left:
        function = "functions are not evaluated, so make that column first"
        raise _unreadable(text, function if left[-1] == "(" else f"{left[-1]!r} is out of place")
    first_spellings: dict[frozenset[str], Term] = {}
    for term in filter(None, terms):
        if len(set(term)) < len(term):
            raise _unreadable(text, "a variable is multiplied by itself; make its square a column")
        first_spellings.setdefault(frozenset(term), term)
    return tuple(first_spellings.values())


def in_causal_order(equations: Iterable[Equation]) -> tuple[Equation, ...]:
    """Checked, with each after those of its predictors, and each product spelt in one way."""
    waiting: dict[str, Equation] = {}
    spelling: dict[frozenset[str], Term] = {}
    for outcome, terms in equations:
        if outcome in waiting:
            raise ValueError(f"{outcome!r} has two equations. Join its predictors with + in one.")
        if not terms:
            raise ValueError(f"The equation of {outcome!r} has no predictor.")
        terms = tuple(spelling.setdefault(frozenset(term), term) for term in terms)
        waiting[outcome] = Equation(outcome, terms)
        _require_main_effects(waiting[outcome])
    needs = {name: {v for term in e.terms for v in term} for name, e in waiting.items()}
    ordered = []
    while waiting:
        ready = next((name for name in waiting if not needs[name] & waiting.keys()), None)
        if ready is None:
            try:
                TopologicalSorter(needs).prepare()
            except CycleError as error:
                raise ValueError(
                    f"The equations form a cycle, {' -> '.join(error.args[1])}. In a recursive "
                    "model no variable affects itself: remove one of those paths."
                ) from None
        ordered.append(waiting.pop(str(ready)))
    return tuple(ordered)


def _require_main_effects(equation: Equation) -> None:
    present = set(map(frozenset, equation.terms))
    for term in equation.terms:
        for part in combinations(term, len(term) - 1):
            if part and frozenset(part) not in present:
                raise ValueError(
                    f"The equation of {equation.outcome!r} has the product {':'.join(term)!r} "
                    f"without its main effect {':'.join(part)!r}, so its results would depend on "
                    f"where each scale has its zero. Write {' * '.join(map(spelt, term))}."
                )


def _name(token: str, text: str) -> str:
    if len(token) > 1 and token[0] == "`":
        return token[1:-1].replace("``", "`")
    if token in ("", *"~+*:()`"):
        raise _unreadable(text, f"a name is missing before {repr(token) if token else 'the end'}")
    return token


def _unreadable(text: str, reason: str) -> ValueError:
    return ValueError(
        f"Cannot read {text!r}: {reason}. Join names with +, * or :, and put a name that has "
        "spaces or signs in `backticks`."
    )
