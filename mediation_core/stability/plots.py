"""The figures behind the `plot` methods of `mediation_core.stability`."""

from __future__ import annotations

from collections.abc import Hashable
from typing import cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import offset_copy

from mediation_core import checks
from mediation_core.reporting.colors import COLORS
from mediation_core.stability.least_squares import LeastSquares
from mediation_core.stability.measures import MEASURES
from mediation_core.stability.regression import Regression, adjusted_points

MOST_LABELS = 8
MOST_DOTS = 1_000
SHADE = "#F8DFA8"
SMALLEST_P = 1e-300  # a logarithmic axis has no place for a p-value that underflowed to 0


def plot_influence(
    regression: Regression, term: Hashable, flags: pd.DataFrame, measure: str, ax: Axes | None
) -> Figure:
    if measure not in MEASURES:
        raise checks.unknown("measure", measure, MEASURES)
    column = regression.column(term)
    points = adjusted_points(regression, column)
    x, y = points.to_numpy().T
    flagged = flags[measure].to_numpy()
    ax = _axes(ax)
    ax.scatter(x[~flagged], y[~flagged], s=22, color=COLORS["grey"])

    ends = np.tile(np.average(regression.x, axis=0, weights=regression.weights), (2, 1))
    ends[:, column] = x.min(), x.max()

    def line(fit: LeastSquares, name: str, style: str, color: str) -> None:
        label = f"{name}, p = {fit.p_value(column):.3g}"
        ax.plot(ends[:, column], ends @ fit.coefficients, style, color=COLORS[color], label=label)

    line(regression.fit, "All rows", "-", "ink")
    what = "Reversers" if measure == "p_value" else f"Flagged by {MEASURES[measure]}"
    ax.set_title(f"{what}: {flagged.sum():,} of {len(x):,} rows")
    if flagged.any():
        _mark(ax, x[flagged], y[flagged], regression.labels[flagged])
        if (rest := _fit_without(regression, flagged)) is not None:
            line(rest, "Without the marked rows", "--", "red")
    ax.set(xlabel=_literal(points.columns[0]), ylabel=_literal(points.columns[1]))
    _legend(ax)
    return cast(Figure, ax.figure)


def _fit_without(regression: Regression, flagged: np.ndarray) -> LeastSquares | None:
    """The fit to the unflagged rows, if they are enough to give a p-value."""
    if (~flagged).sum() <= regression.fit.k:
        return None
    try:
        rest = regression.refit(~flagged)
    except ValueError:
        return None
    return rest if rest.sse > rest.negligible else None


def plot_p_values(
    p_values: pd.Series, reverses: np.ndarray, p_value: float, alpha: float, ax: Axes | None
) -> Figure:
    ax = _axes(ax)
    labels, p = p_values.index, p_values.to_numpy().clip(SMALLEST_P)
    numbered = pd.api.types.is_integer_dtype(labels)
    x = labels.to_numpy() if numbered else np.arange(len(p))
    ax.scatter(x[~reverses], p[~reverses], s=18, color=COLORS["grey"])
    _mark(ax, x[reverses], p[reverses], labels[reverses], "Reverser")
    _p_axis(ax, p_value, alpha, "All rows")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Row left out" if numbered else "Position of the row left out")
    ax.set(ylabel="p-value without the row (log scale)")
    _legend(ax)
    return cast(Figure, ax.figure)


def plot_region(
    points: pd.DataFrame,
    flags: pd.DataFrame,
    lines: pd.DataFrame,
    measure: str,
    alpha: float,
    band: bool,
    ax: Axes | None,
) -> Figure:
    flags = flags.sort_index(axis=0).sort_index(axis=1)
    if min(flags.shape) < 2:
        raise ValueError("A region needs at least two values of x and two of y to be drawn.")
    ax, lines = _axes(ax), lines.sort_index()
    ax.contourf(flags.columns, flags.index, flags.to_numpy(float), [0.5, 1.5], colors=[SHADE])
    ax.scatter(points.iloc[:, 0], points.iloc[:, 1], s=18, color=COLORS["ink"])
    ax.plot(lines["fitted"], color=COLORS["ink"])
    if band:
        coverage = f"{100 * (1 - alpha):g}% prediction band"
        ax.plot(lines["low"], "--", color=COLORS["blue"], linewidth=1.3, label=coverage)
        ax.plot(lines["high"], "--", color=COLORS["blue"], linewidth=1.3)
    ax.set(xlim=flags.columns[[0, -1]], ylim=flags.index[[0, -1]])
    ax.set(xlabel=_literal(points.columns[0]), ylabel=_literal(points.columns[1]))
    outcome = "reverses" if measure == "p_value" else f"is flagged by {MEASURES[measure]}"
    _legend(ax, Patch(color=SHADE, label=f"A new point {outcome}"))
    return cast(Figure, ax.figure)


def plot_resampled(
    p_values: pd.DataFrame, shares: pd.Series, p_value: float, alpha: float, ax: Axes | None
) -> Figure:
    ax = _axes(ax)
    for position, scheme in enumerate(p_values):
        p = p_values[scheme].dropna().to_numpy()[:MOST_DOTS].clip(SMALLEST_P)
        # Resamples come in random order, so even spacing serves as jitter.
        x = position + np.linspace(-0.3, 0.3, len(p))
        colors = np.where(p <= alpha, COLORS["blue"], COLORS["orange"])
        ax.scatter(x, p, s=6, c=colors, alpha=0.5, linewidths=0)
    names = [f"{scheme}\n{share:.0%} same verdict" for scheme, share in shares.items()]
    ax.set_xticks(range(len(names)), names)
    _p_axis(ax, p_value, alpha, "Observed")
    ax.set(xlabel="Resampling scheme", ylabel="p-value of a resample (log scale)")
    _legend(ax, drop=48)
    return cast(Figure, ax.figure)


def _axes(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def _literal(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def _mark(ax: Axes, x: np.ndarray, y: np.ndarray, labels: pd.Index, name: str = "") -> None:
    if len(x):
        ax.scatter(x, y, s=38, marker="D", color=COLORS["red"], zorder=3, label=name)
        ax.margins(0.07, 0.1)
    if len(x) <= MOST_LABELS:
        for label, *point in zip(labels, x, y, strict=True):
            ax.annotate(_literal(label), tuple(point), (5, 4), textcoords="offset points", size=9)


def _p_axis(ax: Axes, p_value: float, alpha: float, name: str) -> None:
    ax.set_yscale("log")
    level = max(p_value, SMALLEST_P)
    ax.axhline(level, color=COLORS["ink"], linewidth=1.2, label=f"{name}, p = {p_value:.3g}")
    ax.axhline(alpha, color=COLORS["red"], linewidth=1.2, linestyle="--", label=f"α = {alpha:g}")
    low, high = ax.get_ylim()
    ax.set_ylim(max(low, SMALLEST_P / 10), min(high, 1.5))
    if high < 300 * low:
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5))
        )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def _legend(ax: Axes, *extra: Patch, drop: int = 34) -> None:
    """`drop` points below the axes, where it can hide no data."""
    handles = [*extra, *ax.get_legend_handles_labels()[0]]
    below = offset_copy(ax.transAxes, cast(Figure, ax.figure), y=-drop, units="points")
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=len(handles),
        frameon=False,
    )
