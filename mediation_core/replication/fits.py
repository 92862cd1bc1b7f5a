"""Reading the paths of one indirect effect out of a mediation result."""

from dataclasses import dataclass

import numpy as np

from mediation_core.analysis.result import Mediation
from mediation_core.replication.rules import Route


@dataclass(frozen=True)
class Chosen:
    label: str
    names: list[str]  # of the paths
    route: Route  # a sum or contrast of routes stands as one path, with its delta-method SE
    n_routes: int
    contrast: str  # the groups of X that it compares; empty for a quantity


def choose(role: str, fit: Mediation, effect: str | None, *, allow_sum: bool = False) -> Chosen:
    if not isinstance(fit, Mediation):
        raise ValueError(
            f"{role} must be a result of mediate or from_summary, not a {type(fit).__name__}."
        )
    record = fit.record
    entry = record.single_valued(effect, "a replication")
    label, whole = entry.label, record.effect(entry)
    formula = whole.formula.routes
    if whole.formula.is_of_means:
        record.require_products_of_paths("assessment of replication")
    x, group = record.model.columns[entry.x][0]
    contrast = "" if group is None else f"{group!r} against {record.groups(x)[0]!r}"
    if values := record.model.contrast:
        contrast = f"{values[1]!r} against {values[0]!r}"
    if len(formula) == 1:
        arrows, fitted = whole.formula.route(), record.samples.fitted
        names = record.named(arrows)
        estimate, se, df = (
            np.array([np.squeeze(read(arrow)) for arrow in arrows], dtype=float)
            for read in (fitted.slope, fitted.se, fitted.df)
        )
        return Chosen(
            label, [names[arrow] for arrow in arrows], Route(estimate, se, df), 1, contrast
        )
    if not allow_sum:
        specific = [entry.label for entry in record.catalogue.of_kind("specific")]
        raise ValueError(
            f"{label!r} adds or subtracts several routes, so it has no one set of paths that must "
            f"replicate. Choose a route, as in effect={specific[0]!r}. To assess the combination "
            "itself, as though it were normal, use assess_indirect with rule='sobel'."
        )
    return Chosen(label, [label], Route(whole.estimate, whole.se), len(formula), contrast)


def require_same_contrast(original: Mediation, replication: Mediation) -> None:
    """A different reference group would flip or change the first path without a sign of it."""
    first, second = (f.record.groups(f.record.model.causes[0]) for f in (original, replication))
    if first and second and first[0] != second[0] and (first[0] in second or second[0] in first):
        raise ValueError(
            f"The reference group of X is {first[0]!r} in the original and {second[0]!r} in the "
            "replication. Fit both with the same reference=."
        )
    one, other = (f.record.model.contrast for f in (original, replication))
    if not (one and other) or one == other:
        return
    # Two arms may simply have other codes, and then no contrast suits both studies.
    is_recoded = set(one) != set(other) and _has_two_arms(original) and _has_two_arms(replication)
    if set(one) & set(other) and not is_recoded:
        raise ValueError(
            f"The original compares the values {one} of X and the replication {other}. Fit both "
            "with the same contrast=."
        )


def _has_two_arms(fit: Mediation) -> bool:
    x = fit.record.model.causes[0]
    return x in fit.record.model.two_valued or len(fit.record.groups(x)) == 2


def differences_of_meaning(
    original: Mediation, replication: Mediation, *chosen: Chosen
) -> list[str]:
    """Other groups, or a column in another role, may reverse an effect that did replicate."""
    first, second = (effect.contrast or "a quantity" for effect in chosen)
    roles = [{v.name: v.role for v in fit.record.rows.variables} for fit in (original, replication)]
    found = []
    if all(roles) and first != second:
        is_natural = original.record.model.contrast or replication.record.model.contrast
        option = "contrast" if is_natural else "reference"
        found.append(
            f"X is {first} in the original and {second} in the replication. Check that they "
            f"point the same way; if not, fit one again with another {option}=."
        )
    for name, role in roles[0].items():
        if roles[1].get(name, role) != role:
            found.append(
                f"The role of {name!r} is {role} in the original and {roles[1][name]} in the "
                "replication, so the two may not estimate the same effect."
            )
    return found
