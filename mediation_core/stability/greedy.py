"""A small set of rows whose removal reverses a finding."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from mediation_core.stability.indirect import IndirectEffect
from mediation_core.stability.least_squares import TIE_DIGITS, LeastSquares, verdict
from mediation_core.stability.regression import Regression


@dataclass(frozen=True)
class Coefficient:
    """A regression's estimate and its test, on any subset of the rows."""

    regression: Regression
    column: int

    @property
    def name(self) -> str:
        return str(self.regression.names[self.column])

    @property
    def labels(self) -> pd.Index:
        return self.regression.labels

    @property
    def fits(self) -> list[LeastSquares]:
        """The regressions that it rests on, fitted to all rows."""
        return [self.regression.fit]

    def refit(self, keep: np.ndarray) -> tuple[float, float]:
        """The estimate and its p-value."""
        fit = self.regression.refit(keep)
        return float(fit.coefficients[self.column]), fit.p_value(self.column)

    def statistics_without(self, keep: np.ndarray) -> list[np.ndarray]:
        """The t without each row; NaN if it cannot be spared."""
        estimate, se = self.regression.refit(keep).without(self.column)
        return [estimate / se]


Finding = Coefficient | IndirectEffect  # the search asks the same of both


@dataclass(frozen=True, repr=False, eq=False)
class ReversalSet:
    """The outcome of a search for rows that reverse a finding. See `reversal_set`."""

    name: str
    n: int
    found: bool
    rows: list[Hashable]
    path: pd.DataFrame

    @property
    def upper_bound(self) -> int | None:
        """The smallest reversing set has at most this many rows; None if none was found."""
        return len(self.rows) if self.found else None

    def __repr__(self) -> str:
        before, after = self.path["p_value"].iloc[[0, -1]]
        size = len(self.path) - 1
        change = f"Leaving out {size:,} of {self.n:,} rows takes it to {after:.3g}"
        if not self.found:
            outcome = "no reversal.\nThe search gave up there; a reversing set may still exist."
        elif size <= 2:  # the first step tries every single row
            outcome = "a reversal.\nNo smaller set does."
        else:
            outcome = "a reversal.\nThis is an upper bound: fewer rows may do."
        return f"{self.name}: p = {before:.3g}.\n{change}: {outcome}"


class Step(NamedTuple):
    row: int
    estimate: float
    p_value: float


def search(finding: Finding, alpha: float, max_size: int) -> ReversalSet:
    n = len(finding.labels)
    estimate, p_value = finding.refit(np.arange(n))
    before = float(verdict(estimate, p_value, alpha))
    if before:
        n_statistics = len(finding.statistics_without(np.arange(n)))
        plans = [(statistic, -before) for statistic in range(n_statistics)]
    else:  # significance may lie on either side of zero; try the nearer first
        nearer = 1.0 if estimate >= 0 else -1.0
        plans = [(0, nearer), (0, -nearer)]

    limit = min(max_size, min(fit.df for fit in finding.fits) - 1)
    best: list[Step] = []
    found = False
    for statistic, direction in plans:
        steps, reversed_ = _descend(finding, statistic, direction, before, alpha, limit)
        if reversed_:
            steps = _prune(finding, steps, before, alpha)
            best, found, limit = steps, True, len(steps) - 1
        elif not best:
            best = steps
    rows = finding.labels[[step.row for step in best]].tolist()
    path = {
        "row": pd.array([None, *rows], dtype=object),
        "estimate": [estimate, *(step.estimate for step in best)],
        "p_value": [p_value, *(step.p_value for step in best)],
    }
    removed = pd.RangeIndex(len(best) + 1, name="removed")
    return ReversalSet(finding.name, n, found, rows if found else [], pd.DataFrame(path, removed))


def _descend(
    finding: Finding, statistic: int, direction: float, before: float, alpha: float, limit: int
) -> tuple[list[Step], bool]:
    """Remove, one at a time, the row that moves a statistic furthest in one direction."""
    keep, steps = np.arange(len(finding.labels)), list[Step]()
    while len(steps) < limit:
        statistics = finding.statistics_without(keep)
        gain = np.where(np.isnan(statistics[0]), np.nan, direction * statistics[statistic])
        if np.isnan(gain).all():
            break
        chosen = np.nanargmax(gain.round(TIE_DIGITS))
        row, keep = keep[chosen], np.delete(keep, chosen)
        # The closed form only chooses the row; the verdict comes from fitting afresh.
        estimate, p_value = finding.refit(keep)
        steps.append(Step(row, estimate, p_value))
        if verdict(estimate, p_value, alpha) != before:
            return steps, True
    return steps, False


def _prune(finding: Finding, steps: list[Step], before: float, alpha: float) -> list[Step]:
    """Put back each row that the reversal turns out not to need."""

    def without(rows: list[int]) -> tuple[float, float]:
        return finding.refit(np.delete(np.arange(len(finding.labels)), rows))

    rows = [step.row for step in steps]
    for row in rows[:-1]:
        fewer = [other for other in rows if other != row]
        if verdict(*without(fewer), alpha) != before:
            rows = fewer
    if len(rows) == len(steps):
        return steps
    pruned = []
    for size, row in enumerate(rows, start=1):
        pruned.append(Step(row, *without(rows[:size])))
        if verdict(pruned[-1].estimate, pruned[-1].p_value, alpha) != before:
            break
    return pruned
