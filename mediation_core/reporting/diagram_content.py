"""What a model's diagram shows: its boxes, its arrows with their labels, and its note."""

import itertools
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from mediation_core import checks
from mediation_core.model.system import Column, Model
from mediation_core.reporting.numbers import alpha_text, typeset_number
from mediation_core.reporting.records import Path

MOST_POINTERS = 3  # from one moderator; with more, the labels alone say what it moderates
SYMBOLS = {"a": "a = ", "b": "b = ", "c_prime": "c′ = "}


@dataclass(frozen=True)
class Box:
    role: str  # "cause", "mediator", "outcome" or "moderator"
    entries: list[tuple[str, str]]  # a tag such as "W: ", and a name


@dataclass(frozen=True)
class Link:
    source: int
    target: int
    lines: list[tuple[str, bool]]  # of its label, each with whether it is significant
    solid: bool
    pointers: dict[int, bool] = field(default_factory=dict)  # from its moderators, solid or not


class Content:
    """Without `paths` it is the bare model. Boxes are in the order of their roles."""

    def __init__(
        self,
        model: Model,
        paths: list[Path],
        names: Mapping[Hashable, str] | None,
        decimals: int,
        alpha: float,
    ) -> None:
        self.model, self.decimals, self.alpha = model, decimals, alpha
        self.words = checks.words_for(model.upstream, names or {})
        self.paths = {(path.column, path.target): path for path in paths if not path.is_total}
        roles = dict.fromkeys(model.causes, "cause")
        for role, variables in [
            ("mediator", [name for name in model.mediators if name not in model.outcomes]),
            ("outcome", model.outcomes),
            ("moderator", model.moderators),
        ]:
            roles |= {name: role for name in variables if name not in roles}
        self.letters = self._letters()
        self.order = list(roles)
        self.boxes = [Box(role, self._entries(name)) for name, role in roles.items()]
        steps = dict.fromkeys(step for chain in model.chains for step in itertools.pairwise(chain))
        reach = Counter(w for step in steps for w in set(itertools.chain(*model.moderation(*step))))
        self.has_pointers = max(reach.values(), default=0) <= MOST_POINTERS
        self.links = [self._link(*step) for step in steps]

    @property
    def note(self) -> str:
        model, notes = self.model, []
        if self.paths:
            # Groups share their arrows, so only the colour of a label speaks for one path.
            shared = any(len(model.positions[(x,)]) > 1 for x in model.causes)
            shared |= not self.has_pointers
            rule = f"p ≥ {alpha_text(self.alpha)}"
            notes.append(f"Unstandardized paths; {'grey' if shared else 'dashed'} where {rule}.")
            if self.letters and self.has_pointers:
                notes.append(f"A moderator's arrow is dashed where the interaction has {rule}.")
            notes += [
                f"Paths into {self.words[name]} are {link} coefficients."
                for name, link in model.links.items()
            ]
        for name in filter(model.groups.__contains__, self.order):
            notes.append(f"Reference group of {self.words[name]}: {model.groups[name][0]}.")
        if self.paths and model.centres:
            notes.append(f"Centred: {', '.join(map(self.words.__getitem__, model.centres))}.")
        if others := [word for name, word in self.words.items() if name not in self.order]:
            notes.append(f"Covariates: {', '.join(others)}.")
        return " ".join(notes)

    def _letters(self) -> dict[str, str]:
        """What stands for each moderator in a label. A name of one letter stands for itself."""
        model, taken = self.model, {word.upper() for word in self.words.values()}
        names, letters = model.moderators, "WZVUTS"
        if model.contrast and model.products:
            names, letters = [model.causes[0]], "X" + letters
        endless = itertools.chain(letters, (f"W{i}." for i in itertools.count(7)))
        free = (letter for letter in endless if letter not in taken)
        words = {name: self.words[name] for name in names}
        return {name: w if len(w) == 1 and w.isalpha() else next(free) for name, w in words.items()}

    def _tags(self, name: str) -> dict[str | None, str]:
        """The short name of each of a variable's columns, by group."""
        groups = self.model.groups.get(name, (None, None))[1:]
        letter = self.letters.get(name, "D" if len(groups) > 1 else "")
        return {g: letter + f"{i + 1}" * (len(groups) > 1) for i, g in enumerate(groups)}

    def _entries(self, name: str) -> list[tuple[str, str]]:
        tags = self._tags(name) if self.paths else {None: self.letters.get(name, "")}
        if len(tags) > 1:
            return [("", self.words[name]), *((f"{tag}: ", str(g)) for g, tag in tags.items())]
        ((group, tag),) = tags.items()
        chosen = f" ({group})" if tag and group is not None else ""
        return [(f"{tag}: " * (tag not in ("", self.words[name])), self.words[name] + chosen)]

    def _link(self, source: str, target: str) -> Link:
        model, ends = self.model, (self.order.index(source), self.order.index(target))
        # In X × M it is X that changes the effect of M, and not the reverse.
        terms = model.moderation(source, target)
        moderators = [w for w in dict.fromkeys(itertools.chain(*terms)) if w in self.letters]
        pointers, lines = dict.fromkeys(moderators, not self.paths), []
        for own in model.positions[(source,)]:
            if (main := self.paths.get((own, target))) is None:
                continue
            (factor,), parts = model.columns[own], []
            for i in model.predictors[target]:
                rest = tuple(other for other in model.columns[i] if other != factor)
                if factor in model.columns[i] and rest and rest[0].variable in moderators:
                    path = self.paths[i, target]
                    parts.append((self._term(path.estimate, rest), path.p_value < self.alpha))
                    pointers |= {f.variable: True for f in rest if path.p_value < self.alpha}
            tags = self._tags(source)
            prefix = f"{tags[factor.group]}: " if len(tags) > 1 else SYMBOLS.get(main.label, "")
            first = prefix + self._number(main.estimate), bool(parts) or main.p_value < self.alpha
            if self.has_pointers and parts:  # the pointer shows what is significant
                texts = [text for text, _ in [first, *parts]]
                lines += [(" ".join(texts[i : i + 2]), True) for i in range(0, len(texts), 2)]
            else:
                lines += [first, *parts]
        if not self.has_pointers:
            if moderators and not self.paths:
                lines = [
                    (f"varies with {', '.join(map(self.letters.__getitem__, moderators))}", True)
                ]
            pointers = {}
        solid = not lines or any(significant for _, significant in lines)
        return Link(*ends, lines, solid, {self.order.index(w): s for w, s in pointers.items()})

    def _term(self, estimate: float, factors: Column) -> str:
        tags = " ".join(self._tags(variable)[group] for variable, group in factors)
        return f"{'+−'[estimate < 0]} {self._number(abs(estimate))} {tags}"

    def _number(self, value: float) -> str:
        if round(value, self.decimals) == 0 or abs(value) > 1e9:
            return typeset_number(value, self.decimals)
        return f"{value:.{self.decimals}f}".replace("-", "−")
