"""PROCESS's models in words and as a picture, both from the one table that defines them."""

import functools
from collections.abc import Hashable, Sequence

from mediation_core.display.form import parts
from mediation_core.model.building import build
from mediation_core.model.equations import Equation
from mediation_core.model.process import MODELS, SHAPES, equations_of
from mediation_core.reporting import figures

_SHAPES = {
    "parallel": "one mediator, or several in parallel",
    "serial": "mediators in series",
    "into the last": "every earlier mediator affects the last",
    "from the first": "the first mediator affects the others",
    "two pairs": "two chains of two mediators",
}
_PATHS = {"a": "X → M", "a1": "X → first M", "d": "M → later M"}
_PATHS |= {"b": "M → Y", "bk": "last M → Y", "c": "X → Y"}
_UNNAMED = {"(W)": "moderator", "(Z)": "second moderator"}


def described(number: int) -> str:
    shape, w, z = MODELS[number]

    def listed(codes: str) -> str:
        *others, last = (words for code, words in _PATHS.items() if code in codes.split())
        return f"{', '.join(others)} and {last}" if others else last

    said = [] if w and shape == "parallel" else [_SHAPES[shape]]
    if w and w == z:
        said.append(f"W and Z moderate {listed(w)}")
    else:
        said += [f"{name} moderates {listed(on)}" for name, on in [("W", w), ("Z", z)] if on]
    return f"{number}: {'; '.join(said)}"


OPTIONS = [(described(number), number) for number in MODELS]


def moderators(number: int) -> list[str]:
    return [role for role, paths in zip("wz", MODELS[number][1:], strict=True) if paths]


def mediator_counts(number: int) -> range:
    _, least, most = SHAPES[MODELS[number][0]]
    return range(least, most + 1)


def equations(
    number: int, roles: dict[str, str | None], m: Sequence[str], covariates: Sequence[str] = ()
) -> list[Equation]:
    """Letters stand for the variables that are not chosen yet."""
    named = {role: roles.get(role) or f"({role.upper()})" for role in ["x", "y", "w", "z"]}
    m = [*m, *(f"(M{i + 1})" for i in range(len(m), mediator_counts(number)[0]))]
    used = {role: named[role] for role in moderators(number)}
    return equations_of(number, named["x"], m, named["y"], covariates, **used)


@functools.lru_cache(maxsize=8)
def diagram(number: int, written: tuple[Equation, ...], words: tuple[tuple[str, str], ...]) -> str:
    (x,), y = written[0].terms[0], written[-1].outcome
    model = build(written, [x], [y])
    alt = f"Model {described(number)}. From {x} through {', '.join(model.mediators)} to {y}."
    names: dict[Hashable, str] = {
        name: word for name, word in (_UNNAMED | dict(words)).items() if name in model.upstream
    }
    return parts.picture(figures.diagram(model, [], None, names), alt)
