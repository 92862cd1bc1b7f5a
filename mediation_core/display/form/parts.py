"""The pieces that the form is made of.

A widget's description is read as HTML or as mathematics, so users' text never goes into one.
"""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from mediation_core.display.form.advice import in_plain_words
from mediation_core.display.style import image_html, rasterize

Changed = Callable[[], None]
Options = Sequence[tuple[str, Any]]
# ipywidgets shows an option whose value is None as a blank.
NONE, AUTOMATIC = ("—", ""), ("automatic", "")


def box(*children: widgets.Widget, kind: str = "stack") -> widgets.Box:
    made = widgets.Box(children)
    made.add_class(f"mc-{kind}")
    return made


def html(value: str = "") -> widgets.HTML:
    made = widgets.HTML(value)
    made.add_class("tex2jax_ignore")
    made.add_class("mathjax_ignore")
    return made


def small(text: str) -> str:
    return f'<p class="mc-hint">{escape(text)}</p>'


def hint(text: str) -> widgets.HTML:
    return html(small(text))


def section(title: str, *children: widgets.Widget) -> widgets.Box:
    return box(html(f"<h2>{title}</h2>"), *children, kind="section")


def reveal(widget: widgets.Widget, is_shown: object) -> None:
    widget.layout.display = None if is_shown else "none"


def is_shown(widget: widgets.Widget) -> bool:
    return widget.layout.display != "none"


def watch(changed: Changed, *controls: widgets.Widget) -> None:
    for control in controls:
        control.observe(lambda _: changed(), names="value")


def text_field(label: str, example: str = "") -> widgets.Text:
    return widgets.Text(description=label, placeholder=example, continuous_update=False)


def tick(label: str) -> widgets.Checkbox:
    return widgets.Checkbox(description=label, indent=False)


def fold(title: str, *children: widgets.Widget) -> widgets.Box:
    """A button that shows more. ipywidgets' Accordion cannot be opened from the keyboard."""
    button, inside = widgets.Button(description=f"▸ {title}"), box(*children)

    def toggle(_: object) -> None:
        reveal(inside, not is_shown(inside))
        button.description = f"{'▾' if is_shown(inside) else '▸'} {title}"

    reveal(inside, False)
    button.on_click(toggle)
    return box(button, inside, kind="fold")


def details(title: str, content: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{escape(title)}</summary>{content}</details>"


def picture(figure: Figure, alt: str) -> str:
    return image_html(rasterize(figure), alt)


def message(kind: str, text: str) -> str:
    """`kind` is "Problem", "Check" or "Note"."""
    role = "alert" if kind == "Problem" else "status"
    return f'<p class="mc-{kind.lower()}" role="{role}"><b>{kind}.</b> {escape(text)}</p>'


class Remarks:
    """What went wrong, or may have. Jupyter hides both when they come from a control."""

    def __init__(self) -> None:
        self.said: dict[str, str] = {}  # each text, with its kind

    @contextlib.contextmanager
    def gathered(self) -> Iterator[None]:
        """An error ends the block, and goes no further."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except (ValueError, ImportError, OSError) as error:
                self.said[str(error)] = "Problem"
            except Exception as error:
                self.said[f"This was not expected: {type(error).__name__}: {error}"] = "Problem"
        for warning in caught:
            if issubclass(warning.category, UserWarning | RuntimeWarning):
                self.said[str(warning.message)] = "Check"

    def as_html(self) -> str:
        return "".join(message(kind, in_plain_words(text)) for text, kind in self.said.items())


class Choice:
    """A list whose options change. What the user chose comes back when it is on offer again."""

    def __init__(self, label: str, changed: Changed, options: Options = (NONE,)) -> None:
        self.widget = widgets.Dropdown(description=label, options=options)
        self._wanted, self._changed, self._is_offering = None, changed, False
        watch(self._chosen, self.widget)

    @property
    def value(self) -> Any:
        return self.widget.value if is_shown(self.widget) and self.widget.value != "" else None

    def offer(self, options: Options) -> None:
        if tuple(options) == tuple(self.widget.options):
            return
        values, self._is_offering = [value for _, value in options], True
        self.widget.index = None  # so that the browser hears of the new index, even if equal
        self.widget.options = tuple(options)
        self.widget.index = values.index(self._wanted) if self._wanted in values else 0
        self._is_offering = False

    def _chosen(self) -> None:
        if not self._is_offering:
            self._wanted = self.widget.value
            self._changed()


class Choices:
    """Several columns, in order: there is always one empty list more."""

    def __init__(self, label: str, changed: Changed) -> None:
        self.widget, self._label, self._changed = box(kind="several"), label, changed
        self._choices: list[Choice] = []
        self.offer([NONE])

    @property
    def values(self) -> list[str]:
        chosen = (choice.value for choice in self._choices if is_shown(self.widget))
        return [value for value in chosen if value is not None]

    def offer(self, options: Options) -> None:
        self._options = options
        for choice in self._choices:
            choice.offer(options)
        self._arrange()

    def _arrange(self) -> None:
        filled = [i + 1 for i, choice in enumerate(self._choices) if choice.value is not None]
        count = max(filled, default=0) + 1
        if count > len(self._choices):
            self._choices.append(Choice(f"{self._label}{count}", self._chosen, self._options))
        self.widget.children = [choice.widget for choice in self._choices[:count]]

    def _chosen(self) -> None:
        self._arrange()
        self._changed()
