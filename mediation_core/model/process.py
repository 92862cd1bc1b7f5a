"""The equations of Hayes' PROCESS models."""

from collections.abc import Sequence

from mediation_core.model.equations import Equation, Term


def equations_of(
    number: int, x: str, m: Sequence[str], y: str, covariates: Sequence[str]
) -> list[Equation]:
    equations = []
    for i, outcome in enumerate([*m, y]):
        sources = [x, *m[:i]] if number == 6 or outcome == y else [x]
        terms: list[Term] = [(name,) for name in [*sources, *covariates]]
        equations.append(Equation(outcome, tuple(terms)))
    return equations
