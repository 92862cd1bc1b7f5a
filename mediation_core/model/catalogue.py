"""The effects that a model has, under the names that its result shows."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from mediation_core import checks
from mediation_core.checks import NotDefinedError
from mediation_core.model.equations import spelt
from mediation_core.model.formula import Formula, Route, Routes, difference
from mediation_core.model.system import MEANS, SINGLE_MEDIATOR, Arrow, Chain, Model, Value

MAX_ROUTES_CONTRASTED = 15  # 105 contrasts

NATURAL = {
    "indirect (control)": (1, 0),
    "indirect (treated)": (3, 2),
    "direct (control)": (2, 0),
    "direct (treated)": (3, 1),
    "total": (3, 0),
}

At = Mapping[Any, Any]
Step = tuple[str, Value, Value]  # a moderator, from one value to another


@dataclass(frozen=True)
class Entry:
    label: str
    kind: str  # "specific", "total indirect", "contrast", "index", "direct", "total", "natural"
    x: int  # the column of the cause
    chains: dict[Chain, int]  # each with its sign
    moderators: tuple[str, ...] = ()  # those that its value depends on
    by: tuple[Step, ...] = ()  # an index is the change in an effect over these steps
    worlds: tuple[int, ...] = ()  # a natural effect is one of the MEANS less another

    @property
    def outcome(self) -> str:
        return next(iter(self.chains))[-1]


class Catalogue:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.entries: dict[str, Entry] = {}
        self._causes = [x for cause in model.causes for x in model.positions[(cause,)]]
        if model.contrast:  # it picks two of X's groups
            del self._causes[1:]
        for x, y in itertools.product(self._causes, model.outcomes):
            for entry in self._natural(x) if model.contrast else self._effects_of(x, y):
                if self.entries.setdefault(entry.label, entry) is not entry:
                    raise ValueError(
                        f"Two effects would both be called {entry.label!r}; rename a column."
                    )

    def of_kind(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.kind in kinds]

    def find(self, label: str | None) -> Entry:
        """The effect of that name; by default "the" indirect effect."""
        if label is None:
            return self.only("total indirect", "specific")
        if isinstance(label, str):
            if label in self.entries:
                return self.entries[label]
            for name, entry in self.entries.items():  # as copied from a notebook's table
                if _bare(label) == _bare(name):
                    return entry
        raise checks.unknown("indirect effect", label, self.entries)

    def only(self, *kinds: str) -> Entry:
        """The one effect of the first of these kinds that the model has."""
        model, found = self.model, next(filter(None, map(self.of_kind, kinds)), [])
        if not found:
            raise NotDefinedError(
                f"This model has no {kinds[0]} effect: no equation has that path."
            )
        if len(self._causes) * len(model.outcomes) == 1:
            return found[0]
        several = "This model has several causes or outcomes, and each pair has its own effects"
        if len(model.causes) * len(model.outcomes) == 1:
            several = (
                "X has three or more groups, so each has its own effects relative to "
                f"{model.groups[model.causes[0]][0]!r}"
            )
        raise NotDefinedError(
            f"{several}. See the table .effects, or choose one, as in "
            f"effect={next(iter(self.entries))!r}."
        )

    def formula(self, entry: Entry, at: At | None = None) -> Formula:
        model, at = self.model, self._checked(entry, at)
        if entry.worlds:
            return self._natural_formula(entry)
        total = model.total(entry.x, entry.outcome) if entry.kind == "total" else None
        routes: Routes = {(total,): 1} if total else self._routes(entry, at)
        return Formula(routes, entry.x, model.position(entry.outcome))

    def _routes(self, entry: Entry, at: At) -> Routes:
        if entry.by:
            (name, low, high), rest = entry.by[0], replace(entry, by=entry.by[1:])
            return difference(*(self._routes(rest, {**at, name: value}) for value in (high, low)))
        model, routes = self.model, {}
        for chain, sign in entry.chains.items():
            sources = [entry.x, *map(model.position, chain[1:-1])]
            steps = zip(sources, chain[1:], strict=True)
            routes[tuple(model.slope(source, to, at) for source, to in steps)] = sign
        return routes

    def _checked(self, entry: Entry, at: At | None) -> At:
        if at is not None and not isinstance(at, Mapping):
            raise ValueError(f"at must be a dict from moderators to their values, not {at!r}.")
        given = {str(name): self.value(str(name), value) for name, value in (at or {}).items()}
        if absent := [name for name in entry.moderators if name not in given]:
            example = {name: self.model.groups.get(name, [0])[0] for name in entry.moderators}
            indices = [i.label for i in self.of_kind("index") if not i.moderators]
            other = f" Or choose effect={indices[0]!r}." if indices else ""
            raise NotDefinedError(
                f"The effect {entry.label!r} has no single value: it depends on the moderator "
                f"{' and '.join(map(repr, absent))}. See conditional_effects(), or say where, as "
                f"in at={example}.{other}"
            )
        # Moderators that cancel out of an index may have any value.
        return {
            name: self.model.groups.get(name, [0.0])[0] for name in self.model.moderators
        } | given

    def value(self, moderator: str, value: object) -> Value:
        """A user's value of a moderator, checked."""
        model = self.model
        if not model.moderators:
            raise ValueError("at= gives values of moderators, and this model has none.")
        if moderator not in model.moderators:
            raise checks.unknown("moderator", moderator, model.moderators)
        if moderator not in model.groups:
            return checks.number(f"The value of {moderator!r}", value)
        if (name := group_name(value)) not in model.groups[moderator]:
            raise checks.unknown(f"group in {moderator!r} called", value, model.groups[moderator])
        return name

    def _effects_of(self, x: int, y: str) -> Iterator[Entry]:
        model, start = self.model, in_label(self.model.names[x])
        suffix = f": {start}" if len(self._causes) * len(model.outcomes) > 1 else ""
        suffix += f" -> {in_label(y)}" * (len(model.outcomes) > 1)
        chains = [c for c in model.chains if (c[0], c[-1]) == (model.variable(x), y)]
        routes = {c: " -> ".join([start, *map(in_label, c[1:])]) for c in chains if len(c) > 2}
        products = {chain: self._products(chain) for chain in chains}

        def entry(label: str, kind: str, signs: dict[Chain, int]) -> Entry:
            involved = {name for chain in signs for product in products[chain] for name in product}
            return Entry(label, kind, x, signs, tuple(w for w in model.moderators if w in involved))

        yield from (entry(label, "specific", {chain: 1}) for chain, label in routes.items())
        if len(routes) > 1:
            yield entry(f"total indirect{suffix}", "total indirect", dict.fromkeys(routes, 1))
        if len(routes) <= MAX_ROUTES_CONTRASTED:
            for one, other in itertools.combinations(routes, 2):
                yield entry(f"({routes[one]}) - ({routes[other]})", "contrast", {one: 1, other: -1})
        for chain, label in routes.items():
            yield from self._indices(Entry(label, "index", x, {chain: 1}), products[chain])
        yield from (entry(f"direct{suffix}", "direct", {c: 1}) for c in chains if len(c) == 2)
        if chains:
            yield entry(f"total{suffix}", "total", dict.fromkeys(chains, 1))

    def _natural(self, x: int) -> Iterator[Entry]:
        """The indirect effect under treatment and the direct one under control add up."""
        direct, through = self.model.chains
        label = " -> ".join(map(in_label, through))
        yield Entry(label, "specific", x, {through: 1}, worlds=NATURAL["indirect (treated)"])
        yield Entry("direct", "direct", x, {direct: 1}, worlds=NATURAL["direct (control)"])
        for name, worlds in NATURAL.items():
            chains = {"i": [through], "d": [direct], "t": [through, direct]}[name[0]]
            kind = "total" if name == "total" else "natural"
            yield Entry(name, kind, x, dict.fromkeys(chains, 1), worlds=worlds)

    def _natural_formula(self, entry: Entry) -> Formula:
        model, (first, second) = self.model, entry.worlds
        x, m, y = model.chains[1]
        steps: Route = ()
        routes: Routes = {(Arrow(((second, -1.0), (first, 1.0)), MEANS, ()),): 1}
        if list(entry.chains) == [(x, m, y)] and model.contrast:
            b = model.slope(model.position(m), y, {x: model.contrast[first % 4 // 2]})
            steps = (model.change(m), b)
            routes = routes if model.links else {steps: 1}
        elif len(entry.chains) == 1 and not (model.links or model.products):
            routes = {(model.change(y),): 1}
        return Formula(routes, entry.x, model.position(y), steps=steps)

    def _products(self, chain: Chain) -> set[tuple[str, ...]]:
        """A chain's effect is a polynomial in the moderators; these are its products of them."""
        found: set[tuple[str, ...]] = {()}
        for step in itertools.pairwise(chain):
            terms = self.model.moderation(*step)
            found = {tuple(sorted(product + term)) for product in found for term in terms}
        return found

    def _indices(self, route: Entry, products: set[tuple[str, ...]]) -> Iterator[Entry]:
        """By each moderator, and by two where one changes the index of the other."""
        moderators = self.model.moderators
        for by in (*itertools.combinations(moderators, 1), *itertools.combinations(moderators, 2)):
            left = [product for product in products if set(by) <= set(product)]
            steps = [self._steps(w, all(product.count(w) < 2 for product in left)) for w in by]
            rest = tuple(w for w in moderators if w not in by and any(w in p for p in left))
            for chosen in itertools.product(*steps) if left else ():
                label = f"index: {route.label} by {' and '.join(name for name, _ in chosen)}"
                yield replace(route, label=label, moderators=rest, by=tuple(s for _, s in chosen))

    def _steps(self, moderator: str, is_linear: bool) -> list[tuple[str, Step]]:
        name = in_label(moderator)
        if moderator in self.model.groups:
            first, *others = self.model.groups[moderator]
            return [(name + f"[{g}]" * (len(others) > 1), (moderator, first, g)) for g in others]
        if moderator in self.model.two_valued:
            return [(name, (moderator, *self.model.two_valued[moderator]))]
        return [(name, (moderator, 0.0, 1.0))] * is_linear


def group_name(group: object) -> str:
    return f"{group:.15g}" if isinstance(group, float) else str(group)


def in_label(name: str) -> str:
    return spelt(name) if "->" in name or "→" in name else name


def _bare(label: str) -> str:
    return label.replace("→", "->").replace("−", "-").replace("`", "")


_SINGLE = Catalogue(SINGLE_MEDIATOR)
INDIRECT = _SINGLE.formula(_SINGLE.find(None))
