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
from .diagram_content import Content

NAME_POINTS, LABEL_POINTS, NOTE_POINTS = 11.0, 10.0, 8.5
LINE_SPACING = 1.3
MUTED = "#666666"


def path_diagram(content: Content, ax: Axes | None) -> Figure:
    """Draw on `ax`, or on a new figure as large as the diagram needs."""
    links, note, roles = content.links, content.note, [box.role for box in content.boxes]
    names = [[line for entry in box.entries for line in _wrap(*entry)] for box in content.boxes]
    box_sizes = np.array([_size(lines, NAME_POINTS) for lines in names]) + np.array([0.36, 0.26])
    box_sizes[:, 0] = np.maximum(box_sizes[:, 0], 1.0)
    mediators = np.equal(roles, "mediator")
    box_sizes[mediators] = box_sizes[mediators].max(axis=0, initial=0)
    label_sizes = np.array([_size([text for text, _ in i.lines], LABEL_POINTS) for i in links])
    # The margin keeps a dash of the arrow from reading as a minus sign.
    label_sizes += np.array([0.2, 0.06]) * (label_sizes > 0)
    pointers = [(box, i) for i, link in enumerate(links) for box in link.pointers]
    pairs = [(link.source, link.target) for link in links]
    plan = layout.arrange(box_sizes, roles, pairs, label_sizes, pointers)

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

    for lines, role, centre, size in zip(names, roles, plan.centres, box_sizes, strict=True):
        edge = COLORS[{"mediator": "orange", "moderator": "green"}.get(role, "blue")]
        _box(ax, centre, size, facecolor=(edge, 0.12), edgecolor=edge, linewidth=1.4 * scale)
        write(centre, "\n".join(lines), NAME_POINTS, COLORS["ink"])
    for (box, i), ends in zip(pointers, plan.pointers, strict=True):
        _arrow(ax, ends, links[i].pointers[box], scale, COLORS["green"])
    for link, ends, at, size in zip(links, plan.arrows, plan.labels, label_sizes, strict=True):
        _arrow(ax, ends, link.solid, scale, COLORS["ink"] if link.solid else "#888888")
        if link.lines:
            _box(ax, at, size, facecolor="white", edgecolor="none")
        for row, (text, significant) in enumerate(link.lines):
            rise = ((len(link.lines) - 1) / 2 - row) * LABEL_POINTS * LINE_SPACING / 72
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


def _wrap(tag: str, name: str) -> list[str]:
    # A whole survey question can be a column name: wider lines keep its box from being a tower.
    width = max(20, min(len(name) // 4, 36))
    first, *rest = textwrap.wrap(name, width, max_lines=6, placeholder=" …") or [""]
    return [tag + first, *rest]


def _size(lines: list[str], points: float) -> np.ndarray:
    """Width and height of a block of text, in inches."""
    font = FontProperties(size=points)
    widths = [text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return np.array([max(widths, default=0), len(lines) * points * LINE_SPACING]) / 72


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


def _arrow(ax: Axes, ends: np.ndarray, significant: bool, scale: float, color: str) -> None:
    start, end = ends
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
