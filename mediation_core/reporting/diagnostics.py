"""The figure of each equation's residuals, with the tests of what it assumes."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit, ndtr, ndtri

from mediation_core.reporting.colors import COLORS
from mediation_core.reporting.numbers import p_text, with_relation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_DOTS = 2000
PANEL_INCHES, LINE_INCHES = 2.5, 0.2


@dataclass(frozen=True)
class Check:
    kind: str  # "interaction", "curve" or "variances"
    variables: tuple[str, ...]
    figures: dict[str, float]  # f, df1, df2 and p_value

    def name(self, words: Mapping[str, str]) -> str:
        named = " × ".join(words.get(name, name) for name in self.variables)
        names = {"interaction": f"{named} interaction", "curve": f"curve in {named}"}
        return names.get(self.kind, "unequal variances")


@dataclass(frozen=True)
class Residuals:
    outcome: str
    link: str | None
    linear: np.ndarray  # each row's linear predictor
    observed: np.ndarray
    straight: dict[str, tuple[np.ndarray, float]]  # each quantity's values and its slope
    checks: list[Check]


def plot(equations: list[Residuals], words: Mapping[str, str]) -> "Figure":
    import matplotlib.pyplot as plt

    rows = [math.ceil((len(e.straight) + (1 if e.link else 2)) / 2) for e in equations]
    texts = [_tests(equation, words) for equation in equations]
    heads = [0.15 + LINE_INCHES * len(lines) for lines in texts]
    heights = [head + PANEL_INCHES * count for head, count in zip(heads, rows, strict=True)]
    figure = plt.figure(figsize=(6.6, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(equations), height_ratios=heights, squeeze=False)[:, 0]
    for part, equation, count, lines in zip(parts, equations, rows, texts, strict=True):
        part.suptitle("\n".join(lines), x=0.02, ha="left", fontsize=10, parse_math=False)
        axes = list(part.subplots(count, 2, squeeze=False).flat)
        _draw(axes, equation, words)
        for spare in axes:
            spare.set_axis_off()
    return figure


def _tests(equation: Residuals, words: Mapping[str, str]) -> list[str]:
    lines = [f"The equation of {words.get(equation.outcome, equation.outcome)}"]
    for check in equation.checks:
        f, df1, df2, p = check.figures.values()
        test = f"χ²({df1}) = {f * df1:.2f}" if math.isinf(df2) else f"F({df1}, {df2:.0f}) = {f:.2f}"
        found = "cannot be tested" if math.isnan(p) else f"{test}, p {with_relation(p_text(p))}"
        lines.append(f"  {'●' if p < 0.05 else '○'} {check.name(words)}: {found}")
    return [part for line in lines for part in textwrap.wrap(line, 80, subsequent_indent=" " * 6)]


def _draw(axes: list["Axes"], equation: Residuals, words: Mapping[str, str]) -> None:
    """Takes from `axes` those that it uses."""
    response = {"logit": expit, "probit": ndtr}.get(equation.link or "")
    fitted = response(equation.linear) if response else equation.linear
    left, dots = equation.observed - fitted, response is None
    label = "Residual" if dots else "Observed less predicted"
    _panel(
        axes.pop(0),
        fitted,
        left,
        0,
        "Predicted " + ("value" if dots else "probability"),
        label,
        dots,
    )
    if dots:
        ax, shown = axes.pop(0), _some(len(left))
        normal = ndtri((shown + 0.5) / len(left)) * left.std()
        ax.plot(normal, np.sort(left)[shown], ".", color=COLORS["grey"], markersize=4)
        ax.plot(normal, normal, color=COLORS["ink"], linewidth=1)
        ax.set(xlabel="Expected if normal", ylabel="Residual, in order")
    for name, (values, slope) in equation.straight.items():
        with_slope = f"{label}, plus its slope" if dots else label
        _panel(axes.pop(0), values, left, slope * dots, words.get(name, name), with_slope, dots)


def _panel(
    ax: "Axes", x: np.ndarray, left: np.ndarray, slope: float, xlabel: str, ylabel: str, dots: bool
) -> None:
    """The model's line, and the mean of each slice of the data with two standard errors."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], (left + slope * (x - x.mean()))[order]
    if dots:
        shown = _some(len(x))
        ax.plot(x[shown], y[shown], ".", color=COLORS["grey"], alpha=0.5, markersize=4)
    ax.plot(x[[0, -1]], slope * (x[[0, -1]] - x.mean()), color=COLORS["ink"], linewidth=1)
    count = min(max(len(x) // 20, 2), 10)
    edges = np.unique(x[np.arange(1, count) * len(x) // count])  # tied values stay together
    slices = [
        part for part in np.split(np.arange(len(x)), np.searchsorted(x, edges)) if len(part) > 1
    ]
    means = np.array([(x[i].mean(), y[i].mean(), y[i].std(ddof=1) / len(i) ** 0.5) for i in slices])
    across, up, error = means.T
    ax.errorbar(across, up, 2 * error, fmt="o", color=COLORS["red"], markersize=4, zorder=3)
    ax.set_xlabel(textwrap.fill(xlabel, 34), parse_math=False)
    ax.set_ylabel(ylabel)


def _some(n: int) -> np.ndarray:
    return np.unique(np.linspace(0, n - 1, min(n, MOST_DOTS)).round().astype(int))
