"""From equations to a model whose effects are defined."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from mediation_core import checks
from mediation_core.model.equations import Equation, in_causal_order
from mediation_core.model.system import Model, Value


def build(
    equations: Iterable[Equation],
    causes: Sequence[str],
    outcomes: Sequence[str],
    links: Mapping[str, str] | None = None,
    contrast: tuple[Value, Value] | None = None,
) -> Model:
    model = Model(in_causal_order(equations), tuple(causes), tuple(outcomes), links=links or {})
    used = {name for terms in model.terms.values() for term in terms for name in term}
    for role, names, known in [("x", causes, used), ("y", outcomes, set(model.terms))]:
        if not names or len(set(names)) < len(names):
            raise ValueError(f"{role} must name one or more different variables.")
        for name in set(names) - known:
            kind = "predictor" if role == "x" else "equation for"
            raise checks.unknown(f"{kind} ({role}=)", name, sorted(known))
    for name in [*causes, *outcomes]:
        if not any(name in (chain[0], chain[-1]) for chain in model.chains):
            raise ValueError(f"No path of these equations joins {name!r} to the other of x and y.")
    if not model.mediators:
        raise ValueError("No route from x to y passes through a mediator: give one its equation.")

    tangled = [
        term
        for term in model.products
        for x in causes
        if sum(x in {name, *model.upstream[name]} for name in term) > 1
    ]
    if not (tangled or links or contrast):
        return model
    if not _has_natural_effects(model):
        what = "binary= or contrast= calls"
        if tangled:
            what = f"X affects both sides of the product {':'.join(tangled[0])!r}, which calls"
        raise ValueError(
            f"{what} for natural effects. Those are offered for one cause, one mediator and the "
            "same covariates in both equations, without moderators: with more mediators they "
            "need further assumptions, and with a moderator you can fit each of its groups."
        )
    return replace(model, contrast=contrast or (0.0, 1.0))


def _has_natural_effects(model: Model) -> bool:
    if len(model.equations) != 2 or len(model.causes) + len(model.outcomes) != 2:
        return False
    (m, first), (_, second) = model.equations
    beyond = set(map(frozenset, second)) - {frozenset([m]), frozenset([*model.causes, m])}
    return max(map(len, first)) == 1 and beyond == set(map(frozenset, first))
