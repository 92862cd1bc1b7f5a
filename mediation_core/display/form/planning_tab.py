"""From the paths that a researcher expects to the sample size that they need."""

from typing import Any

import ipywidgets as widgets

from mediation_core.display.form import models, parts
from mediation_core.display.form.advice import LABEL
from mediation_core.display.form.options import Interval
from mediation_core.display.form.runner import Runner
from mediation_core.display.form.script import Call, Name
from mediation_core.model.building import build
from mediation_core.model.catalogue import Catalogue, Entry
from mediation_core.model.equations import Equation, Term

LETTERS: dict[str, str | None] = {role: role.upper() for role in "xywz"}
WORDS = (("W", "moderator"), ("Z", "second moderator"))


class PlanningTab:
    def __init__(self) -> None:
        changed = self._refresh
        self._model = widgets.Dropdown(description="Model to plan for", options=models.OPTIONS)
        self._count = parts.Choice("Number of mediators", changed)
        self._binary = parts.tick("X is two groups of equal size")
        self._paths: dict[tuple[str, Term], widgets.FloatText] = {}
        self._grid, self._diagram = parts.box(kind="numbers"), parts.html()
        self._effect = parts.Choice(LABEL["effect"], changed)
        self._at = {
            name: widgets.FloatText(1, step=0.5, description=f"At {name} (SDs above its mean)")
            for name in "WZ"
        }
        self._power = widgets.FloatText(0.8, step=0.05, description=LABEL["power"])
        self._interval = Interval(changed, for_planning=True)
        self._runner = Runner(
            "Find the sample size", self._calls, self._present, "plan.py", ["plan"]
        )
        parts.watch(changed, self._model, self._binary, self._power, *self._at.values())
        advice = parts.hint(
            "Paths are standardized. Take them from earlier studies, or give the smallest that "
            "would matter: the numbers here are only a place to start."
        )
        paths = parts.box(self._model, self._count.widget, self._grid, advice, self._binary)
        goal = [self._effect.widget, *self._at.values(), self._power, self._interval.method]
        self.widget = parts.box(
            parts.section("1. What you expect", parts.box(paths, self._diagram, kind="beside")),
            parts.section("2. The test", parts.box(*goal, kind="grid"), self._interval.widget),
            parts.section("3. Sample size", self._runner.widget),
        )
        changed()

    def _equations(self) -> list[Equation]:
        mediators = [f"M{i + 1}" for i in range(self._count.value)]
        return models.equations(self._model.value, LETTERS, mediators)

    def _refresh(self) -> None:
        self._count.offer([(str(k), k) for k in models.mediator_counts(self._model.value)])
        equations = self._equations()
        self._grid.children = [self._path(y, term) for y, terms in equations for term in terms]
        catalogue = Catalogue(build(equations, ["X"], ["Y"]))
        kinds = ("index", "total indirect", "specific")
        entries = [entry for kind in kinds for entry in catalogue.of_kind(kind)]
        self._effect.offer([(entry.label.replace("->", "→"), entry.label) for entry in entries])
        self._entry: Entry = catalogue.find(self._effect.value)
        for name, control in self._at.items():
            parts.reveal(control, name in self._entry.moderators)
        self._runner.refresh()
        remarks, drawn = parts.Remarks(), ""
        with remarks.gathered():
            drawn = models.diagram(self._model.value, tuple(equations), WORDS)
        self._diagram.value = drawn + remarks.as_html()

    def _path(self, outcome: str, term: Term) -> widgets.FloatText:
        if (outcome, term) not in self._paths:
            is_aside = term in [("W",), ("Z",)] or (term, outcome) == (("X",), "Y")
            start = 0.15 if len(term) > 1 else 0.0 if is_aside else 0.3
            label = f"{' × '.join(term)} → {outcome}"
            self._paths[outcome, term] = widgets.FloatText(start, step=0.05, description=label)
            parts.watch(self._refresh, self._paths[outcome, term])
        return self._paths[outcome, term]

    def _calls(self) -> list[Call]:
        paths = {
            outcome: {":".join(term): self._path(outcome, term).value for term in terms}
            for outcome, terms in self._equations()
        }
        people: dict[str, Any] = {"x": "X", "y": "Y", "standardized": True}
        people |= {"binary": ["X"]} if self._binary.value else {}
        goal = {"power": self._power.value, "effect": self._entry.label}
        if self._entry.moderators:
            goal["at"] = {name: self._at[name].value for name in self._entry.moderators}
        goal |= {"method": self._interval.method.value, "level": self._interval.level.value}
        return [
            Call("population", "mc.PathPopulation", (paths,), people),
            Call("plan", "mc.sample_size", (Name("population"),), goal | self._interval.counts()),
        ]

    def _present(self, known: dict[str, Any], links: str, remarks: parts.Remarks) -> str:
        plan, interval = known["plan"], self._interval
        return (
            f'<p class="mc-answer" role="status">You need <b>{plan.n:,}</b> participants.</p>'
            f"<p>That gives a power of {plan.power:.0%} for the effect "
            f"“{self._effect.widget.label}”, at {interval.level.label} confidence. Method: "
            f"{interval.method.label}. The number comes from simulation, and has a standard error "
            f"of {plan.n_mcse:.1f} participants.</p>"
            '<p class="mc-hint">It assumes normal errors, complete data, and moderators that are '
            "normal and unrelated to X. Recruit more to allow for drop-out.</p>"
        ) + links
