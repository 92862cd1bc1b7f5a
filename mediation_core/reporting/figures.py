"""The figures of a fitted model."""

import textwrap
from collections.abc import Hashable, Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from mediation_core.model.system import Model
from mediation_core.reporting.colors import COLORS
from mediation_core.reporting.diagram import figure_of, path_diagram
from mediation_core.reporting.diagram_content import Content
from mediation_core.reporting.numbers import typeset, typeset_number, value_text
from mediation_core.reporting.records import Curve, Line, Path

CURVE_COLORS = ("blue", "red", "green", "purple", "orange", "sky", "ink", "grey")


def diagram(
    model: Model,
    paths: list[Path],
    ax: Axes | None,
    names: Mapping[Hashable, str] | None = None,
    decimals: int = 3,
    alpha: float = 0.05,
) -> Figure:
    """Without `paths`, the bare model."""
    return path_diagram(Content(model, paths, names, decimals, alpha), ax)


def bootstrap_distribution(
    draws: np.ndarray, line: Line, method: str, level: float, ax: Axes | None
) -> Figure:
    low, high = line.low, line.high
    figure, ax = _canvas(ax, 3.6)
    ax.hist(draws, bins=60, color=COLORS["sky"])
    ax.axvline(0, color=COLORS["grey"], linewidth=1)
    ax.axvline(line.estimate, color=COLORS["ink"], label="estimate")
    ax.axvline(low, color=COLORS["red"], linestyle="--", label=f"{100 * level:g}% limits")
    ax.axvline(high, color=COLORS["red"], linestyle="--")
    limits = f"{typeset_number(low)} to {typeset_number(high)}"
    ax.set(title=f"{method}: {limits}", ylabel="Resamples")
    _label_effect(ax, line.label)
    ax.legend()
    return figure


def intervals(
    table: pd.DataFrame, effect: str, estimate: float, level: float, ax: Axes | None
) -> Figure:
    figure, ax = _canvas(ax, 1.6 + 0.24 * len(table))
    rows = np.arange(len(table))
    excludes = ((table["low"] > 0) | (table["high"] < 0)).to_numpy()
    for chosen, label, color, style in [
        (excludes, "excludes zero", COLORS["blue"], "solid"),
        (~excludes, "includes zero", COLORS["orange"], (0, (2, 0.7))),
    ]:
        if chosen.any():
            low, high = table["low"][chosen], table["high"][chosen]
            ax.hlines(rows[chosen], low, high, color, label=label, linewidth=3, linestyle=style)
    ax.plot([estimate] * len(rows), rows, "o", color=COLORS["ink"], markersize=4, label="estimate")
    ax.axvline(0, color=COLORS["grey"], linewidth=1)
    ax.set_yticks(rows, table.index)
    ax.set(ylim=(len(table) - 0.4, -0.6), ylabel=f"Method ({100 * level:g}% interval)")
    _label_effect(ax, effect)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return figure


def sensitivity(
    table: pd.DataFrame,
    rho_interval: float,
    rho_zero: float,
    level: float,
    effect: str,
    mediator: str,
    ax: Axes | None,
) -> Figure:
    figure, ax = _canvas(ax, 3.6)
    band = f"{100 * level:g}% interval"
    ax.fill_between(
        table.index,
        table["low"],
        table["high"],
        color=COLORS["sky"],
        alpha=0.35,
        linewidth=0,
        label=band,
    )
    ax.plot(table.index, table["estimate"], color=COLORS["blue"])
    ax.axhline(0, color=COLORS["grey"], linewidth=1)
    ax.plot(0, table.loc[0, "estimate"], "o", color=COLORS["ink"], label="no confounding")
    if abs(rho_interval) > 0:
        label = f"interval reaches zero at ρ = {typeset_number(rho_interval, 2)}"
        ax.plot(rho_interval, 0, "D", color=COLORS["red"], label=label, zorder=3)
    if not np.isnan(rho_zero):
        label = f"estimate vanishes at ρ = {typeset_number(rho_zero, 2)}"
        ax.plot(rho_zero, 0, "o", color=COLORS["blue"], markerfacecolor="white", label=label)
    # The curve runs off to infinity at both ends; keep the scale for its middle.
    middle = table[np.abs(table.index) <= 0.8 * table.index.max()].to_numpy()
    low, high = (
        np.min(np.percentile(middle, 1, axis=0), initial=0),
        np.max(np.percentile(middle, 99, axis=0), initial=0),
    )
    ax.set(xlim=(-1, 1), ylim=(low - 0.05 * (high - low), high + 0.05 * (high - low)))
    ax.set_ylabel("Indirect effect")
    label = f"ρ, the correlation between the errors of {mediator} and the outcome"
    _write(ax.xaxis.label, label, 72)
    _write(ax.set_title(""), typeset(effect), 60)
    ax.legend()
    return figure


