"""The path diagram of a mediation model, drawn to the size its names and labels need."""

from __future__ import annotations

import textwrap

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.textpath import text_to_path

from . import diagram_layout as layout
from .colors import COLORS

__all__ = ["path_diagram"]

NAME_POINTS, LABEL_POINTS, NOTE_POINTS = 11.0, 10.0, 8.5
LINE_SPACING = 1.3
MUTED = "#666666"


def path_diagram(
    *,
    x: list[str],
    mediators: list[str],
    y: str,
    arrows: dict[tuple[str, str], tuple[str, bool]],
    note: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw variables as boxes and paths as labelled arrows.

    Parameters
    ----------
    x : list of str
        The name of X, or one name for each dummy of a group variable. Dummies share one box,
        and each arrow from it lists their labels.
    mediators : list of str
        In order. They are drawn as a chain if any arrow joins two of them.
    y : str
        The name of the outcome.
    arrows : dict
        Maps ``(source, target)`` to ``(label, significant)``. An arrow that is not
        significant is dashed and grey.
    note : str
        Small print under the diagram.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure as large as the diagram needs.

    Examples
    --------
    >>> arrows = {("X", "M"): ("a", True), ("M", "Y"): ("b", True), ("X", "Y"): ("c′", False)}
    >>> figure = path_diagram(x=["X"], mediators=["M"], y="Y", arrows=arrows)
    >>> plt.close(figure)
    """
    paths = _paths(x, mediators, y, arrows)
    x_lines = [line for i, name in enumerate(x) for line in _wrap(name, 20, _tag(i, x))]
    names = [x_lines, *(_wrap(name, 20) for name in [*mediators, y])]
    box_sizes = np.array([_size(lines, NAME_POINTS) for lines in names]) + np.array([0.36, 0.26])
    box_sizes[:, 0] = np.maximum(box_sizes[:, 0], 1.0)
    box_sizes[1:-1] = box_sizes[1:-1].max(axis=0)
    label_sizes = np.array(
        [_size([text for text, _ in lines], LABEL_POINTS) for lines in paths.values()]
    ).reshape(-1, 2)
    label_sizes += [0.2, 0.06]  # or a dash of the arrow would read as a minus sign
    plan = layout.arrange(box_sizes, list(paths), label_sizes)

    low, high = plan.bounds
    note_lines = textwrap.wrap(note, int((high[0] - low[0]) * 14.5))
    note_top = low[1] - 0.1
    if note_lines:
        low = low - [0, _size(note_lines, NOTE_POINTS)[1] + 0.1]
    ax, scale = _canvas(ax, low, high)

    def write(at: np.ndarray, text: str, points: float, color: str, va: str = "center") -> None:
        ax.text(
            at[0], at[1], text, fontsize=points * scale, color=color, ha="center", va=va,
            linespacing=1.2, parse_math=False, usetex=False, zorder=4,
        )  # fmt: skip

    for i, (centre, size) in enumerate(zip(plan.centres, box_sizes, strict=True)):
        edge = COLORS["orange" if 0 < i <= len(mediators) else "blue"]
        _box(ax, centre, size, facecolor=(edge, 0.12), edgecolor=edge, linewidth=1.4 * scale)
        write(centre, "\n".join(names[i]), NAME_POINTS, COLORS["ink"])
    for lines, ends, at, size in zip(
        paths.values(), plan.arrows, plan.labels, label_sizes, strict=True
    ):
        _arrow(ax, ends, any(significant for _, significant in lines), scale)
        if any(text for text, _ in lines):
            _box(ax, at, size, facecolor="white", edgecolor="none")
        for row, (text, significant) in enumerate(lines):
            rise = ((len(lines) - 1) / 2 - row) * LABEL_POINTS * LINE_SPACING / 72
            color = COLORS["ink"] if significant else MUTED
            write(at + np.array([0, rise]), text, LABEL_POINTS, color)
    if note_lines:
        at = np.array([(low[0] + high[0]) / 2, note_top])
        write(at, "\n".join(note_lines), NOTE_POINTS, MUTED, va="top")
    return figure_of(ax)


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also for axes in a subfigure."""
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def _paths(
    x: list[str], mediators: list[str], y: str, arrows: dict[tuple[str, str], tuple[str, bool]]
) -> dict[tuple[int, int], list[tuple[str, bool]]]:
    """The lines of each arrow's label, by the numbers of the boxes that it joins."""
    box = dict.fromkeys(x, 0) | {name: i for i, name in enumerate([*mediators, y], start=1)}
    if not x or not mediators or len(box) != len(x) + len(mediators) + 1:
        raise ValueError("A path diagram needs an x, a mediator and a y, each with its own name.")
    paths: dict[tuple[int, int], list[tuple[str, bool]]] = {}
    for (source, target), (label, significant) in arrows.items():
        if source not in box or target not in box or box[source] == box[target]:
            raise ValueError(
                f"The arrow from {source!r} to {target!r} must join two boxes: use the names "
                "given in x, mediators and y."
            )
        tag = _tag(x.index(source), x) if source in x else ""
        lines = paths.setdefault((box[source], box[target]), [])
        lines += [(line, significant) for line in (tag + label).split("\n")]
    return paths


def _tag(index: int, x: list[str]) -> str:
    return f"D{index + 1}: " if len(x) > 1 else ""


def _wrap(name: str, width: int, tag: str = "") -> list[str]:
    # A whole survey question can be a column name: wider lines keep its box from being a tower.
    width = max(width, min(len(name) // 4, 36))
    first, *rest = textwrap.wrap(name, width, max_lines=6, placeholder=" …") or [""]
    return [tag + first, *rest]


def _size(lines: list[str], points: float) -> np.ndarray:
    """Width and height of a block of text, in inches."""
    font = FontProperties(size=points)
    widths = [text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return np.array([max(widths), len(lines) * points * LINE_SPACING]) / 72


def _canvas(ax: Axes | None, low: np.ndarray, high: np.ndarray) -> tuple[Axes, float]:
    """Axes whose unit is the layout's inch, and the factor by which to scale text in them."""
    width, height = high - low
    if ax is None:
        ax = plt.figure(figsize=(width, height), layout="none").add_axes((0, 0, 1, 1))
    room = np.array(ax.get_position(original=True).size) * ax.figure.bbox.size / ax.figure.dpi
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    return ax, min(room[0] / width, room[1] / height, 1.25)


def _box(ax: Axes, centre: np.ndarray, size: np.ndarray, **style: object) -> None:
    left, bottom = centre - size / 2
    box = FancyBboxPatch(
        (left, bottom), size[0], size[1], boxstyle="round,pad=0,rounding_size=0.07"
    )
    box.set(zorder=3, **style)
    ax.add_patch(box)


def _arrow(ax: Axes, ends: np.ndarray, significant: bool, scale: float) -> None:
    start, end = ends
    color = COLORS["ink"] if significant else "#888888"
    # The shaft is drawn apart from the head, so that the head of a dashed arrow stays whole.
    neck = end - 0.1 * (end - start) / np.hypot(*(end - start))
    ax.plot(
        *np.transpose([start, neck]),
        color=color,
        linewidth=(1.5 if significant else 1.1) * scale,
        linestyle="-" if significant else (0, (4, 3)),
        zorder=1,
    )
    head = FancyArrowPatch(
        tuple(neck), tuple(end), arrowstyle="-|>", mutation_scale=15 * scale, shrinkA=0, shrinkB=0
    )
    head.set(color=color, linewidth=0.8 * scale, zorder=2)
    ax.add_patch(head)
