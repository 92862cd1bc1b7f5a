"""Our sample sizes, read off the stored power curves, and their distance from the published."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import norm

from mediation_core import Population, power_curve, sample_size
from mediation_core.studies.fritz.design import published

TARGET = 0.8
PATHS = (0.14, 0.26, 0.39, 0.59)
BOOTSTRAPS = ("percentile", "bc")


@dataclass(frozen=True)
class Crossing:
    """Where a power curve reaches the target."""

    n: float  # not rounded
    mcse: float
    slope: float  # the power that one more participant adds there


def crossing(curve: pd.DataFrame) -> Crossing:
    """From the columns n, rejection and n_reps, by weighted least squares.

    On the normal scale, power is nearly a straight line in the root of n.
    """
    rate, roots = curve["rejection"].to_numpy(), np.sqrt(curve["n"].to_numpy())
    scores = norm.ppf(rate)
    errors = np.sqrt(rate * (1 - rate) / curve["n_reps"].to_numpy()) / norm.pdf(scores)
    (rise, start), covariance = np.polyfit(roots, scores, 1, w=1 / errors, cov="unscaled")
    root = (norm.ppf(TARGET) - start) / rise
    gradient = np.array([root, 1]) * 2 * root / rise
    slope = norm.pdf(norm.ppf(TARGET)) * rise / (2 * root)
    return Crossing(root**2, np.sqrt(gradient @ covariance @ gradient), slope)


def exact_crossing(a: float, b: float) -> Crossing:
    """That of joint significance, between the last n that falls short and the next."""
    population, method = Population(a, b), "joint_significance"
    n = sample_size(population, power=TARGET, method=method).n
    short, enough = power_curve(population, n=[n - 1, n], methods=method)["power"]
    return Crossing(n - (enough - TARGET) / (enough - short), 0.0, enough - short)


def sample_sizes(rates: pd.DataFrame) -> pd.DataFrame:
    """By method, a and b: `n` to recruit, the unrounded `crossing`, its `mcse`, and `slope`."""
    found = {("joint_significance", a, b): exact_crossing(a, b) for a in PATHS for b in PATHS}
    found |= {key: crossing(curve) for key, curve in rates.groupby(["method", "a", "b"])}
    table = pd.DataFrame(map(vars, found.values()), pd.MultiIndex.from_tuples(found))
    table = table.rename(columns={"n": "crossing"}).rename_axis(["method", "a", "b"]).sort_index()
    return table.assign(n=np.ceil(table["crossing"]).astype(int))


def compare(ours: pd.DataFrame) -> pd.DataFrame:
    """The published columns beside `sample_sizes`, each with a z: published less ours, in SEs.

    A published search stopped when a simulated power came within a margin of .8, so its error is
    that of the power, plus a uniform one within the margin. The replication report gives both
    studies 100,000 samples and a margin of .001, or 1,000 samples for a bootstrap. The
    replicators' margin for a bootstrap was .005, which we assume for the article too, and their
    code widens any margin to .01 when a path is .59. They averaged four searches, one for each
    direct effect; we assume that the article made one. Rounding, up or down, adds a uniform
    error of at most one participant.
    """
    table = published().join(ours).sort_index()
    method, a, b = (table.index.get_level_values(name) for name in table.index.names)
    resamples = method.isin(BOOTSTRAPS)
    sampling = TARGET * (1 - TARGET) / np.where(resamples, 1000, 100_000)
    margin = np.where(resamples, 0.005, 0.001)
    widened = np.where((a == PATHS[-1]) | (b == PATHS[-1]), 0.01, margin)
    for source, within, searches in [("original", margin, 1), ("replication", widened, 4)]:
        theirs = (sampling + within**2 / 3) / searches / table["slope"] ** 2 + 1 / 3
        table[f"{source}_se"] = np.sqrt(theirs + table["mcse"] ** 2)
        table[f"{source}_z"] = (table[source] - table["crossing"]) / table[f"{source}_se"]
    return table