def conditional(
    curves: list[Curve], seen: np.ndarray | None, level: float, ax: Axes | None
) -> Figure:
    """`seen` has the moderator's values in the data."""
    figure, ax = _canvas(ax, 3.7 + 0.2 * len(curves))
    ax.axhline(0, color=COLORS["grey"], linewidth=1)
    several, handles, labels = len({curve.label for curve in curves}) > 1, [], []
    for i, (curve, color) in enumerate(zip(curves, map(COLORS.get, CURVE_COLORS), strict=False)):
        estimate, low, high = curve.figures.T
        if curve.regions is None:
            x = np.arange(len(estimate)) + 0.08 * (i - (len(curves) - 1) / 2)
            ax.vlines(x, low, high, color=color, linewidth=2)
            handles += ax.plot(x, estimate, "o", color=color)
            ax.set(xticks=range(len(x)), xlim=(-0.5, len(x) - 0.5))
            ax.set_xticklabels(map(value_text, curve.values), parse_math=False)
        else:
            ax.fill_between(curve.values, low, high, color=color, alpha=0.18, linewidth=0)
            handles += ax.plot(curve.values, estimate, color=color)
            for boundary in curve.regions["start"].iloc[1:]:
                ax.axvline(boundary, color=color, linestyle="--", linewidth=1.2)
        parts = [typeset(curve.label)] * (several or not curve.at)
        labels.append(", ".join([*parts, *(f"{w} = {value_text(v)}" for w, v in curve.at.items())]))
    if seen is not None and curves[0].regions is not None:
        ticks = np.quantile(seen, np.linspace(0, 1, min(len(seen), 500)))
        ax.plot(
            ticks,
            [0.02] * len(ticks),
            "|",
            color=COLORS["grey"],
            transform=ax.get_xaxis_transform(),
        )
        if any(curve.regions is not None and len(curve.regions) > 1 for curve in curves):
            handles.append(Line2D([], [], color=COLORS["ink"], linestyle="--", linewidth=1.2))
            labels.append("an end of the interval crosses zero")
    ax.set_ylabel(f"Conditional effect, with {100 * level:g}% interval")
    _write(ax.xaxis.label, curves[0].moderator, 72)
    title = typeset(curves[0].label) if curves[0].at and not several else None
    legend = ax.legend(
        handles,
        [""] * len(labels),
        title=title,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        frameon=False,
        alignment="left",
    )
    legend.get_title().set_parse_math(False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        _write(text, label, 72)
    return figure


def _write(target: Text, text: str, width: int) -> None:
    """Text with column names in it: never mathematics, and wrapped to stay inside the figure."""
    target.set(text=textwrap.fill(text, width), parse_math=False, usetex=False)


def _canvas(ax: Axes | None, height: float) -> tuple[Figure, Axes]:
    if ax is None:
        return plt.subplots(figsize=(6.6, height), layout="constrained")
    return figure_of(ax), ax


def _label_effect(ax: Axes, effect: str) -> None:
    _write(ax.xaxis.label, f"Indirect effect: {typeset(effect)}", 72)
