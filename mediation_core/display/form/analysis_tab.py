"""From a file to a write-up."""

import textwrap
from collections import Counter
from html import escape
from typing import Any

import ipywidgets as widgets

from mediation_core.display.form import models, parts
from mediation_core.display.form.advice import DESIGN, LABEL, in_plain_words, with_plain_notes
from mediation_core.display.form.data_step import DataStep
from mediation_core.display.form.options import Design, Interval, Variables
from mediation_core.display.form.runner import Runner
from mediation_core.display.form.script import Call, File, Name
from mediation_core.model.equations import Equation

ROLES = {"x": "Cause X", "y": "Outcome Y", "w": LABEL["w"], "z": LABEL["z"]}
CHECKS = "Checks of the assumptions"
GUIDE = (
    "A filled circle marks a test with p below .05. A red point is the mean of a slice of the "
    "cases, and should lie near the line. For unequal variances, choose HC3 standard errors under "
    f"“{DESIGN}”; for an interaction of X and M, tick “{LABEL['interaction']}” there (model 4); "
    "for a curve, transform the variable. With several tests, one may fall below .05 by chance."
)


class AnalysisTab:
    def __init__(self) -> None:
        changed = self._refresh
        self._source = DataStep(self._offer_columns)
        self._model = widgets.Dropdown(description="Model (PROCESS number)", options=models.OPTIONS)
        self._roles = {role: parts.Choice(label, changed) for role, label in ROLES.items()}
        self._mediators = parts.Choices("Mediator M", changed)
        self._covariates = parts.Choices("Covariate C", changed)
        self._variables, self._design = Variables(changed), Design(changed)
        self._interval, self._diagram = Interval(changed), parts.html()
        self._runner = Runner("Run", self._calls, self._present, "analysis.py", ["fit", "report"])
        parts.watch(changed, self._model)
        x, y, w, z = (choice.widget for choice in self._roles.values())
        lists = parts.box(x, y, self._mediators.widget, w, z, self._covariates.widget, kind="grid")
        self.widget = parts.box(
            self._source.widget,
            parts.section(
                "2. Model",
                parts.box(parts.box(self._model, lists), self._diagram, kind="beside"),
                self._variables.widget,
                self._design.widget,
                self._interval.widget,
            ),
            parts.section("3. Result", self._runner.widget),
        )
        changed()

    def _offer_columns(self) -> None:
        if (data := self._source.data) is not None:
            labels = data.attrs.get("variable_labels", {})
            columns: list[tuple[str, Any]] = [parts.NONE]
            for name in data.columns:
                label = textwrap.shorten(labels.get(name) or "", 60, placeholder="…")
                columns.append((f"{name} ({label})" if label else name, name))
            for choice in self._roles.values():
                choice.offer(columns)
            self._mediators.offer(columns)
            self._covariates.offer(columns)
            self._design.offer(columns)
        self._refresh()

    def _chosen(self) -> list[tuple[str, str]]:
        """Each chosen column, with the letter of its role."""
        x, y, w, z = ((choice.value, role.upper()) for role, choice in self._roles.items())
        m, c = (
            [(column, f"{letter}{i}") for i, column in enumerate(choices.values, 1)]
            for letter, choices in [("M", self._mediators), ("C", self._covariates)]
        )
        return [pair for pair in [x, *m, y, w, z, *c] if pair[0] is not None]

    def _refresh(self) -> None:
        moderators = models.moderators(self._model.value)
        for role in "wz":
            parts.reveal(self._roles[role].widget, role in moderators)
        self._variables.arrange(dict(self._chosen()), self._source.data)
        self._design.arrange(self._model.value, bool(moderators))
        self._runner.refresh()
        remarks, drawn = parts.Remarks(), ""
        with remarks.gathered():
            words = tuple(self._variables.names().items())
            drawn = models.diagram(self._model.value, tuple(self._equations()), words)
        self._diagram.value = drawn + remarks.as_html()

    def _require_one_role_each(self) -> None:
        for column, count in Counter(column for column, _ in self._chosen()).items():
            if count > 1:
                raise ValueError(f"{column!r} is chosen twice. A variable can play only one role.")

    def _equations(self) -> list[Equation]:
        self._require_one_role_each()
        roles = {role: choice.value for role, choice in self._roles.items()}
        *first, last = models.equations(
            self._model.value, roles, self._mediators.values, self._covariates.values
        )
        if self._design.is_ticked("interaction"):
            products = ((*last.terms[0], mediator) for mediator, _ in first)
            last = Equation(last.outcome, (*last.terms, *products))
        return [*first, last]

    def _calls(self) -> list[Call]:
        if self._source.call is None:
            raise ValueError("There are no data yet. Choose a file or an example in step 1.")
        self._require_one_role_each()
        number, m = self._model.value, self._mediators.values
        roles = {role: self._roles[role].value for role in ["x", "y", *models.moderators(number)]}
        absent = [ROLES[role] for role, column in roles.items() if column is None]
        absent += [f"Mediator M{i + 1}" for i in range(len(m), models.mediator_counts(number)[0])]
        if absent:
            raise ValueError(f"Still to choose in step 2: {', '.join(absent)}.")
        options = {"model": number, "x": roles["x"], "m": m} | roles
        if covariates := self._covariates.values:
            options["covariates"] = covariates
        options |= self._variables.options() | self._design.options() | self._interval.counts()
        wording = {"level": self._interval.level.value}
        if names := self._variables.names():
            wording["names"] = names
        return [
            self._source.call,
            Call("fit", "mc.mediate", (Name("data"),), options),
            Call("report", "fit.report", (self._interval.method.value,), wording),
            Call("", "report.save", (File("results.docx"),)),
        ]

    def _present(self, known: dict[str, Any], links: str, remarks: parts.Remarks) -> str:
        fit, names = known["fit"], self._variables.names()
        interval = {"method": self._interval.method.value, "level": self._interval.level.value}
        plots = {"Path diagram": lambda: fit.plot_diagram(names=names, decimals=2)}
        if models.moderators(self._model.value):
            plots["Conditional effects"] = lambda: fit.plot_conditional(names=names, **interval)
        plots[CHECKS] = lambda: fit.plot_diagnostics(names=names)

        shown = [
            links,
            parts.details("Write-up", with_plain_notes(known["report"].to_html()), True),
        ]
        for title, plot in plots.items():
            own, drawn = parts.Remarks(), ""  # a figure that cannot be drawn spoils nothing else
            with own.gathered():
                drawn = parts.picture(plot(), f"{title} of the fitted model")
            guide = parts.small(GUIDE) * (title == CHECKS)
            shown.append(parts.details(title, guide + drawn + own.as_html(), True))
        if said := _sensitivity(fit, interval["level"]):
            shown.append(parts.details("Sensitivity to confounding", said, True))
        with remarks.gathered():
            title = "Summary tables (always with 95% percentile bootstrap intervals)"
            shown.append(parts.details(title, with_plain_notes(fit._repr_html_())))
        return "".join(shown)


def _sensitivity(fit: Any, level: float) -> str:
    """For each route that has a single value, or else why this model has no such analysis."""
    said: dict[str, None] = {}
    for entry in fit.record.catalogue.of_kind("specific"):
        if not entry.moderators:
            try:
                paragraphs = str(fit.sensitivity(effect=entry.label, level=level)).split("\n\n")
            except ValueError as reason:
                paragraphs = [in_plain_words(str(reason))]
            said |= dict.fromkeys(paragraphs)
    return "".join(f"<p>{escape(text)}</p>" for text in said)
