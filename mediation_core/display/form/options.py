"""The choices that are folded away. A control that does not apply is hidden, and not passed on."""

from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd

from mediation_core.display.form import parts
from mediation_core.display.form.advice import DESIGN, INTERVAL, LABEL, VARIABLES
from mediation_core.display.form.data_step import number_or_word
from mediation_core.display.form.parts import AUTOMATIC
from mediation_core.intervals.table import METHODS
from mediation_core.model.catalogue import group_name

MOST_GROUPS = 20
QUANTITY, GROUPS = ("a quantity", "numeric"), ("groups", "categorical")
BINARY = ("binary", "binary")


class Variables:
    """For each variable in the model, what kind it is and what the write-up calls it."""

    def __init__(self, changed: parts.Changed) -> None:
        self._changed = changed
        self._rows: dict[str, tuple[parts.Choice, widgets.Text, widgets.Box]] = {}
        self._used: list[str] = []
        self._table = parts.box()
        self._reference = parts.Choice(LABEL["reference"], changed, [AUTOMATIC])
        self._link = widgets.Dropdown(description=LABEL["link"], options=["logit", "probit"])
        parts.watch(changed, self._link)
        self.widget = parts.fold(
            VARIABLES, self._table, parts.box(self._reference.widget, self._link, kind="grid")
        )

    def arrange(self, letters: dict[str, str], data: pd.DataFrame | None) -> None:
        """`letters` has each column's role, such as "X" or "M1"."""
        self._used = list(letters)
        for column, letter in letters.items():
            if column not in self._rows:
                kind, words = parts.Choice("", self._changed), parts.text_field("", column)
                parts.watch(self._changed, words)
                name = parts.html(f'<p class="mc-name">{escape(column)}</p>')
                self._rows[column] = kind, words, parts.box(name, kind.widget, words, kind="grid")
            kind, words, _ = self._rows[column]
            kind.offer([AUTOMATIC, QUANTITY, BINARY if letter[0] in "MY" else GROUPS])
            kind.widget.description, words.description = f"Treat {letter} as", f"Words for {letter}"
        self._table.children = [self._rows[column][2] for column in letters]
        x = next((column for column, letter in letters.items() if letter == "X"), None)
        groups = _groups(data, x) if data is not None and x is not None else []
        self._reference.offer([AUTOMATIC, *groups])
        parts.reveal(self._reference.widget, groups and x not in self._of_kind("numeric"))
        parts.reveal(self._link, self._of_kind("binary"))

    def options(self) -> dict[str, Any]:
        kinds = {kind: self._of_kind(kind) for _, kind in (GROUPS, QUANTITY, BINARY)}
        found: dict[str, Any] = {kind: columns for kind, columns in kinds.items() if columns}
        if kinds["binary"]:
            found["link"] = self._link.value
        if self._reference.value is not None:
            found["reference"] = self._reference.value
        return found

    def names(self) -> dict[str, str]:
        typed = {column: self._rows[column][1].value.strip() for column in self._used}
        return {column: words for column, words in typed.items() if words}

    def _of_kind(self, kind: str) -> list[str]:
        return [column for column in self._used if self._rows[column][0].value == kind]


def _groups(data: pd.DataFrame, x: str) -> list[tuple[str, Any]]:
    values = data[x].dropna().drop_duplicates().tolist()
    if len(values) > MOST_GROUPS or not all(isinstance(v, str | int | float) for v in values):
        return []
    labels = data.attrs.get("value_labels", {}).get(x, {})
    return [
        (group_name(value) + (f": {labels[value]}" if value in labels else ""), value)
        for value in sorted(values, key=lambda value: (isinstance(value, str), value))
    ]


class Design:
    def __init__(self, changed: parts.Changed) -> None:
        self._ticks = {n: parts.tick(LABEL[n]) for n in ("center", "interaction", "within")}
        self._se = widgets.Dropdown(
            description=LABEL["se"],
            options=[("ordinary", ""), ("HC3, for unequal variances", "hc3")],
        )
        self._missing = widgets.Dropdown(
            description=LABEL["incomplete"],
            options=[("drop those cases", ""), ("FIML: use every case", "fiml")],
        )
        self._contrast = [
            parts.text_field(f"{LABEL['contrast']} {end}", "automatic") for end in ("from", "to")
        ]
        self._cluster = parts.Choice(LABEL["cluster"], changed)
        self._auxiliary = parts.Choices(f"{LABEL['auxiliary']} ", changed)
        parts.watch(changed, *self._ticks.values(), self._se, self._missing, *self._contrast)
        lists = [self._se, self._missing, self._auxiliary.widget, self._cluster.widget]
        self.widget = parts.fold(
            DESIGN, parts.box(*lists, *self._contrast, kind="grid"), *self._ticks.values()
        )

    def offer(self, columns: parts.Options) -> None:
        self._cluster.offer(columns)
        self._auxiliary.offer(columns)

    def arrange(self, number: int, is_moderated: bool) -> None:
        for control in (self._ticks["interaction"], *self._contrast):
            parts.reveal(control, number == 4)
        parts.reveal(self._ticks["center"], is_moderated or self.is_ticked("interaction"))
        parts.reveal(self._ticks["within"], self._cluster.value is not None)
        parts.reveal(self._auxiliary.widget, self._missing.value)

    def is_ticked(self, name: str) -> bool:
        return parts.is_shown(self._ticks[name]) and self._ticks[name].value

    def options(self) -> dict[str, Any]:
        ends = [end.value for end in self._contrast if parts.is_shown(end) and end.value.strip()]
        if len(ends) == 1:
            raise ValueError("contrast= needs both of its values, or neither.")
        found = {
            "se": self._se.value,
            "missing": self._missing.value,
            "auxiliary": self._auxiliary.values,
            "cluster": self._cluster.value,
            "contrast": tuple(map(number_or_word, ends)),
        } | {name: self.is_ticked(name) for name in self._ticks}
        return {name: value for name, value in found.items() if value}


class Interval:
    """Planning offers tests besides intervals, and a number of studies to simulate."""

    def __init__(self, changed: parts.Changed, *, for_planning: bool = False) -> None:
        titles = {name: method.title for name, method in METHODS.items()}
        titles |= {"joint_significance": "joint significance (quick)"} if for_planning else {}
        self.method = widgets.Dropdown(
            description="Method",
            options=[(title, name) for name, title in titles.items()],
            value="percentile",
        )
        self.level = widgets.Dropdown(
            description=LABEL["level"],
            options=[(f"{100 * level:g}%", level) for level in (0.8, 0.9, 0.95, 0.975, 0.99)],
            value=0.95,
        )
        counts = {"n_reps": 2000, "n_resamples": 1000} if for_planning else {"n_resamples": 5000}
        self._counts = {
            name: widgets.IntText(value, description=LABEL[name])
            for name, value in (counts | {"rng": 1}).items()
        }
        controls = [self.level, *self._counts.values()]
        parts.watch(changed, self.method, *controls)
        controls = controls if for_planning else [self.method, *controls]
        self.widget = parts.fold(INTERVAL, parts.box(*controls, kind="grid"))

    def counts(self) -> dict[str, int]:
        return {name: control.value for name, control in self._counts.items()}
