"""How often a resample gives the same verdict as the data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mediation_core.stability import resampling
from mediation_core.stability.least_squares import two_sided, verdict
from mediation_core.stability.regression import Regression

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Draws = dict[str, tuple[np.ndarray, np.ndarray]]  # by scheme: estimates and p-values


@dataclass(frozen=True, repr=False, eq=False)
class ReplicationProbability:
    """The verdicts of many resamples. `replication_probability` describes the fields."""

    p_value: float
    alpha: float
    table: pd.DataFrame
    p_values: pd.DataFrame

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the p-values of the first 1,000 resamples, with the observed one and alpha."""
        from mediation_core.stability.plots import plot_resampled

        shares = self.table["same_verdict"]
        return plot_resampled(self.p_values, shares, self.p_value, self.alpha, ax)

    def __repr__(self) -> str:
        return f"Observed p = {self.p_value:.3g}, alpha = {self.alpha:g}\n{self.table.round(4)}"


def regression_draws(
    regression: Regression, column: int, n_resamples: int, rng: np.random.Generator
) -> Draws:
    draws = {}
    for scheme in ("cases", "residuals", "parametric"):
        coefficients, se = resampling.refit_resamples(regression, scheme, n_resamples, rng)
        estimates = coefficients[:, column]
        draws[scheme] = estimates, two_sided(estimates / se[:, column], regression.fit.df)
    return draws


def tally(estimate: float, p_value: float, draws: Draws, alpha: float) -> ReplicationProbability:
    rows = {}
    for scheme, (estimates, p_values) in draws.items():
        fitted = resampling.usable(np.isfinite(p_values))
        verdicts = verdict(estimates[fitted], p_values[fitted], alpha)
        same = np.mean(verdicts == verdict(estimate, p_value, alpha))
        rows[scheme] = {
            "same_verdict": same,
            "same_verdict_mcse": np.sqrt(same * (1 - same) / len(verdicts)),
            "significant": np.mean(verdicts == (1 if estimate >= 0 else -1)),
            "failed": int((~fitted).sum()),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("scheme")
    resampled = pd.DataFrame({scheme: p_values for scheme, (_, p_values) in draws.items()})
    return ReplicationProbability(p_value, alpha, table, resampled)
