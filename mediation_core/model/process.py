"""The equations of Hayes' PROCESS models (version 5), by their numbers."""

from collections.abc import Sequence

from mediation_core.model.equations import Equation, Term

# For each model: how its mediators are joined, and the paths that W and Z moderate. Paths are
# a (X to every M), a1 (to the first), b (every M to Y), bk (the last), c (X to Y), d (M to M).
MODELS = {
    4: ("parallel", "", ""),
    5: ("parallel", "c", ""),
    6: ("serial", "", ""),
    7: ("parallel", "a", ""),
    8: ("parallel", "a c", ""),
    9: ("parallel", "a", "a"),
    10: ("parallel", "a c", "a c"),
    14: ("parallel", "b", ""),
    15: ("parallel", "b c", ""),
    16: ("parallel", "b", "b"),
    21: ("parallel", "a", "b"),
    58: ("parallel", "a b", ""),
    59: ("parallel", "a b c", ""),
    80: ("into the last", "", ""),
    81: ("from the first", "", ""),
    82: ("two pairs", "", ""),
    83: ("serial", "a1", ""),
    84: ("serial", "a", ""),
    85: ("serial", "a c", ""),
    86: ("serial", "a1 c", ""),
    87: ("serial", "bk", ""),
    88: ("serial", "b", ""),
    89: ("serial", "b c", ""),
    90: ("serial", "bk c", ""),
    91: ("serial", "d", ""),
    92: ("serial", "a b c d", ""),
}
# Whether mediator i affects a later mediator j, of k in all; and the least and the most k.
SHAPES = {
    "parallel": (lambda i, j, k: False, 1, 10),
    "serial": (lambda i, j, k: True, 2, 6),
    "into the last": (lambda i, j, k: j == k - 1, 3, 6),
    "from the first": (lambda i, j, k: i == 0, 3, 6),
    "two pairs": (lambda i, j, k: (i, j) in ((0, 1), (2, 3)), 4, 4),
}


def equations_of(
    number: int,
    x: str,
    m: Sequence[str],
    y: str,
    covariates: Sequence[str],
    w: str | None = None,
    z: str | None = None,
) -> list[Equation]:
    if isinstance(number, bool) or number not in list(MODELS):
        raise ValueError(
            f"model must be one of {', '.join(map(str, MODELS))}, not {number!r}. Write the "
            "equations of any other model for path_model."
        )
    shape, *moderated = MODELS[number]
    (joins, least, most), k = SHAPES[shape], len(m)
    if not (least := 1 if number == 6 else least) <= k <= most:
        span = f"from {least} to {most}" if least < most else f"exactly {most}"
        raise ValueError(f"m must name {span} mediators, not {k}, in model {number}.")
    for role, name, paths in zip("wz", (w, z), moderated, strict=True):
        if paths and name is None:
            raise ValueError(f"Model {number} needs a moderator: pass {role}=.")
        if name is not None and not paths:
            example = "7 or 14" if role == "w" else "9, 16 or 21"
            raise ValueError(
                f"Model {number} has no {role}. Choose another, such as model={example}."
            )

    equations = []
    for j, outcome in enumerate([*m, y]):
        if j < k:
            sources = {x: {"a", f"a{j + 1}"}} | {m[i]: {"d"} for i in range(j) if joins(i, j, k)}
        else:
            sources = {x: {"c"}} | {name: {"b"} for name in m} | {m[-1]: {"b", "bk"}}
        terms: list[Term] = [(source,) for source in sources]
        for name, paths in zip((w, z), moderated, strict=True):
            if chosen := [s for s, kinds in sources.items() if kinds & set(paths.split())]:
                terms += [(str(name),), *((source, str(name)) for source in chosen)]
        equations.append(Equation(outcome, (*terms, *((name,) for name in covariates))))
    return equations
